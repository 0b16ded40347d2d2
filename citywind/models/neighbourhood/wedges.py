"""What lies upwind of each cell: sums pooled over 5 km, and the distance to the city's edge.

The functions take layers with `fetch_margin(cells)` more cells on every side, and answer for the cells inside.
"""

import math
from collections.abc import Iterator

import numpy as np

from citywind.grid import Grid, fetch_margin
from citywind.physics.compass import angle_between, sector_centres
from citywind.physics.constants import FETCH

_HALF_WEDGE = 22.5  # degrees
_LONGEST_GAP = 1000.0  # m: a park or a river that is narrower does not end the city


def _wedge_rows(cells: Grid, direction: float) -> Iterator[tuple[int, int, int]]:
    """The wedge as (row, first column, width), in a square whose centre is the cell itself."""
    reach = fetch_margin(cells)
    south, east = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    bearing = np.degrees(np.arctan2(east, -south))
    inside = np.abs(angle_between(bearing, direction)) <= _HALF_WEDGE + 1e-9
    inside &= np.hypot(east, south) * cells.pixel <= FETCH + 1e-6
    inside[reach, reach] = True
    for row in np.flatnonzero(inside.any(axis=1)):
        yield int(row), int(inside[row].argmax()), int(inside[row].sum())


class WedgePool:
    """Pools over the upwind wedge. Results are (row, col, sector)."""

    def __init__(self, cells: Grid, sectors: int) -> None:
        self.shape = cells.shape
        self.wedges = [list(_wedge_rows(cells, direction)) for direction in sector_centres(sectors)]

    def _shifted(self, layer: np.ndarray, row: int, col: int) -> np.ndarray:
        return layer[row : row + self.shape[0], col : col + self.shape[1]]

    def total(self, layer: np.ndarray) -> np.ndarray:
        """`layer` is (row, col, 1), or has a value for each sector."""
        running = np.pad(np.moveaxis(layer, -1, 0).cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        totals = np.zeros((len(self.wedges), *self.shape))
        for sector, wedge in enumerate(self.wedges):
            running_sums = running[sector % len(running)]
            for row, col, width in wedge:
                totals[sector] += self._shifted(running_sums, row, col + width) - self._shifted(running_sums, row, col)
        return np.moveaxis(totals, 0, -1)

    def largest(self, layer: np.ndarray) -> np.ndarray:
        """The greatest value in each wedge. `layer` is (row, col, 1)."""
        # spans[n] holds the largest of each 2ⁿ cells eastwards, and any run is two of those that overlap.
        spans = [layer[..., 0]]
        while 2 ** len(spans) <= max(width for wedge in self.wedges for *_, width in wedge):
            half = 2 ** (len(spans) - 1)
            spans.append(np.maximum(spans[-1][:, :-half], spans[-1][:, half:]))
        largest = np.zeros((len(self.wedges), *self.shape))
        for sector, wedge in enumerate(self.wedges):
            for row, col, width in wedge:
                level = width.bit_length() - 1
                for start in col, col + width - 2**level:
                    np.maximum(largest[sector], self._shifted(spans[level], row, start), out=largest[sector])
        return np.moveaxis(largest, 0, -1)


class GridPool:
    """Pools over the squares of a fixed 5 km grid. Results are (square's row, square's col, sector or 1)."""

    def __init__(self, cells: Grid) -> None:
        self.cells = cells
        self.wide = cells.padded(fetch_margin(cells))
        self.grid = Grid.covering(cells.crs, cells.bounds, FETCH)

    def _pooled(self, operation: np.ufunc, layer: np.ndarray) -> np.ndarray:
        rows, cols = self.grid.index(*self.wide.centres())
        inside = (rows >= 0) & (rows < self.grid.rows) & (cols >= 0) & (cols < self.grid.cols)
        pooled = np.zeros((*self.grid.shape, layer.shape[-1]))
        operation.at(pooled, (rows[inside], cols[inside]), layer[inside])
        return pooled

    def total(self, layer: np.ndarray) -> np.ndarray:
        """The sum in each square. `layer` is (row, col, sector or 1)."""
        return self._pooled(np.add, layer)

    def largest(self, layer: np.ndarray) -> np.ndarray:
        """The greatest value in each square."""
        return self._pooled(np.maximum, layer)

    def on_cells(self, pooled: np.ndarray) -> np.ndarray:
        """Each cell's value, from that of its square."""
        return pooled[self.grid.index(*self.cells.centres())]


def _walk(
    is_city: np.ndarray, is_known: np.ndarray, starts: np.ndarray, direction: float, cell: float
) -> tuple[np.ndarray, np.ndarray]:
    """From each start, the distance to the last city cell's far side, and whether the data ended after it."""
    upwind = np.array([-math.cos(math.radians(direction)), math.sin(math.radians(direction))])
    stride = cell / np.abs(upwind).max()
    reach = np.zeros(len(starts))
    gap = np.zeros(len(starts))
    ran_out = np.zeros(len(starts), bool)
    walking = np.arange(len(starts))
    step = 0
    while len(walking):
        rows, cols = (starts[walking] + np.rint((step * upwind * stride / cell).round(9)).astype(int)).T
        place = rows.clip(0, is_city.shape[0] - 1), cols.clip(0, is_city.shape[1] - 1)
        in_city = is_city[place]
        reach[walking[in_city]] = (step + 0.5) * stride
        gap[walking] = np.where(in_city, 0, gap[walking] + stride)
        ran_out[walking] = ~in_city & (ran_out[walking] | ~is_known[place])
        walking = walking[gap[walking] < _LONGEST_GAP - 1e-6]
        step = step + 1
    return reach, ran_out & (reach > 0)


def edge_distances(
    cells: Grid, wide: Grid, sectors: int, is_city: np.ndarray, is_known: np.ndarray, city_extends: float
) -> tuple[np.ndarray, np.ndarray]:
    """The distance to the city's upwind edge as (row, col, sector), and where the city was assumed to go on.

    The layers are on `wide` and its margin, and the answers are for the `cells` within it.
    """
    starts = np.argwhere(np.ones(cells.shape, bool)) + cells.offset_in(wide) + fetch_margin(cells) + 1
    fenced = np.pad(is_city, 1), np.pad(is_known, 1)  # a walk that leaves the layers stays on this unknown rim
    walks = [_walk(*fenced, starts, direction, cells.pixel) for direction in sector_centres(sectors)]
    reach, is_extended = (np.stack(parts, axis=-1).reshape(*cells.shape, sectors) for parts in zip(*walks, strict=True))
    return np.maximum(reach + city_extends * is_extended, cells.pixel / 2), is_extended
