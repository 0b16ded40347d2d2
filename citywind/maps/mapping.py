"""The stage from the cells' sums and the climate to a ready wind model and its maps."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid, fetch_margin
from citywind.inputs.conditions import Conditions
from citywind.inputs.crs import HEIGHT_UNITS, lonlat
from citywind.maps.layers import Maps, draw_maps, joined_maps
from citywind.messages import Message, Setting
from citywind.models.city import City, ModelOptions, RunInputs
from citywind.models.interface import WindModel
from citywind.models.neighbourhood.blocks import blocks_with_data, cover_of
from citywind.models.neighbourhood.edges import edges_of
from citywind.models.neighbourhood.exposure import city_exposure
from citywind.models.neighbourhood.gaps import warn_of_gaps, with_water
from citywind.models.table import model_class
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.compass import WindRose
from citywind.physics.constants import FETCH
from citywind.physics.gusts import GustCurve
from citywind.settings.run import Settings
from citywind.store.cache import Cache, MeasuredCity
from citywind.store.profiles import MODEL_FOLDER, Profiles
from citywind.store.record import save_record
from citywind.store.sums import FRONTAL_AREA
from citywind.tasks import Runner


@dataclass(frozen=True)
class _Job:
    model: WindModel
    inputs: RunInputs
    measured: MeasuredCity
    is_mapped: np.ndarray
    settings: Settings
    gust_curve: GustCurve | None


def _map_block(job: _Job, block: Grid) -> Maps:
    model = job.model
    settings = job.settings
    cells = job.measured.cells
    land_cover = job.inputs.land_cover
    is_mapped = job.is_mapped[block.slices_in(cells)]
    sums = model.city.surface.cell_sums(block.padded(fetch_margin(cells)), FRONTAL_AREA + settings.sectors)
    edges = edges_of(block, job.measured, land_cover, settings)
    regional = model.regional_wind(job.inputs, block)
    exposure = city_exposure(sums, block, regional, edges, cover_of(land_cover, cells, block), settings)
    model.city.profiles.save(block, exposure.parameters, exposure.local.form.mean_height[..., 0])
    return draw_maps(
        exposure,
        model.cell_wind(job.inputs, block, is_mapped),
        is_mapped,
        settings,
        job.gust_curve,
        settings.turbulence or model.usual_turbulence,
    )


def _read_dtm(settings: Settings, assumed_crs: str, window: Grid) -> np.ndarray:
    from citywind.inputs.surface.mosaic import Mosaic
    from citywind.inputs.surface.rasters import find_rasters

    rasters = find_rasters(str(settings.dtm), "dtm")
    unit = HEIGHT_UNITS.get(settings.height_unit)
    return Mosaic.of(rasters, assumed_crs, window.crs, is_height=True, unit=unit).read(window, bilinear=True)


def _new_model(cells: Grid, conditions: Conditions, cache: Cache, folder: Path) -> WindModel:
    settings = cache.settings
    kind = model_class(cache.settings.model)
    city = City(
        Profiles(folder, cells),
        cache.tiles(cells),
        cache.terrain(cells),
        WindRose(conditions.climate.frequency, conditions.climate.weibull_shape),
        lonlat(*cells.centre, cells.crs)[1],
        ModelOptions.of(settings),
        folder / MODEL_FOLDER,
        conditions.correction,
        cache.for_model(settings.model, kind.constants),
    )
    return kind(city)


def _note_unused_settings(settings: Settings, notes: Notes) -> None:
    is_chosen = any(getattr(settings, name) != Settings.model_fields[name].default for name in ("roughness", "fetch"))
    remark = notes.warn if is_chosen else notes.assume
    remark(Code.ROUGHNESS_UNUSED, model=settings.model)


def map_wind(
    measured: MeasuredCity, conditions: Conditions, cache: Cache, folder: Path, runner: Runner
) -> tuple[WindModel, Maps]:
    """The run's wind model, whose files are now in `folder`, and its maps."""
    cells = measured.cells
    settings = cache.settings
    has_data = measured.valid_area > 0
    is_mapped = has_data & (conditions.boundary.cells if conditions.boundary else True)
    if not is_mapped.any():
        raise InputError(
            Message(
                "{area} lies where the LiDAR has no data. Check the boundary, or add tiles.",
                area=settings.boundary or Setting("bounds"),
            )
        )
    warn_of_gaps(has_data, cells, conditions, settings)
    land_cover = conditions.land_cover
    if settings.gaps == "water":
        land_cover = with_water(land_cover, measured.valid_area, cells)
        measured.notes.assume(Code.GAPS_ARE_WATER)
    read_terrain = partial(_read_dtm, settings, measured.assumed_crs) if settings.dtm else None
    inputs = RunInputs(conditions.climate, land_cover, read_terrain, measured.notes)

    model = _new_model(cells, conditions, cache, folder)
    blocks = blocks_with_data(cells, has_data, settings.sectors)
    model.city.profiles.create(blocks, settings.sectors)
    if conditions.climate.record:
        save_record(folder, conditions.climate.record)
    model.prepare(land_cover, measured.notes, runner)
    if not model.uses_roughness:
        _note_unused_settings(settings, measured.notes)
    job = _Job(model, inputs, measured, is_mapped, settings, conditions.gust_curve)
    maps = runner.each("Mapping the wind", [partial(_map_block, job, block) for block in blocks], is_local=True)
    return model, joined_maps(maps, Grid.covering(cells.crs, cells.bounds, FETCH))
