"""report.html: the answer, a map and the charts, in one file that works offline."""

from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from citywind.assessment.columns import COLUMNS, Shown, shown_in
from citywind.assessment.verdicts import Reason
from citywind.grid import Grid
from citywind.maps.flags import FLAG_MEANINGS
from citywind.maps.layers import Maps
from citywind.messages import counted
from citywind.models.table import model_class
from citywind.outputs.report import map_data
from citywind.outputs.report.answer import details, verdict_lines
from citywind.outputs.report.money import MONEY_SENTENCES, money_pattern
from citywind.outputs.report.site_answer import ODDS, ODDS_SENTENCE
from citywind.outputs.shortlist import heading_of, readable_rows, shortlist_of
from citywind.outputs.summary import RunSummary
from citywind.outputs.templating import render
from citywind.outputs.variables import on_masts_title
from citywind.outputs.words import VERDICT_WORDS, frame_in_words, reason_clause
from citywind.settings.run import Settings
from citywind.version import __version__

if TYPE_CHECKING:
    from citywind.assessment.roofs import Roofs


def _assets() -> dict[str, str]:
    folder = files("citywind.outputs") / "templates"
    names = (
        "leaflet/leaflet.js",
        "leaflet/leaflet.css",
        "report.js",
        "roofs.js",
        "globe.js",
        "search.js",
        "report.css",
    )
    return {name: folder.joinpath(name).read_text(encoding="utf-8") for name in names}


def _roof_data(roofs: "Roofs", cells: Grid, limits: tuple[float, float], settings: Settings) -> dict[str, Any]:
    from citywind.outputs.report.roof_pictures import roof_pictures

    return {
        "roofs": map_data.best_roofs(roofs.best, cells),
        "pictures": roof_pictures(roofs.grid, roofs.speeds(), roofs.speeds(best_first=True), limits),
        "verdicts": [
            (VERDICT_WORDS[reason.verdict].capitalize(), reason_clause(reason, settings.viable_speed), reason.can_stand)
            for reason in Reason
        ],
        "in_currency": {
            "pattern": money_pattern(settings.currency),
            "columns": [name for name, column in COLUMNS.items() if column.is_money],
        },
        "life": counted(settings.lifetime, "year"),
        "money": [sentence._asdict() for sentence in MONEY_SENTENCES],
        "roofs_title": on_masts_title(settings),
        "odds": {"columns": [ODDS.get(reason) for reason in Reason], "sentence": ODDS_SENTENCE},
    }


def write_report(
    path: Path, title: str, summary: RunSummary, maps: Maps, roofs: "Roofs | None", limits: tuple[float, float]
) -> None:
    """Writes the report. `limits` are the ends of the roofs' colour scale, in m/s."""
    from citywind.outputs.report.charts import report_charts  # late, as matplotlib is slow to import

    cells = summary.model.cells
    settings = summary.settings
    data = map_data.cell_layers(maps) | {"roofs": None, "pictures": None}
    data |= {"globe": map_data.globe_lattice(cells), "tiles": settings.basemap, "credit": settings.basemap_credit}
    best = []
    if roofs:
        data |= _roof_data(roofs, cells, limits, settings)
        shortlist = shortlist_of(frame_in_words(roofs.best), settings.shortlist, cells.crs)
        best = readable_rows(shortlist, Shown.SCREEN | Shown.PRINT)
    flagged = summary.maps.flagged_cells
    page = render(
        "report.html",
        title=title,
        version=__version__,
        summary=summary,
        model=model_class(settings.model),
        verdict=verdict_lines(summary),
        verdict_words=VERDICT_WORDS,
        sentences=details(summary),
        counted=counted,
        data=data,
        best=best,
        heading=partial(heading_of, currency=settings.currency),
        on_paper=shown_in(Shown.PRINT),
        tile_host="/".join(settings.basemap.split("/")[:3]),
        charts=report_charts(summary, roofs.counts if roofs else None),
        flags=[(flagged[str(flag.name).lower()], meaning) for flag, meaning in FLAG_MEANINGS.items()],
        assets=_assets(),
    )
    path.write_text(page, encoding="utf-8", errors="replace")
