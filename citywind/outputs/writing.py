"""The files of a run, written into its draft."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from citywind.assessment.columns import decimals_of
from citywind.errors import InputError
from citywind.inputs.conditions import Conditions
from citywind.maps.layers import Maps
from citywind.messages import Message
from citywind.models.city import City
from citywind.outputs import layout
from citywind.outputs.csv_files import write_csv
from citywind.outputs.folder import Draft, check_writable
from citywind.outputs.gis.geotiff import write_cells, write_map
from citywind.outputs.gis.netcdf import write_netcdf
from citywind.outputs.gis.qgis import write_project
from citywind.outputs.gis.roof_raster import roof_scale, write_roof_raster
from citywind.outputs.report.answer import verdict_lines
from citywind.outputs.report.page import Report
from citywind.outputs.shortlist import shortlist_of
from citywind.outputs.summary import RunSummary
from citywind.outputs.words import frame_in_words
from citywind.settings.run import Settings
from citywind.store.kept_files import write_or_copy
from citywind.store.profiles import SURFACE, TERRAIN
from citywind.tasks import Runner

if TYPE_CHECKING:
    from citywind.assessment.roofs import Roofs
    from citywind.inputs.footprints.boundary import Boundary


def destination(settings: Settings) -> Path:
    """The results folder, once it and any shared cache are known to be writable."""
    if not settings.out:
        raise InputError(Message("There is no results folder. Name one with {--out}."))
    out = Path(settings.out).expanduser().absolute()
    check_writable(out, layout.planned_files(settings))
    if settings.cache:
        check_writable(Path(settings.cache).expanduser(), command=None)
    return out


@dataclass(frozen=True)
class Files:
    """The writers of one run. Those of the roofs are imported late, so that a run for maps alone never loads them."""

    draft: Draft
    summary: RunSummary
    city: City
    maps: Maps

    @property
    def settings(self) -> Settings:
        return self.summary.settings

    def write(self, roofs: "Roofs | None", conditions: Conditions, runner: Runner) -> None:
        """Writes all the files side by side, starting with the slowest."""
        draft = self.draft
        settings = self.settings
        limits = roof_scale(roofs.speeds() if roofs else ())
        groups = self._groups(roofs) if roofs else None
        report = Report(draft.out.name, self.summary, conditions, self.maps, self.city.surface, roofs, groups, limits)
        tasks: list[Callable[[], None]] = [partial(report.write, draft.path(layout.REPORT))]
        if roofs:
            tasks[:0] = [] if settings.no_geopackage else [partial(self._geopackage, roofs, conditions.boundary)]
            tasks += [
                partial(self._roof_raster, roofs, limits, on_own_masts=True),
                partial(self._roof_raster, roofs, limits, on_own_masts=False),
                partial(self._parquet, roofs),
                partial(self._tables, roofs),
            ]
        if conditions.choices and any(map(len, zones := conditions.choices.zones)):
            from citywind.store.zones import save_zones

            tasks.append(partial(save_zones, draft.path(layout.ZONES), zones))
        runner.each("Writing the results", [*tasks, *self._maps(), self._model], is_local=True)
        with runner.stage("Writing the QGIS project"):
            verdict = next(iter(verdict_lines(self.summary)), "")
            write_project(draft.path(layout.PROJECT), draft.out.name, self.city.cells, settings, verdict)

    def _maps(self) -> Iterator[Callable[[], None]]:
        path = self.draft.path
        maps = self.maps
        yield partial(
            write_netcdf, path(layout.NETCDF), maps.weighted, maps.by_sector, self.city.rose.frequency, maps.places
        )
        for folder, layers in ("sectors", maps.by_sector), ("maps", maps.weighted):
            for name, values in layers.items():
                yield partial(write_cells, path(f"{folder}/{name}.tif"), name, values, maps.places)
        for name, bands in maps.fetch.items():
            yield partial(write_map, path(f"fetch/{name}.tif"), f"fetch_{name}", bands, maps.fetch_grid)

    def _geopackage(self, roofs: "Roofs", boundary: "Boundary | None") -> None:
        from citywind.outputs.gis.geopackage import write_areas, write_buildings

        path = self.draft.path(layout.BUILDINGS)
        speed = self.settings.viable_speed
        write_buildings(path, roofs.buildings, roofs.grid.crs, self.settings.shortlist)
        if boundary and roofs.area_counts is not None:
            viable = roofs.area_counts[roofs.area_counts["threshold"] == speed]
            write_areas(path, viable, boundary.shapes, roofs.grid.crs)

    def _parquet(self, roofs: "Roofs") -> None:
        from citywind.outputs.gis.geoparquet import write_parquet

        write_parquet(self.draft.path(layout.PARQUET), roofs.buildings, roofs.grid.crs)
        if ground := roofs.buildings.ground:
            plots = replace(roofs.buildings, parts=[ground], schema=roofs.buildings.site_schema, has_multipolygons=True)
            write_parquet(self.draft.path(layout.GROUND_SITES), plots, roofs.grid.crs)

    def _roof_raster(self, roofs: "Roofs", limits: tuple[float, float], on_own_masts: bool) -> None:
        path = self.draft.path(layout.ROOFS_ON_MASTS if on_own_masts else layout.ROOFS)
        tiles = partial(roofs.speeds, on_own_masts=on_own_masts)
        write = partial(write_roof_raster, grid=roofs.grid, tiles=tiles, limits=limits)
        write_or_copy(path, write, roofs.kept, variant=roofs.choice_key)

    def _tables(self, roofs: "Roofs") -> None:
        path = self.draft.path
        write_csv(path(layout.COUNTS), roofs.counts)
        if roofs.area_counts is not None:
            write_csv(path(layout.AREA_COUNTS), roofs.area_counts)
        write_csv(
            path(layout.SHORTLIST),
            shortlist_of(
                frame_in_words(roofs.best), self.settings.shortlist, roofs.grid.crs, self.settings.keep_columns or ()
            ),
            10,
        )

    def _groups(self, roofs: "Roofs") -> pd.DataFrame | None:
        from citywind.assessment.groups import group_table

        if not self.settings.group_by:
            return None
        groups = group_table(roofs.buildings, self.settings.group_by)
        write_csv(self.draft.path(layout.GROUPS), groups.round(decimals_of(groups)), 12)
        return groups

    def _model(self) -> None:
        """Keeps the terrain and the surface, from which later questions are answered."""
        store = self.city.surface
        for path in self.city.terrain.files():
            self.draft.link(path, f"{TERRAIN}/{path.name}")
        for path in map(store.path, store.written()):
            self.draft.link(path, f"{SURFACE}/{path.name}")
