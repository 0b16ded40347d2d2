"""The regional wind over flat ground: without the hills that its map or its station already feels."""

import math

import numpy as np

from citywind.grid import overlap
from citywind.inputs.crs import LONLAT, reproject
from citywind.inputs.wind.climate import Climate
from citywind.models.city import City, RunInputs
from citywind.models.roof.hills import Hills, hills_over
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.arrays import between_levels, blurred
from citywind.physics.hills import HILL_LEVELS


def map_factors(climate: Climate, hills: Hills, notes: Notes) -> np.ndarray:
    """The hills that a wind map already holds, as far as its pixels resolve them, as (row, col, 1) on their grid."""
    origin = climate.origin
    at_height = between_levels(hills.factors.swapaxes(-1, -2), HILL_LEVELS, np.full((1, 1, 1, 1), origin.height))
    held = at_height[..., 0] @ (climate.frequency * climate.speed_share)
    if origin.resolution > hills.grid.pixel:
        deviation = min(origin.resolution / math.sqrt(12) / hills.grid.pixel, max(held.shape))
        weighted, weights = blurred(np.array([held, np.ones_like(held)]), deviation)
        held = weighted / weights
    notes.assume(Code.WIND_MAP_HOLDS_HILLS, resolution=origin.resolution)
    return held[..., None]


def station_factors(city: City, inputs: RunInputs) -> np.ndarray | float:
    """What the hills do to the wind where it was measured, by sector. It is 1 if that place is not known."""
    climate, _, read_terrain, notes = inputs
    terrain = city.terrain
    if not terrain.files() or not climate.origin.place or climate.origin.resolution:
        return 1.0
    x, y = map(float, reproject(*climate.origin.place, LONLAT, city.cells.crs))
    if not math.isfinite(x + y):
        return 1.0
    node = terrain.lattice.part((x, y, x, y))
    # The stored terrain ends near the city.
    read = read_terrain if read_terrain and not overlap(node.bounds, city.cells.bounds) else terrain.read
    if np.isnan(read(node)).all() or not (hills := hills_over(read, node, city.rose.sectors)):
        notes.assume(Code.STATION_ON_LEVEL_GROUND)
        return 1.0
    factors = between_levels(hills.factors[0, 0].T, HILL_LEVELS, np.full((1, 1), climate.origin.height))[:, 0]
    notes.assume(Code.STATION_ON_HILLS, change=climate.frequency @ factors - 1)
    return factors
