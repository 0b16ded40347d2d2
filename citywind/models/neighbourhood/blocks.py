"""The blocks of cells in which the wind is modelled, so that a country needs no more memory than a city."""

import math

import numpy as np

from citywind.grid import Grid, buffer, fetch_margin, overlap

_MOST_VALUES = 200_000  # cells × sectors


def around(block: Grid, reach: float, cells: Grid) -> Grid:
    """The block and what lies within `reach` m of it, as far as the cells go."""
    return cells.part(overlap(buffer(block.bounds, reach), cells.bounds) or block.bounds)


def blocks_with_data(cells: Grid, has_data: np.ndarray, sectors: int) -> list[Grid]:
    """Windows of the cells that hold all the data. `has_data` is (row, col)."""
    if cells.rows * cells.cols * sectors <= _MOST_VALUES:
        return [cells]
    blocks = []
    for block in cells.tiles(math.isqrt(_MOST_VALUES // sectors)):
        rows, cols = np.nonzero(has_data[block.slices_in(cells)])
        if len(rows):
            blocks.append(block.window(rows.min(), cols.min(), int(np.ptp(rows)) + 1, int(np.ptp(cols)) + 1))
    return blocks


def with_margin(layer: np.ndarray, cells: Grid, block: Grid) -> np.ndarray:
    """A layer of the cells, on a block and its margin of fetch. It is 0 beyond the cells."""
    wide = block.padded(fetch_margin(cells))
    shared = around(wide, 0, cells)
    found = np.zeros(wide.shape, layer.dtype)
    found[shared.slices_in(wide)] = layer[shared.slices_in(cells)]
    return found


def cover_of(fractions: dict[str, np.ndarray] | None, cells: Grid, block: Grid) -> dict[str, np.ndarray] | None:
    """Cuts land cover on the cells and their margin down to one block and its margin."""
    part = block.padded(fetch_margin(cells)).slices_in(cells.padded(fetch_margin(cells)))
    return fractions and {name: share[part] for name, share in fractions.items()}
