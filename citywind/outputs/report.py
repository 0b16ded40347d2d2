"""report.html: the answer, a map and the charts, in one file that works offline."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from citywind.grid import Grid
from citywind.outputs import charts, layout, report_map
from citywind.outputs.answer import amount, answer
from citywind.outputs.svg import line_marks, rose_marks
from citywind.outputs.templating import render
from citywind.outputs.variables import FLAG_MEANINGS
from citywind.version import __version__

_LISTED_BUILDINGS = 20


def _assets() -> dict[str, str]:
    folder = files("citywind.outputs") / "templates"
    names = ("leaflet/leaflet.js", "leaflet/leaflet.css", "report.js", "report.css")
    return {name: folder.joinpath(name).read_text(encoding="utf-8") for name in names}


def write_report(
    folder: Path,
    title: str,
    summary: dict[str, Any],
    weighted: dict[str, np.ndarray],
    by_sector: dict[str, np.ndarray],
    buildings: pd.DataFrame | None,
) -> None:
    cells = Grid(**summary["model"]["cells"])
    data = report_map.cell_layers(weighted, by_sector, cells) | {"roofs": None, "picture": None}
    shown, best = [charts.profiles_chart(summary), charts.response_chart(summary)], []
    if buildings is not None:
        data["roofs"] = report_map.best_roofs(buildings, cells, summary["settings"]["viable_speed"])
        data["picture"] = report_map.roof_picture(folder / layout.ROOFS)
        shown.insert(0, charts.counts_chart(pd.read_csv(folder / layout.COUNTS)))
        best = buildings.loc[buildings["rank"].dropna().nsmallest(_LISTED_BUILDINGS).index].to_dict("records")
    flagged = summary["headline"]["flagged_cells"]
    page = render(
        "report.html",
        title=title,
        version=__version__,
        summary=summary,
        sentences=answer(summary),
        data=data,
        amount=amount,
        best=best,
        rose=rose_marks(summary["rose"]),
        charts=[line_marks(chart) for chart in shown],
        flags=[(flagged[str(flag.name).lower()], meaning) for flag, meaning in FLAG_MEANINGS.items()],
        assets=_assets(),
    )
    (folder / layout.REPORT).write_text(page, encoding="utf-8", errors="replace")
