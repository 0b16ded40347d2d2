"""A layer too large for memory, as a file for each block of a grid that holds any of it."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from citywind.array_files import map_array
from citywind.disk import replacing
from citywind.grid import Bounds, Grid, overlap


@dataclass(frozen=True)
class BlockStore:
    """Arrays are float32, as (row, col, value). Blocks may lie beyond the grid, and trailing zeros are not stored."""

    folder: Path
    grid: Grid
    side: int  # pixels

    def blocks_under(self, bounds: Bounds) -> list[Grid]:
        """The blocks that overlap `bounds`, whether or not they are stored."""
        window = self.grid.part(bounds)
        starts = (
            range(start // self.side * self.side, start + count, self.side)
            for start, count in zip(window.offset_in(self.grid), window.shape, strict=True)
        )
        return [self.grid.window(row, col, self.side, self.side) for row, col in itertools.product(*starts)]

    def _path(self, block: Grid) -> Path:
        return self.folder / "{}_{}.npy".format(*block.offset_in(self.grid))

    def write(self, block: Grid, values: np.ndarray) -> None:
        """Stores one whole block."""
        used = np.flatnonzero(values.any(axis=(0, 1))).max(initial=0) + 1
        self.folder.mkdir(parents=True, exist_ok=True)
        with replacing(self._path(block)) as path:
            np.save(path, values[..., :used].astype(np.float32))

    def opened(self, block: Grid) -> np.ndarray | None:
        """One block, of which only what is used gets read. None if it is not stored."""
        return np.asarray(map_array(path)) if (path := self._path(block)).exists() else None

    def read(
        self, window: Grid, most: int | None = None, opened: Callable[[Grid], np.ndarray | None] | None = None
    ) -> np.ndarray:
        """Any window, with 0 where nothing is stored. It has as many values as any of its blocks, or the `most`.

        A caller that reads many windows may give a cached `opened`.
        """
        blocks = self.blocks_under(window.bounds)
        stored = {block: values for block in blocks if (values := (opened or self.opened)(block)) is not None}
        found = np.zeros(
            (*window.shape, most or max((array.shape[2] for array in stored.values()), default=1)), np.float32
        )
        for block, values in stored.items():
            shared = self.grid.part(overlap(block.bounds, window.bounds) or block.bounds)
            found[*shared.slices_in(window), : values.shape[2]] = values[*shared.slices_in(block), :most]
        return found
