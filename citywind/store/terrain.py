"""The terrain on a coarse lattice, for hills. Each piece keeps weighted sums, so that pieces join without a seam."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from citywind.array_files import map_array
from citywind.disk import replacing
from citywind.grid import Bounds, Grid, buffer, overlap, touching

SPACING = 25.0  # m
SAMPLE_SPACING = 10.0  # m between the altitudes that are averaged
HILL_REACH = 3000.0  # m: terrain further off than this has no effect


def _tent(nodes: np.ndarray, places: np.ndarray) -> np.ndarray:
    return np.maximum(1 - np.abs(nodes[:, None] - places) / SPACING, 0)


@dataclass(frozen=True)
class Terrain:
    folder: Path
    lattice: Grid  # its pixel centres are the nodes, which go on beyond it

    @classmethod
    def of(cls, folder: Path, cells: Grid) -> Self:
        """On a lattice that starts at the corner of the `cells`."""
        return cls(folder, cells.with_pixel(SPACING))

    def write(self, piece: Grid, city: Grid, altitudes: np.ndarray) -> None:
        """Stores the altitudes of `piece`, a window of `city`. The city's corner decides which pixels are sampled."""
        stride = max(round(SAMPLE_SPACING / piece.pixel), 1)
        rows, cols = (slice(-start % stride, None, stride) for start in piece.offset_in(city))
        samples = altitudes[rows, cols].astype(float)
        if not (is_known := np.isfinite(samples)).any():
            return
        nodes = self.lattice.part(piece.bounds).padded(1)
        down, across = _tent(nodes.y, piece.y[rows]), _tent(nodes.x, piece.x[cols]).T
        weights = np.outer(down.sum(axis=1), across.sum(axis=0)) if is_known.all() else down @ is_known @ across
        self.folder.mkdir(exist_ok=True)
        name = "_".join(map(str, (*nodes.offset_in(self.lattice), *nodes.shape, *piece.offset_in(city))))
        with replacing(self.folder / f"at_{name}.npy") as path:
            np.save(path, [down @ np.where(is_known, samples, 0) @ across, weights])

    def files(self) -> list[Path]:
        """Its pieces. There are none if the run had no terrain."""
        return sorted(self.folder.glob("at_*.npy"))

    @cached_property
    def _pieces(self) -> tuple[list[Path], np.ndarray]:
        paths = self.files()
        boxes = [self.lattice.window(*map(int, path.stem.split("_")[1:5])).bounds for path in paths]
        return paths, np.reshape(boxes, (-1, 4))

    def __getstate__(self) -> dict[str, Any]:
        """Leaves the list of pieces out of a task, unless `near` has made it a short one."""
        return {name: value for name, value in vars(self).items() if name != "_pieces" or "_is_part" in vars(self)}

    def near(self, bounds: Bounds) -> Self:
        """The terrain around one task's bounds, so that the task need not list the pieces of a whole country."""
        paths, boxes = self._pieces
        part = replace(self)
        selected = touching(boxes, buffer(bounds, 3 * HILL_REACH))
        vars(part).update(_pieces=([paths[index] for index in selected], boxes[selected]), _is_part=True)
        return part

    def read(self, window: Grid) -> np.ndarray:
        """Altitudes in m at the nodes of a window of the lattice, NaN where there are none."""
        sums = np.zeros((2, *window.shape))
        paths, boxes = self._pieces
        for index in touching(boxes, window.bounds):
            path = paths[index]
            piece = self.lattice.part(boxes[index])
            if shared := overlap(piece.bounds, window.bounds):
                part = self.lattice.part(shared)
                sums[:, *part.slices_in(window)] += map_array(path)[:, *part.slices_in(piece)]
        # Rounding hides the order in which the pieces were added.
        return np.round(sums[0] / np.where(sums[1] > 1e-9, sums[1], np.nan) + 1e-7, 3)
