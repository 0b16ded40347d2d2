"""The maps: each variable per sector, and weighted by the rose."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from citywind.grid import Grid
from citywind.maps.flags import Flag
from citywind.maps.sparse_cells import SparseCells
from citywind.models.interface import CellWind
from citywind.models.neighbourhood.exposure import CityExposure
from citywind.physics.energy import power_density
from citywind.physics.gusts import HIGHEST_INTENSITY, GustCurve, excess_energy
from citywind.physics.profile import Exposure
from citywind.physics.roughness import DENSEST, MOST_FRONTAL, is_open, is_woodland
from citywind.physics.turbulence import ROTH_RANGE
from citywind.settings.run import Settings

FETCH_MAPS = ("roughness_length", "displacement_height")
_ABOVE_TALLEST = 3  # m, for the map wind_speed_hmax
_STEEP = 0.1  # of a cell
_THIN = 0.5  # of a cell or a fetch that has data


@dataclass(frozen=True)
class Maps:
    """Only the cells of `winds` are held, in their order: `weighted` is (cell,) and `by_sector` is (sector, cell)."""

    weighted: dict[str, np.ndarray]
    by_sector: dict[str, np.ndarray]
    winds: list[CellWind]  # of each block
    fetch_grid: Grid
    fetch: dict[str, np.ndarray]  # (sector, row, col) on the fixed grid

    @cached_property
    def places(self) -> SparseCells:
        return SparseCells(self.winds[0].city.cells, np.concatenate([wind.cells for wind in self.winds]))

    def wind_over(self, position: int, copies: int) -> CellWind:
        """One of the cells, repeated so that it can be asked at many heights."""
        ends = np.cumsum([len(wind.cells) for wind in self.winds])
        block = int(np.searchsorted(ends, position, side="right"))
        return self.winds[block].select(np.full(copies, position - ends[block]))


def joined_maps(blocks: list[Maps], fetch_grid: Grid) -> Maps:
    """Joins the blocks' maps. It empties each block as it goes, so that nothing is held twice."""
    weighted, by_sector = (
        {name: np.concatenate([block_maps.pop(name) for block_maps in layers], axis=-1) for name in list(layers[0])}
        for layers in ([block.weighted for block in blocks], [block.by_sector for block in blocks])
    )
    fetch = {name: np.full((len(bands), *fetch_grid.shape), np.nan) for name, bands in blocks[0].fetch.items()}
    for block, name in itertools.product(blocks, fetch):
        fetch[name][:, *block.fetch_grid.slices_in(fetch_grid)] = block.fetch[name]
    return Maps(weighted, by_sector, [wind for block in blocks for wind in block.winds], fetch_grid, fetch)


def _flags_of_the_ground(city: CityExposure, settings: Settings) -> dict[Flag, np.ndarray]:
    form = city.local.form
    is_modelled = ~is_open(form) & ~is_woodland(form)
    is_towering = (form.frontal_area_density > MOST_FRONTAL) | (form.height_deviation > form.mean_height)
    return {
        Flag.OPEN_TERRAIN: is_open(form),
        Flag.WOODLAND: is_woodland(form),
        Flag.DENSITY_HELD: is_modelled & (form.plan_area_density > DENSEST),
        Flag.TOWERS_HELD: is_modelled & is_towering & (settings.roughness == "mh"),
        Flag.CITY_EXTENDED: city.is_extended,
        Flag.THIN_CELL: city.local.measured_area < _THIN * settings.cell**2,
        Flag.THIN_FETCH: city.fetch_coverage < _THIN,
        Flag.LAND_COVER: is_open(form) & (sum(city.local.classes_within) > 0),
    }


def _flags_of_the_wind(
    wind: CellWind, exposure: Exposure, hub: np.ndarray, intensity: np.ndarray, turbulence: str | None
) -> dict[Flag, np.ndarray]:
    relative_height = hub[:, None] / exposure.effective_height
    is_outside = (relative_height < ROTH_RANGE[0]) | (relative_height > ROTH_RANGE[1])
    return {
        Flag.TURBULENCE_OUT_OF_RANGE: is_outside & (turbulence == "roth"),
        Flag.STEEP_TERRAIN: np.broadcast_to(wind.steep[:, None] > _STEEP, intensity.shape),
        Flag.TURBULENCE_HELD: intensity > HIGHEST_INTENSITY,
    }


def _fetch_maps(city: CityExposure, sectors: int) -> dict[str, np.ndarray]:
    layers = {name: np.where(city.grid_has_data, getattr(city.grid_roughness, name), np.nan) for name in FETCH_MAPS}
    shape = sectors, *city.fetch_grid.shape
    return {name: np.broadcast_to(np.moveaxis(values, -1, 0), shape) for name, values in layers.items()}


def draw_maps(
    city: CityExposure,
    wind: CellWind,
    is_mapped: np.ndarray,
    settings: Settings,
    gust_curve: GustCurve | None,
    turbulence: str | None,
) -> Maps:
    """The maps of one block. `wind` has the cells that `is_mapped` marks, and T.I. by any `turbulence`."""
    rose = wind.city.rose
    exposure = wind.city.exposure(wind.cells)
    form = city.local.form

    def mapped(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, city.is_extended.shape)[is_mapped]

    plain = {
        name: mapped(getattr(form, name))[:, 0]
        for name in ("plan_area_density", "mean_height", "max_height", "height_deviation")
    }
    hub = (
        plain["mean_height"] + settings.above_mean
        if settings.hub_height is None
        else np.full(len(wind.cells), settings.hub_height)
    )
    speed = wind.speeds(hub)
    intensity = wind.intensities(hub)
    excess = {time: excess_energy(intensity, time, gust_curve) for time in sorted({1.0, *settings.response_times})}
    directional = {
        "wind_speed": speed,
        "wind_speed_2hm": wind.speeds(2 * plain["mean_height"]),
        "wind_speed_hmax": wind.speeds(plain["max_height"] + _ABOVE_TALLEST),
        "turbulence_intensity": intensity,
        **{f"excess_energy_{time:g}s": values for time, values in excess.items()},
        **{f"excess_energy_loss_{time:g}s": excess[1] - values for time, values in excess.items() if time != 1},
        "power_density": power_density(speed, rose.weibull_shape),
        **{
            name: values
            for name, values in exposure._asdict().items()
            if name not in ("regional_wind_speed", "height_variability")
        },
        "fetch_coverage": mapped(city.fetch_coverage),
    }
    conditions = {flag: mapped(holds) for flag, holds in _flags_of_the_ground(city, settings).items()}
    conditions |= _flags_of_the_wind(wind, exposure, hub, intensity, turbulence)
    flags = np.sum([int(flag) * holds for flag, holds in conditions.items()], axis=0)
    weighted = {name: rose.weighted(values) for name, values in directional.items()}
    weighted |= plain | {"hub_height": hub, "flags": np.bitwise_or.reduce(flags[..., rose.frequency > 0], axis=-1)}
    return Maps(
        {name: values.astype(np.float32) for name, values in weighted.items()},
        {name: values.T.astype(np.float32) for name, values in (directional | {"flags": flags}).items()},
        [replace(wind)],  # without what it has worked out
        city.fetch_grid,
        _fetch_maps(city, settings.sectors),
    )
