"""The slowest loops to compile, run once on a made-up roof. As a script, it leaves their compiled code on disk."""

import numpy as np
import shapely

from citywind.grid import Grid
from citywind.models.best_spots import BestSpots, Places, RoofPixels
from citywind.models.roof import shelter
from citywind.models.sites import NO_LIMITS
from citywind.physics.compass import WindRose
from citywind.physics.compiled.jit import is_stored
from citywind.store.polygons import Polygons
from citywind.store.surface_tiles import BUILDING, Surface
from citywind.surface.building_labels import label_buildings


def is_needed() -> bool:
    """Whether no earlier run has compiled these loops."""
    return not is_stored(shelter.shelter_of)


def rehearse() -> None:
    """Calls the loops with the same types of array as a run does, since numba compiles anew for any other."""
    tile = Grid(crs="EPSG:27700", west=0, north=0, pixel=2, rows=4, cols=4)
    window = shelter.shelter_window(tile, tile.bounds)
    surface = Surface(
        np.full(window.shape, BUILDING, np.uint8), np.ones(window.shape, np.uint16), np.zeros(window.shape, np.float32)
    )
    one = np.ones(1)
    points = shelter.Points(tile.x[:1], tile.y[:1], one, one, one[None])
    speeds = shelter.Obstacles(window, surface, sectors=1).shelter(points)[0, 0]

    buildings = label_buildings(tile, window, surface, Polygons.of(np.array([shapely.box(*tile.bounds)])))
    rows, cols = np.array(tile.offset_in(window))[:, None]
    search = BestSpots(Places(buildings), WindRose(one, one), np.ones((1, 3)), NO_LIMITS)
    search.consider(RoofPixels(rows, cols, speeds, np.zeros(1, bool)))


if __name__ == "__main__":
    rehearse()
