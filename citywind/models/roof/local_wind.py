"""The wind at any point of a window of the city: the neighbourhood's, times the hills' effect and the shelter."""

import itertools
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
from citywind.models.roof.errors import own_error, speed_range
from citywind.models.roof.hills import hills_at_nodes
from citywind.models.roof.intensity import point_intensity
from citywind.models.roof.shelter import Obstacles, Points, shelter_window
from citywind.physics.arrays import level_of
from citywind.physics.boundary_layer import CENTRES, layer_of
from citywind.physics.compiled.interpolation import bilinear, trilinear
from citywind.physics.hills import HILL_LEVELS
from citywind.physics.wakes import Shelter, between_the_wakes, source_height
from citywind.store.surface_tiles import Surface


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
        mean, at_source = np.split(self._neighbourhood[0].at(self.city.cells, x, y, layer_of(heights)), 2, axis=1)
        return between_the_wakes(mean, at_source, heights[:, None], enclosure, FITTED.wakes)

    def _hill_factors(self, x: np.ndarray, y: np.ndarray, heights: np.ndarray) -> np.ndarray:
        if self.hills is None:
            return np.ones((1, 1), np.float32)
        return _Table(self.hills.grid, self.hills.factors).at(self.city.cells, x, y, level_of(heights, HILL_LEVELS))

    def _regional_at(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if np.ptp(self.regional.values, axis=(0, 1)).any():
            return self.regional.at(self.city.cells, x, y)
        return self.regional.values[0, :1]

    def on_level_ground(self, points: Points) -> np.ndarray:
        """The speed divided by the regional wind, as (height, point, sector). No climate changes it."""
        ratios, enclosures = self._obstacles.shelter(points, fields=2)
        for layer, heights in enumerate(points.heights.astype(np.float32)):
            ratios[layer] *= self._unsheltered(points.x, points.y, heights, enclosures[layer])
        return ratios

    def speeds(self, points: Points, on_level_ground: np.ndarray) -> list[np.ndarray]:
        """For each height, the speed in m/s as (point, sector)."""
        regional = self._regional_at(points.x, points.y)
        heights = points.heights.astype(np.float32)
        return [
            share * regional * self._hill_factors(points.x, points.y, height)
            for share, height in zip(on_level_ground, heights, strict=True)
        ]

    def at(self, hubs: Hubs, roughness: str | None = None, turbulence: str | None = None) -> HubWind:
        city = self.city
        x = hubs.x
        y = hubs.y
        heights = hubs.heights.astype(np.float32)
        weighted = self.city.rose.weighted
        ratios, enclosures, unevenness = self._obstacles.shelter(Points(*hubs[:4], hubs.heights[None]))[:, 0]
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
