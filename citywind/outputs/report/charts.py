"""The report's charts, as pictures. They are the ones that `Results.plot` draws."""

from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from citywind.outputs.figures import chart_data
from citywind.outputs.figures.drawing import as_url, draw_chart, draw_regional_rose
from citywind.outputs.summary import RunSummary

_SIZE = 4.6, 3.2  # inches
_DPI = 150


class Picture(NamedTuple):
    description: str
    url: str


def _chart_picture(chart: chart_data.Chart) -> Picture:
    figure = Figure(figsize=_SIZE, dpi=_DPI)
    draw_chart(figure.add_axes((0.18, 0.15, 0.79, 0.75)), chart)
    return Picture(chart.title, as_url(figure))


def report_charts(summary: RunSummary, counts: pd.DataFrame | None) -> list[Picture]:
    """The rose if the run had directions, the counts if it had roofs, the profiles and the gust energy."""
    pictures = []
    if summary.has_directions:
        figure = Figure(figsize=_SIZE, dpi=_DPI)
        draw_regional_rose(figure.add_axes((0.05, 0.1, 0.88, 0.7), projection="polar"), summary.rose)
        pictures.append(Picture("The wind rose", as_url(figure)))
    charts = [] if counts is None else [chart_data.counts_chart(counts)]
    charts += [chart_data.profiles_chart(summary), chart_data.response_chart(summary)]
    return [*pictures, *map(_chart_picture, charts)]
