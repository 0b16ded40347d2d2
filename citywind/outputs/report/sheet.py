"""sheet.html: all about one roof, on a page of A4."""

from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from citywind.outputs.figures.chart_data import LINE_COLOURS
from citywind.outputs.figures.drawing import as_url
from citywind.outputs.figures.roof import ROOF_FIGURES
from citywind.outputs.findings import Findings, lead_of
from citywind.outputs.shortlist import as_judged, figure_text
from citywind.outputs.summary import RunSummary
from citywind.outputs.templating import render
from citywind.outputs.words import from_words
from citywind.physics.siting import DESIGN_TURBULENCE
from citywind.version import __version__

_STYLE: Any = {"font.size": 7.5, "axes.titlesize": 8.5, "axes.titleweight": "bold"}
# Left, bottom, width and height, as shares of the picture. Placing them by hand saves a second.
_PLACES = {
    "roof_wind": (0.07, 0.56, 0.28, 0.39),
    "section": (0.5, 0.56, 0.41, 0.39),
    "hub_rose": (0.04, 0.05, 0.25, 0.32),
    "mast_energy": (0.415, 0.09, 0.245, 0.3),
    "monthly_energy": (0.745, 0.09, 0.25, 0.3),
}


def _picture(views: dict[str, Any]) -> str:
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(7.4, 4.5), dpi=200)
        for name, draw in ROOF_FIGURES.items():
            draw(views[name], ax := figure.add_axes(_PLACES[name], projection="polar" if name == "hub_rose" else None))
            if legend := ax.get_legend():
                legend.remove()  # the table of turbines shows their colours
        return as_url(figure)


def write_sheet(path: Path, views: dict[str, Any], findings: Findings, advice: list[str], summary: RunSummary) -> None:
    """Writes the sheet. `views` has what each of ROOF_FIGURES draws, and `summary` is the run's."""
    page = render(
        "sheet.html",
        site=as_judged(findings.values, summary.settings.viable_speed),
        turbines=findings["turbines"].to_dict("records"),
        catalogue=findings["catalogue"].to_dict("records")[1:],
        lead=[findings.title, *lead_of(findings)[1:]],  # the cards give the yield
        can_stand=from_words("verdict_reason", findings["verdict_reason"]).can_stand,
        **{name: findings.tables.get(name, pd.DataFrame()).to_dict("records") for name in ("models", "options")},
        figure=figure_text,
        design_turbulence=DESIGN_TURBULENCE,
        colours=LINE_COLOURS,
        advice=advice,
        warnings=findings.warnings,
        picture=_picture(views),
        summary=summary,
        version=__version__,
    )
    path.write_text(page, encoding="utf-8", errors="replace")
