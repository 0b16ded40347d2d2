"""The wind at any point of a window of the city: the neighbourhood's, times the hills' effect and the shelter."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from citywind.grid import Bounds, Grid
from citywind.models.city import City
from citywind.models.interface import Hubs, HubWind, LocalWind
from citywind.models.roof.boundary_layer.building import boundary_layer_of
from citywind.models.roof.boundary_layer.stored import GUSTS, SPEED
from citywind.models.roof.constants import FITTED
from citywind.models.roof.data_edge import MIRROR_DEPTH, is_guessed, with_city_beyond
from citywind.models.roof.errors import WAKE_DOUBT, own_error, speed_range, widened
from citywind.models.roof.hills import hills_at_nodes
from citywind.models.roof.intensity import point_intensity
from citywind.models.roof.shelter import Obstacles, Points, shelter_window
from citywind.models.sites import once_for_each_hub
from citywind.physics.arrays import level_of
from citywind.physics.boundary_layer import CENTRES, layer_of
from citywind.physics.compiled.interpolation import bilinear, trilinear
from citywind.physics.compiled.jit import in_single_precision
from citywind.physics.compiled.wakes import between_the_wakes
from citywind.physics.hills import HILL_LEVELS
from citywind.physics.rotor import STRIP_OFFSETS, rotor_equivalent_speed
from citywind.physics.wakes import Shelter, open_speeds, source_height
from citywind.store.surface_tiles import Surface

_ASIDE = 2.0  # m by which a wake's side may lie elsewhere than the model has it
_STEPS_ASIDE = _ASIDE * np.array([(1, -1, 0, 0), (0, 0, 1, -1)])  # east, and north


def _cubed(values: np.ndarray) -> np.ndarray:
    return values * values * values


class _Table(NamedTuple):
    """Values at the nodes of a grid, as (row, col, level, value), or without the level."""

    nodes: Grid
    values: np.ndarray

    def at(self, cells: Grid, x: np.ndarray, y: np.ndarray, levels: np.ndarray | None = None) -> np.ndarray:
        # By way of the city's corner, so that the rounding is the same in every tile.
        city = replace(cells, pixel=self.nodes.pixel)
        top, left = self.nodes.offset_in(city)
        rows, cols = (city.north - y) / city.pixel - (top + 0.5), (x - city.west) / city.pixel - (left + 0.5)
        return bilinear(self.values, rows, cols) if levels is None else trilinear(self.values, rows, cols, levels)


def window_for(city: City, bounds: Bounds) -> Grid:
    """The pixels that the wind within `bounds` depends on. A mirror image lies up to twice its depth away."""
    return shelter_window(city.surface.grid, bounds, 2 * MIRROR_DEPTH)


def _regional_wind(city: City, bounds: Bounds) -> _Table:
    """The regional wind by sector on the cells around `bounds`. A cell with no data takes its neighbours' mean."""
    cells = city.cells
    window = city.cells.part(bounds).padded(2)
    rows, cols = (
        np.clip(index, 0, side - 1) for index, side in zip(cells.index(window.x, window.y), cells.shape, strict=True)
    )
    speeds = city.exposure(rows[:, None] * cells.cols + cols).regional_wind_speed
    around = np.array(
        [
            speeds[down : down + len(rows) - 2, right : right + len(cols) - 2]
            for down, right in itertools.product(range(3), repeat=2)
        ]
    )
    counts = np.isfinite(around).sum(axis=0)
    filled = np.where(np.isnan(around[4]), np.nansum(around, axis=0, dtype=float) / np.maximum(counts, 1), around[4])
    return _Table(window.padded(-1), filled.astype(np.float32))


class RoofScaleWind(LocalWind):
    """The roof model within some bounds. A caller that has read the surface on `window_for` them may pass it in."""

    def __init__(
        self, city: City, bounds: Bounds, surface: Surface | None = None, hill_file: Path | None = None
    ) -> None:
        self.city = city
        self.bounds = bounds
        self.window = window_for(city, bounds)
        self.surface = surface or city.surface.read(self.window)
        self.regional = _regional_wind(city, bounds)
        self.hills = hills_at_nodes(city.terrain, bounds, city.rose.sectors, hill_file)

    @cached_property
    def _obstacles(self) -> Obstacles:
        return Obstacles(self.window, with_city_beyond(self.city, self.window, self.surface), self.city.rose.sectors)

    @cached_property
    def _neighbourhood(self) -> tuple[_Table, _Table]:
        """Two tables by level and sector: the speed there and at its source height, and the gusts.

        All are divided by their values over open country.
        """
        layer = boundary_layer_of(self.city)
        nodes = layer.lattice.part(self.bounds).padded(1)
        x, y = (axis.ravel() for axis in nodes.centres())
        speeds = np.empty((len(x), len(CENTRES), 2, layer.sectors), np.float32)
        gusts = np.empty((len(x), len(CENTRES), layer.sectors), np.float32)
        for sector in range(layer.sectors):
            profiles = layer.profiles(sector, x, y)
            profiles[np.isnan(profiles[:, 0, 0])] = 1
            speeds[:, :, 0, sector] = profiles[:, SPEED]
            gusts[..., sector] = profiles[:, GUSTS]
        # This is `at_heights`, a level at a time, which is quicker on a whole tile.
        for level, place in enumerate(layer_of(source_height(CENTRES, FITTED.wakes))):
            below = min(int(place), len(CENTRES) - 2)
            lower, upper = speeds[:, below, 0], speeds[:, below + 1, 0]
            speeds[:, level, 1] = lower + (place - below) * (upper - lower)
        first, second = (_Table(nodes, table.reshape(*nodes.shape, len(CENTRES), -1)) for table in (speeds, gusts))
        return first, second

    def _unsheltered(self, x: np.ndarray, y: np.ndarray, heights: np.ndarray, enclosure: np.ndarray) -> np.ndarray:
        """The wind between the wakes on level ground, divided by the regional wind, as (point, sector)."""
        means = self._neighbourhood[0].at(self.city.cells, x, y, layer_of(heights))
        levels, mixed = open_speeds(heights, FITTED.wakes)
        return between_the_wakes(means, levels, mixed, enclosure, in_single_precision(FITTED.wakes))

    def _hill_factors(self, x: np.ndarray, y: np.ndarray, heights: np.ndarray) -> np.ndarray:
        if self.hills is None:
            return np.ones((1, 1), np.float32)
        return _Table(self.hills.grid, self.hills.factors).at(self.city.cells, x, y, level_of(heights, HILL_LEVELS))

    def _regional_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if np.ptp(self.regional.values, axis=(0, 1)).any():
            return self.regional.at(self.city.cells, x, y)
        return self.regional.values[0, :1]

    def on_level_ground(self, points: Points, spreads: np.ndarray) -> np.ndarray:
        """Speeds divided by the regional wind, as (layer, point, sector). No climate changes them.

        There is a layer for each of the points' heights, and then another for each but the first. Those have the mean
        power there, if the wakes may lie higher or lower than the model has them, with deviations of `spreads` m.
        """
        count = len(points.heights)
        shifts = np.sqrt(2) * spreads[:, None]
        shifted = np.maximum([*(points.heights[1:] - shifts), *(points.heights[1:] + shifts)], points.roofs)
        ratios, enclosures = self._obstacles.shelter(points._replace(heights=np.vstack([points.heights, shifted])), 2)
        lower, higher = np.split(ratios[count:], 2)
        lower[:] = np.cbrt((2 * _cubed(ratios[1:count]) + _cubed(lower) + _cubed(higher)) / 4)
        for layer, heights in enumerate(points.heights.astype(np.float32)):
            unsheltered = self._unsheltered(points.x, points.y, heights, enclosures[layer])
            ratios[layer] *= unsheltered
            if layer:
                lower[layer - 1] *= unsheltered
        return ratios[: 2 * count - 1]

    def regional_at(self, x: np.ndarray, y: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The regional wind in m/s times the effect of the hills. It broadcasts to (point, sector)."""
        regional = self._regional_at(x, y)
        hills = self._hill_factors(x, y, heights.astype(np.float32))
        # Numpy is slow to broadcast along rows as short as these.
        return hills * (regional.repeat(len(hills), axis=0) if len(regional) == 1 else regional)

    def _speeds_at(self, hubs: Hubs, heights: np.ndarray, shelter: np.ndarray) -> np.ndarray:
        """The speeds as (height, hub, sector), from the fields of `Shelter` at those heights."""
        return np.array(
            [
                ratio * self._unsheltered(hubs.x, hubs.y, height, enclosure) * self.regional_at(hubs.x, hubs.y, height)
                for ratio, enclosure, height in zip(*shelter[:2], heights.astype(np.float32), strict=True)
            ]
        )

    def _ratios_aside(self, hubs: Hubs) -> np.ndarray:
        """The shelter's speed ratios a short step aside, as (hub, step, sector). They are NaN inside a building."""
        x, y = ((along[:, None] + steps).ravel() for along, steps in zip((hubs.x, hubs.y), _STEPS_ASIDE, strict=True))
        grounds, heights = (values.repeat(_STEPS_ASIDE.shape[1]) for values in (hubs.grounds, hubs.heights))
        pixels = self.window.index(x, y)
        aside = Hubs.over(
            Surface(self.surface.classes[pixels], self.surface.heights_2cm[pixels], grounds), x, y, heights
        )
        ratios = self._obstacles.shelter(Points(*aside[:4], heights[None]), fields=1)[0, 0]
        ratios[aside.roofs > heights] = np.nan
        return ratios.reshape(len(hubs.x), _STEPS_ASIDE.shape[1], self.city.rose.sectors)

    def at_turbines(self, hubs: Hubs, rotor_diameter: float | None) -> HubWind:
        return self._at_turbines(hubs, rotor_diameter, self._ratios_aside(hubs))

    def at_options(self, hubs: Sequence[Hubs], rotor_diameters: Sequence[float | None]) -> list[HubWind]:
        """`at_turbines` for each of several options, which is quicker together."""
        return list(map(self._at_turbines, hubs, rotor_diameters, once_for_each_hub(self._ratios_aside, hubs)))

    def _at_turbines(self, hubs: Hubs, rotor_diameter: float | None, ratios_aside: np.ndarray) -> HubWind:
        rises = np.append(-WAKE_DOUBT, STRIP_OFFSETS * rotor_diameter if rotor_diameter else [])
        around = np.maximum(hubs.heights + rises[:, None], np.maximum(hubs.roofs, 0.01))
        shelter = self._obstacles.shelter(Points(*hubs[:4], np.vstack([hubs.heights, around])))
        wind = self._wind_in(shelter[:, 0], hubs, None)
        weighted = self.city.rose.weighted
        mean = weighted(wind.speeds)
        lower, *strips = self._speeds_at(hubs, around, shelter[:, 1:])
        ratios = np.maximum(shelter[0, 0], 1e-6)
        falls_aside = weighted(wind.speeds * (1 - ratios_aside.swapaxes(0, 1) / ratios))
        fall = np.maximum(mean - weighted(lower), np.fmax.reduce(falls_aside, initial=0))
        error = widened(wind.own_error, fall)
        # A wake's edge may lie lower too, but that can give no more wind than there is outside the wake.
        headroom = weighted(wind.speeds / ratios) - mean
        low = speed_range(self.city, mean, error)[0]
        high = speed_range(self.city, mean, widened(wind.own_error, np.minimum(fall, headroom)))[1]
        rotor_speeds = rotor_equivalent_speed(np.array(strips)) if strips else wind.speeds
        columns = wind.columns | {"roof_error": error, "rotor_wind_speed": weighted(rotor_speeds)}
        return HubWind(wind.speeds, wind.intensities, low, high, error, columns, rotor_speeds)

    def at(self, hubs: Hubs, roughness: str | None = None, turbulence: str | None = None) -> HubWind:
        return self._wind_in(self._obstacles.shelter(Points(*hubs[:4], hubs.heights[None]))[:, 0], hubs, turbulence)

    def _wind_in(self, shelter: np.ndarray, hubs: Hubs, turbulence: str | None) -> HubWind:
        city = self.city
        x = hubs.x
        y = hubs.y
        heights = hubs.heights.astype(np.float32)
        weighted = self.city.rose.weighted
        ratios, enclosures, unevenness = shelter
        relative = self._unsheltered(x, y, heights, enclosures)
        hills = self._hill_factors(x, y, heights)
        level_ground = relative * self._regional_at(x, y)
        unsheltered = level_ground * hills
        speeds = unsheltered * ratios
        error = own_error(city, unsheltered, ratios, hubs.masts)
        gusts = self._neighbourhood[1].at(city.cells, x, y, layer_of(heights))
        # A hill's lee is a wake too.
        in_lee = Shelter(ratios * np.minimum(hills, 1), enclosures, unevenness)
        intensities = point_intensity(city, hubs, gusts / np.maximum(relative, 1e-6), unsheltered, in_lee, turbulence)
        columns = {
            "roof_error": error,
            "shelter_factor": weighted(speeds) / np.maximum(weighted(unsheltered), 1e-9),
            "hill_factor": weighted(unsheltered) / np.maximum(weighted(level_ground), 1e-9),
            "steep_terrain": self.hills.steep[self.hills.grid.index(x, y)] if self.hills else np.zeros(len(x), bool),
            "surroundings_guessed": is_guessed(self.window, self.surface, x, y),
        }
        return HubWind(speeds, intensities, *speed_range(city, weighted(speeds), error), error, columns)
