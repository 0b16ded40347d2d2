"""Terrain that is missing under roofs and water, filled from the rims of its holes.

Each pixel looks along its row and its column, so the result does not depend on the window that is read.
"""

import numpy as np

from citywind.grid import Grid, envelope, overlap
from citywind.inputs.surface.mosaic import Mosaic
from citywind.physics.compiled.jit import loop

WIDEST_ROOF = 2000.0  # m: no rim is sought further off
_WIDEST_WATER = 300.0  # m: a wider gap in the surface too may be anything, and stays without data
_FIRST_LOOK = 64  # pixels


@loop
def _bridge_rows(terrain: np.ndarray, reach: int, sums: np.ndarray, widths: np.ndarray, is_open: np.ndarray) -> None:
    """Interpolates across each gap in a row. A narrow gap counts for more, and one at the window's edge is open."""
    for row in range(len(terrain)):
        start = 0
        cols = terrain.shape[1]
        while start < cols:
            stop = start
            while stop < cols and np.isnan(terrain[row, stop]):
                stop += 1
            width = stop - start + 1
            if stop > start and width <= reach:
                if start == 0 or stop == cols:
                    is_open[row, start:stop] = True
                else:
                    first, last = terrain[row, start - 1], terrain[row, stop]
                    for col in range(start, stop):
                        sums[0, row, col] += (first + (last - first) * (col - start + 1) / width) / width
                        sums[1, row, col] += 1 / width
                        widths[row, col] = min(widths[row, col], width)
            start = stop + 1


def bridged(terrain: np.ndarray, pixel: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The terrain filled; which of its holes are narrow; and which pixels a larger window might change."""
    sums = np.zeros((2, *terrain.shape), np.float32)
    reach = round(WIDEST_ROOF / pixel)
    widths = np.full(terrain.shape, 2**15, np.uint16)
    is_open = np.zeros(terrain.shape, bool)
    _bridge_rows(terrain, reach, sums, widths, is_open)
    _bridge_rows(terrain.T, reach, sums.swapaxes(1, 2), widths.T, is_open.T)
    filled = np.divide(sums[0], sums[1], out=terrain.copy(), where=sums[1] > 0)
    return filled, widths <= _WIDEST_WATER / pixel, is_open


def within(boxes: np.ndarray, grid: Grid) -> np.ndarray:
    """Whether each pixel's centre lies in any of the boxes, as (row, col)."""
    is_inside = np.zeros(grid.shape, bool)
    for west, south, east, north in boxes:
        rows = slice((grid.y >= north).sum(), (grid.y > south).sum())
        is_inside[rows, (grid.x <= west).sum() : (grid.x < east).sum()] = True
    return is_inside


def fill_terrain(mosaic: Mosaic, grid: Grid, terrain: np.ndarray) -> np.ndarray | None:
    """Fills `terrain` in place, and says which holes are narrow. A missing file is no hole."""
    if not np.isnan(terrain).any():
        return None
    is_hole = np.isnan(terrain) & within(mosaic.near(grid.bounds).boxes, grid)
    if not is_hole.any():
        return None
    rim = _FIRST_LOOK
    west, south, east, north = mosaic.bounds
    data = grid.part((west, south, east, north)).padded(1).bounds
    while True:
        wide = grid.part(envelope([overlap(grid.padded(rim).bounds, data) or grid.bounds, grid.bounds]))
        filled, is_narrow, is_open = (
            layer[grid.slices_in(wide)] for layer in bridged(mosaic.read(wide, bilinear=True), grid.pixel)
        )
        is_whole = rim * grid.pixel > WIDEST_ROOF or overlap(wide.bounds, data) == data
        if is_whole or not (is_open & is_hole).any():
            terrain[is_hole] = filled[is_hole]
            return is_narrow & is_hole
        rim = min(4 * rim, round(WIDEST_ROOF / grid.pixel) + 1)
