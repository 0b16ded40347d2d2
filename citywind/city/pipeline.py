"""The main job: files, to tiles, to sums per cell, to the wind field, to roofs, to files."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from citywind.city.cache import Cache, CityForm
from citywind.city.conditions import Conditions, read_conditions
from citywind.city.exposure import city_exposure
from citywind.city.maps import Maps, draw_maps
from citywind.city.summary import summarise
from citywind.city.sums import VALID_AREA
from citywind.city.tasks import Runner, running
from citywind.city.wind_field import WindField
from citywind.errors import InputError
from citywind.inputs.crs import lonlat
from citywind.inputs.settings_file import load_settings
from citywind.outputs import layout
from citywind.outputs.folder import Draft, check_writable, drafting
from citywind.outputs.geotiff import write_map
from citywind.outputs.netcdf import write_netcdf
from citywind.outputs.qgis import write_project
from citywind.outputs.report import write_report
from citywind.outputs.results import Results, open_results
from citywind.progress import progress_bars
from citywind.settings import Settings

if TYPE_CHECKING:
    from citywind.city.second_pass import Roofs
    from citywind.inputs.survey import Survey


# These two import late, so that a run on finished tiles never loads the compiler or the LiDAR readers.
def _survey(settings: Settings) -> "Survey":
    from citywind.inputs.survey import survey_city

    return survey_city(settings)


def _read(survey: "Survey", cache: Cache, runner: Runner) -> CityForm:
    from citywind.city.first_pass import read_city

    return read_city(survey, cache, runner)


def _map_wind(form: CityForm, conditions: Conditions, settings: Settings, draft: Draft) -> tuple[WindField, Maps]:
    cells, sums, climate = form.cells, form.sums, conditions.climate
    is_wanted = conditions.boundary.cells if conditions.boundary else True
    if not ((sums[VALID_AREA] > 0) & is_wanted).any():
        raise InputError(f"{settings.boundary} lies where the LiDAR has no data. Check the boundary, or add tiles.")
    city = city_exposure(sums, cells, climate, conditions.land_cover, settings)
    np.save(draft.path(layout.PROFILES), city.parameters)
    np.save(draft.path(layout.MEAN_HEIGHTS), city.local.form.mean_height[..., 0])
    for name in layout.FETCH_MAPS:
        values = np.where(city.grid_has_data, getattr(city.grid_roughness, name), np.nan)
        bands = np.broadcast_to(np.moveaxis(values, -1, 0), (settings.sectors, *city.fetch_grid.shape))
        write_map(draft.path(f"fetch/{name}.tif"), f"fetch_{name}", bands, city.fetch_grid)
    latitude = lonlat(*cells.centre, cells.crs)[1]
    field = WindField(
        draft.folder, cells, climate.frequency, climate.weibull_shape, latitude, conditions.gust_curve, settings
    )
    return field, draw_maps(city, field, is_wanted)


def _write_maps(maps: Maps, field: WindField, draft: Draft) -> None:
    for folder, layers in ("maps", maps.weighted), ("sectors", maps.by_sector):
        for name, values in layers.items():
            write_map(draft.path(f"{folder}/{name}.tif"), name, values, field.cells)
    write_netcdf(draft.path(layout.NETCDF), maps.weighted, maps.by_sector, field.frequency, field.cells)


def _write_roofs(roofs: "Roofs", conditions: Conditions, settings: Settings, draft: Draft, runner: Runner) -> None:
    from citywind.outputs.geopackage import write_areas, write_buildings
    from citywind.outputs.roof_raster import write_roof_raster
    from citywind.outputs.tables import write_csv

    write_csv(draft.path(layout.COUNTS), roofs.counts)
    write_roof_raster(draft.path(layout.ROOFS), roofs.grid, roofs.speeds(), runner.workers)
    write_buildings(draft.path(layout.BUILDINGS), roofs.buildings, roofs.grid.crs, settings)
    if conditions.boundary and roofs.area_counts is not None:
        write_csv(draft.path(layout.AREA_COUNTS), roofs.area_counts)
        viable = roofs.area_counts[roofs.area_counts["threshold"] == settings.viable_speed]
        write_areas(draft.path(layout.BUILDINGS), viable, conditions.boundary.shapes, roofs.grid.crs)


def run(settings_file: Settings | str | Path | None = None, /, *, progress: bool = True, **settings: Any) -> Results:
    """Map a city and assess its roofs.

    Takes the fields of `Settings` as keywords, on top of a TOML file or a `Settings` if one is given. Raises
    `InputError` for a file or setting that cannot be used, and `RunError` if the work cannot be finished.
    """
    chosen = load_settings(settings_file, settings)
    if not chosen.out:
        raise InputError("There is no results folder. Name one with --out.")
    out, planned = Path(chosen.out).expanduser().absolute(), layout.planned_files(chosen)
    check_writable(out, planned)
    if chosen.cache:
        check_writable(Path(chosen.cache).expanduser(), command=None)
    cache = Cache.of(chosen)
    with progress_bars(progress) as bars:
        bars.add_task("Checking the inputs", total=None)
        known = cache.finished() or _survey(chosen)
        conditions = read_conditions(chosen, known.cells, known.assumed_crs)

    with drafting(out) as draft, running(draft.scratch, chosen.workers, chosen.scheduler, progress) as runner:
        form = known if isinstance(known, CityForm) else _read(known, cache, runner)
        form.notes.extend(conditions.notes)
        with runner.stage("Mapping the wind"):
            field, maps = _map_wind(form, conditions, chosen, draft)
        with runner.stage("Writing maps"):
            _write_maps(maps, field, draft)
        roofs = None
        if chosen.only != "maps":
            from citywind.city.second_pass import assess_roofs

            roofs = assess_roofs(cache, field, conditions.turbine, conditions.boundary, draft.scratch, runner)
            with runner.stage("Writing roofs and buildings"):
                _write_roofs(roofs, conditions, chosen, draft, runner)
        store = cache.tiles(form.cells)
        summary = summarise(maps, roofs, field, conditions, store, form.notes)
        with runner.stage("Writing the report"):
            for tile in store.written():
                draft.link(store.path(tile), f"{layout.SURFACE}/{store.path(tile).name}")
            write_project(draft.path(layout.PROJECT), out.name, form.cells, chosen)
            write_report(
                draft.folder, out.name, summary, maps.weighted, maps.by_sector, roofs.buildings if roofs else None
            )
        draft.publish(summary | {"seconds": runner.seconds})
        cache.drop_others()
    return open_results(out)
