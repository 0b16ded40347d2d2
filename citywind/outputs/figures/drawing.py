"""The parts that all matplotlib figures share."""

import io
import math
import sys
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from citywind.errors import InputError
from citywind.grid import Bounds
from citywind.outputs.figures.chart_data import LINE_COLOURS, Chart
from citywind.outputs.gis.styles import colour_range
from citywind.outputs.templating import png_url
from citywind.outputs.variables import Variable
from citywind.physics.compass import POINTS


def new_axes(size: tuple[float, float] = (6.0, 4.2), **options: Any) -> Axes:
    """Axes on a new figure, which needs no screen and which a notebook shows once."""
    if "ipykernel" in sys.modules:
        import matplotlib.pyplot as plt

        plt.close(plt.figure())  # starts the notebook's backend, which teaches it to show figures
    return Figure(figsize=size, dpi=130, layout="compressed").add_subplot(**options)


def figure_of(ax: Axes) -> Figure:
    """The whole figure that holds the axes, even within a subfigure."""
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def draw_chart(ax: Axes, chart: Chart) -> None:
    """Draws the chart's lines, bands and labels."""
    for (name, (x, y)), colour in zip(chart.lines.items(), LINE_COLOURS, strict=False):
        ax.plot(x, y, color=colour, label=name.replace("$", r"\$"))
        if name in chart.bands:
            ax.fill_between(x, *chart.bands[name], color=colour, alpha=0.15, linewidth=0)
    if chart.is_logarithmic:
        ax.set_yscale("symlog", linthresh=1, linscale=0.3)
        ax.yaxis.set_major_formatter("{x:,.0f}")
    ax.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
    ax.set_ylim(bottom=0)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.25)
    ax.legend(frameon=False)


def frame_map(ax: Axes, bounds: Bounds) -> None:
    """Axes in kilometres, and a scale bar."""
    west, south, east, north = bounds
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal", xlabel="Easting (km)", ylabel="Northing (km)")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda metres, _: f"{metres / 1000:g}"))
    power = 10 ** math.floor(math.log10((east - west) / 4))
    length = max(power * multiple for multiple in (1, 2, 5) if power * multiple <= (east - west) / 4)
    text = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    bar = AnchoredSizeBar(ax.transData, length, text, "lower left", pad=0.3, sep=3, size_vertical=(north - south) / 200)
    bar.patch.set(alpha=0.85, linewidth=0)
    ax.add_artist(bar)


def colour_style(values: np.ndarray, variable: Variable, style: dict[str, Any]) -> dict[str, Any]:
    """Matplotlib's keywords for a variable's colours, under the user's own `style`."""
    low, high = colour_range(values, variable)
    return ({"cmap": variable.ramp} if "norm" in style else {"cmap": variable.ramp, "vmin": low, "vmax": high}) | style


def draw_raster(ax: Axes, values: np.ndarray, bounds: Bounds, variable: Variable, style: dict[str, Any]) -> None:
    """Draws values of (row, col) as a map with its colour bar."""
    west, south, east, north = bounds
    options: dict[str, Any] = {"interpolation": "nearest"} | colour_style(values, variable, style)
    image = ax.imshow(values, extent=(west, east, south, north), **options)
    is_cut = bool((values < image.norm.vmin).any()), bool((values > image.norm.vmax).any())
    arrows = {(True, True): "both", (True, False): "min", (False, True): "max"}.get(is_cut, "neither")
    figure_of(ax).colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=variable.label, extend=arrows)
    frame_map(ax, bounds)


def draw_rose(ax: Any, rose: pd.DataFrame, column: str, title: str, label: str) -> None:
    """Draws each sector's frequency on polar axes, coloured by the speed in `column`."""
    if ax.name != "polar":
        raise InputError("The rose needs polar axes. Make them with projection='polar'.")
    speeds = rose[column]
    colours = ScalarMappable(Normalize(math.floor(speeds.min()), math.floor(speeds.max()) + 1), "viridis")
    width = 0.92 * 2 * math.pi / len(rose)
    ax.bar(np.radians(rose["direction"]), 100 * rose["frequency"], width, color=colours.to_rgba(speeds.to_numpy()))
    ax.set(theta_zero_location="N", theta_direction=-1, title=title)
    ax.set_xticks(np.radians(np.arange(0, 360, 45)), POINTS[::2])
    ax.yaxis.set_major_locator(MaxNLocator(3))
    ax.yaxis.set_major_formatter("{x:g}%")
    figure_of(ax).colorbar(colours, ax=ax, label=label, shrink=0.8, pad=0.13)


def draw_regional_rose(ax: Any, rose: pd.DataFrame) -> None:
    """Draws a run's wind rose on polar axes."""
    draw_rose(ax, rose, "regional_wind_speed", "Where the wind comes from", "Regional mean wind (m/s)")


def as_url(figure: Figure) -> str:
    """The figure as a PNG that a page can hold."""
    with io.BytesIO() as content:
        figure.savefig(content, format="png")
        return png_url(content.getvalue())
