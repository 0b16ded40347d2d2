"""Reading tables between their nodes. Places count in nodes, and must lie inside the table."""

import numpy as np

from citywind.physics.compiled.jit import float_loop, inlined, loop


@inlined
def _between(start: np.float32, end: np.float32, share: np.float32) -> np.float32:
    return start + share * (end - start)


@float_loop
def bilinear(table: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """From a float32 table of (row, col, value), as (point, value)."""
    found = np.empty((len(rows), table.shape[2]), np.float32)
    for point in range(len(rows)):
        row, col = int(rows[point]), int(cols[point])
        down, right = np.float32(rows[point] - row), np.float32(cols[point] - col)
        for value in range(table.shape[2]):
            upper = table[row, col, value] + right * (table[row, col + 1, value] - table[row, col, value])
            lower = table[row + 1, col, value] + right * (table[row + 1, col + 1, value] - table[row + 1, col, value])
            found[point, value] = upper + down * (lower - upper)
    return found


@float_loop
def trilinear(table: np.ndarray, rows: np.ndarray, cols: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """From a float32 table of (row, col, level, value), as (point, value). A place may be on the last level."""
    values = table.shape[3]
    flat = table.ravel()
    per_col = table.shape[2] * values
    per_row = table.shape[1] * per_col
    found = np.empty((len(rows), values), np.float32)
    # Unsigned, so that numba need not allow for negative indices.
    above = np.uint64(values)
    beside = np.uint64(per_col)
    below = np.uint64(per_row)
    for point in range(len(rows)):
        row = int(rows[point])
        col = int(cols[point])
        level = min(int(levels[point]), table.shape[2] - 2)
        down, right = np.float32(rows[point] - row), np.float32(cols[point] - col)
        up = np.float32(levels[point] - level)
        first = np.uint64(row * per_row + col * per_col + level * values)
        for value in range(above):
            near, far = first + value, first + value + below
            lower = _between(
                _between(flat[near], flat[near + beside], right), _between(flat[far], flat[far + beside], right), down
            )
            near, far = near + above, far + above
            upper = _between(
                _between(flat[near], flat[near + beside], right), _between(flat[far], flat[far + beside], right), down
            )
            found[point, value] = _between(lower, upper, up)
    return found


@loop
def linear(tables: np.ndarray, places: np.ndarray) -> np.ndarray:
    """From tables of (value, node), at a place of (point, value) in each."""
    found = np.empty(places.shape)
    for point in range(len(places)):
        for value in range(len(tables)):
            below = 0 if np.isnan(places[point, value]) else int(places[point, value])
            step = tables[value, below + 1] - tables[value, below]
            found[point, value] = tables[value, below] + (places[point, value] - below) * step
    return found
