"""Some of a grid's cells, and laying their values out on it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from citywind.grid import Grid

PIECE = 256  # cells along a side
MOST_HELD_WHOLE = 1_000_000  # cells


@dataclass(frozen=True)
class SparseCells:
    """Some cells of a grid. Their values have the cell as their last axis, and are NaN elsewhere once laid out."""

    grid: Grid
    cells: np.ndarray  # flat indices

    def whole(self, values: np.ndarray) -> np.ndarray:
        """Values of (..., cell) laid out as (..., row, col)."""
        laid = np.full((*values.shape[:-1], self.grid.rows * self.grid.cols), np.nan, np.float32)
        laid[..., self.cells] = values
        return laid.reshape(*values.shape[:-1], *self.grid.shape)

    @cached_property
    def _pieces(self) -> list[tuple["SparseCells", np.ndarray]]:
        rows, cols = np.divmod(self.cells, self.grid.cols)
        found = []
        for (down, across), members in pd.Series(rows).groupby([rows // PIECE, cols // PIECE]).indices.items():
            piece = self.grid.tile_at(down * PIECE, across * PIECE, PIECE)
            found.append((SparseCells(piece, rows[members] % PIECE * piece.cols + cols[members] % PIECE), members))
        return found

    def pieces(self, values: np.ndarray) -> Iterator[tuple[Grid, np.ndarray]]:
        """The values laid out a square at a time, leaving out squares that hold none."""
        return ((piece.grid, piece.whole(values[..., members])) for piece, members in self._pieces)

    def merged(self, values: np.ndarray, side: int) -> np.ndarray:
        """Values of (band, cell) as means over squares of `side` cells."""
        coarse = self.grid.with_pixel(side * self.grid.pixel)
        rows, cols = np.divmod(self.cells, self.grid.cols)
        squares, members = np.unique(rows // side * coarse.cols + cols // side, return_inverse=True)
        return SparseCells(coarse, squares).whole(
            np.array([np.bincount(members, band) for band in values]) / np.bincount(members)
        )
