"""report.html: the answer, a map and the charts, in one file that works offline."""

from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from citywind.assessment.columns import COLUMNS, Shown, shown_in
from citywind.assessment.verdicts import Reason, Status, Verdict
from citywind.errors import redacted
from citywind.inputs.conditions import Conditions
from citywind.maps.flags import FLAG_MEANINGS
from citywind.maps.layers import Maps
from citywind.messages import counted
from citywind.models.table import model_class
from citywind.outputs.report import map_data
from citywind.outputs.report.answer import details, verdict_lines
from citywind.outputs.report.money import MONEY_SENTENCES, money_pattern
from citywind.outputs.report.relief import relief_picture
from citywind.outputs.report.site_answer import ODDS, ODDS_SENTENCE
from citywind.outputs.shortlist import figure_text, heading_of, readable_rows, shortlist_of
from citywind.outputs.summary import RunSummary
from citywind.outputs.templating import render
from citywind.outputs.variables import VERDICT_COLOURS, on_masts_title
from citywind.outputs.words import VERDICT_WORDS, frame_in_words, reason_clause
from citywind.settings.model import about
from citywind.settings.run import Settings
from citywind.store.surface_tiles import SurfaceTiles
from citywind.version import __version__

if TYPE_CHECKING:
    from citywind.assessment.roofs import Roofs

_SCRIPTS = ("report.js", "globe.js", "sites.js", "roofs.js", "outlines.js", "prices.js", "search.js")
_MOST_WITHOUT_ESTIMATE = 15_000  # buildings
_MOST_GROUPS = 60
_UNDER_OTHERS = ("name", "address", "option", "chance_pays")  # these share a cell of the table with another column


def _assets() -> dict[str, str]:
    folder = files("citywind.outputs") / "templates"
    names = ("leaflet/leaflet.js", "leaflet/leaflet.css", "report.css", *_SCRIPTS)
    return {name: folder.joinpath(name).read_text(encoding="utf-8") for name in names}


def _paths(settings: Settings) -> dict[str, str]:
    given = {name: getattr(settings, name) for name in Settings.model_fields if about(Settings, name)["path"]}
    return {name: redacted(path).rstrip("/\\") for name, path in given.items() if isinstance(path, str)}


def _words(settings: Settings) -> dict[str, Any]:
    """The sentences that the script fills in."""
    return {
        "verdicts": [(VERDICT_WORDS[verdict], VERDICT_COLOURS[verdict]) for verdict in Verdict],
        "reasons": [
            (reason.verdict, reason_clause(reason, settings.viable_speed), reason.can_stand) for reason in Reason
        ],
        "in_currency": {
            "pattern": money_pattern(settings.currency),
            "columns": [name for name, column in COLUMNS.items() if column.is_money],
        },
        "life": counted(settings.lifetime, "year"),
        "money": [sentence._asdict() for sentence in MONEY_SENTENCES],
        "roofs_title": on_masts_title(settings),
        "odds": {"columns": [ODDS.get(reason) for reason in Reason], "sentence": ODDS_SENTENCE},
        "all_buildings": f"buildings.{'parquet' if settings.no_geopackage else 'gpkg'}",
    }


def _group_numbers(sites: pd.DataFrame, groups: pd.DataFrame, by: list[str]) -> list[int]:
    """Each site's row among the groups, or −1."""
    keys = (pd.MultiIndex.from_frame(frame[by].astype(object).fillna("").astype(str)) for frame in (groups, sites))
    rows = {key: row for row, key in enumerate(next(keys))}
    return [rows.get(key, -1) for key in next(keys)]


@dataclass(frozen=True)
class Report:
    """What the page is made of. `limits` are the ends of the roofs' colour scale, in m/s."""

    title: str
    summary: RunSummary
    conditions: Conditions
    maps: Maps
    surface: SurfaceTiles
    roofs: "Roofs | None"
    groups: pd.DataFrame | None
    limits: tuple[float, float]

    def _zones(self) -> dict[str, Any]:
        cells = self.summary.model.cells
        boundary = self.conditions.boundary if self.summary.settings.boundary else None
        choices = self.conditions.choices
        return {
            "areas": map_data.zone_shapes(boundary.shapes, cells) if boundary else [],
            "area_names": list(boundary.names) if boundary else [],
            "excluded": map_data.zone_shapes(choices.zones.excluded if choices else np.empty(0, object), cells),
        }

    def _about_sites(self, roofs: "Roofs") -> tuple[dict[str, Any], dict[str, Any]]:
        """The script's data, and the template's values."""
        from citywind.outputs.report.price_data import offers_of, price_data
        from citywind.outputs.report.roof_pictures import roof_pictures

        assert self.conditions.choices
        settings = self.summary.settings
        cells = self.summary.model.cells
        sites = map_data.best_roofs(roofs.best, cells, settings.viable_speed)
        listed = roofs.best[: len(sites["id"])]
        others = map_data.other_buildings(roofs.buildings.without_estimates(_MOST_WITHOUT_ESTIMATE), cells)
        offers = offers_of(self.conditions.choices.options, settings)
        prices = price_data(listed, roofs.buildings, offers, settings)
        statuses = roofs.totals.statuses
        unlisted = statuses.total() - statuses[Status.OK] - len(others["id"])
        data = _words(settings) | {"roofs": sites, "others": others, "prices": prices}
        data["left_out"] = sum(prices["left_out"]["reasons"]) + max(unlisted, 0)
        data["pictures"] = roof_pictures(roofs.grid, roofs.speeds(), roofs.speeds(best_first=True), self.limits)
        shortlist = shortlist_of(frame_in_words(roofs.best), settings.shortlist, cells.crs)
        values: dict[str, Any] = {
            "best": readable_rows(shortlist, settings.viable_speed, Shown.SCREEN | Shown.PRINT),
            "offers": offers,
        }
        if self.groups is not None:
            shown = self.groups.head(_MOST_GROUPS)
            by = list(shown.columns[: len(settings.group_by or ())])
            sites["group"] = _group_numbers(listed, shown, by)
            labels = (
                ", ".join(str(key) for key in keys if pd.notna(key) and key != "")
                for keys in shown[by].to_numpy(object)
            )
            values |= {"groups": shown.assign(label=list(labels)).to_dict("records"), "group_count": len(self.groups)}
        return data, values

    def write(self, path: Path) -> None:
        """Writes the page."""
        from citywind.outputs.report.charts import report_charts  # late, as matplotlib is slow to import

        summary = self.summary
        settings = summary.settings
        data = map_data.cell_layers(self.maps) | self._zones() | {"roofs": None, "pictures": None}
        data |= {"globe": map_data.globe_lattice(summary.model.cells), "relief": relief_picture(self.surface)}
        data |= {"tiles": settings.basemap, "credit": settings.basemap_credit}
        of_sites, values = self._about_sites(self.roofs) if self.roofs else ({}, {})
        paths = _paths(settings)
        flagged = summary.maps.flagged_cells
        page = render(
            "report.html",
            **{"best": [], "groups": []} | values,
            title=self.title,
            version=__version__,
            summary=summary,
            notes=summary.notes.without_folders(list(paths.values())),
            file_names={name: PurePath(source).name for name, source in paths.items()},
            model=model_class(settings.model),
            verdict=verdict_lines(summary),
            verdict_words=VERDICT_WORDS,
            sentences=details(summary),
            counted=counted,
            figure=figure_text,
            data=data | of_sites,
            columns=[name for name in shown_in(Shown.SCREEN | Shown.PRINT) if name not in _UNDER_OTHERS],
            heading=partial(heading_of, currency=settings.currency),
            on_paper=shown_in(Shown.PRINT),
            tile_host="/".join(settings.basemap.split("/")[:3]),
            charts=report_charts(summary, self.roofs.counts if self.roofs else None),
            flags=[(flagged[str(flag.name).lower()], meaning) for flag, meaning in FLAG_MEANINGS.items()],
            scripts=_SCRIPTS,
            assets=_assets(),
        )
        path.write_text(page, encoding="utf-8", errors="replace")
