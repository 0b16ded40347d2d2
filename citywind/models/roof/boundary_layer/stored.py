"""The marched boundary layer on disk: a file for each sector, on a lattice that is turned to its wind."""

import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from citywind.array_files import Archive
from citywind.disk import replacing
from citywind.grid import Grid
from citywind.physics.boundary_layer import LAYERS
from citywind.physics.compass import upwind_steps
from citywind.physics.compiled.interpolation import bilinear

CHUNK = 48  # nodes along each side of a stored square
STEPS = 2**14  # in a ratio of 1. A stored 0 marks a node that was not marched.
SPEED, GUSTS = range(2)
_READ_AT_A_TIME = 3 * CHUNK  # nodes along each side


class WindFrame(NamedTuple):
    """Places in nodes, `along` one sector's wind and `across` it, from the lattice's first node."""

    lattice: Grid
    down: float  # the rows and the columns of the lattice that the wind crosses in one node along
    right: float

    def of_nodes(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Along and across, from the lattice's rows and columns."""
        return rows * self.down + cols * self.right, cols * self.down - rows * self.right

    def to_nodes(self, along: np.ndarray, across: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lattice's rows and columns."""
        return along * self.down - across * self.right, along * self.right + across * self.down

    def of_points(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Along and across, from points in the CRS."""
        lattice = self.lattice
        return self.of_nodes((lattice.north - y) / lattice.pixel - 0.5, (x - lattice.west) / lattice.pixel - 0.5)

    def to_points(self, along: np.ndarray, across: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x and y in the CRS."""
        rows, cols = self.to_nodes(along, across)
        lattice = self.lattice
        return lattice.west + (cols + 0.5) * lattice.pixel, lattice.north - (rows + 0.5) * lattice.pixel


class Patch(NamedTuple):
    """A marched rectangle of one square. `ratios` is (along, across, 2 × layer), in STEPS."""

    along: int
    across: int
    ratios: np.ndarray


def write_patches(path: Path, patches: Iterable[Patch]) -> None:
    """One sector's file: the ratios end to end, and an index of each patch's corner, its shape and its start."""
    index = []
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        with archive.open("ratios", "w", force_zip64=True) as file:
            start = 0
            for along, across, ratios in patches:
                index.append((along, across, *ratios.shape[:2], start))
                start += file.write(ratios.astype("<u2").tobytes()) // 2
        with archive.open("index.npy", "w") as file:
            np.lib.format.write_array(file, np.array(index, np.int64).reshape(-1, 5))


@dataclass(frozen=True)
class BoundaryLayer:
    folder: Path
    lattice: Grid
    sectors: int

    def frame(self, sector: int) -> WindFrame:
        """The lattice, turned to one sector's wind."""
        return WindFrame(self.lattice, *-upwind_steps(self.sectors)[sector])

    def path(self, sector: int) -> Path:
        """The file of one sector."""
        return self.folder / f"{sector}.npz"

    def profiles(self, sector: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """The speed and the gusts at each point, divided by open country's, as (point, 2, layer).

        They are NaN far from any data.
        """
        if not len(x):
            return np.empty((0, 2, LAYERS), np.float32)
        along, across = self.frame(sector).of_points(x, y)
        along = along - 0.5  # a node holds the air that leaves its own 50 m
        found = np.empty((len(x), 2 * LAYERS), np.float32)
        groups = (along - along.min()) // _READ_AT_A_TIME * 2**20 + (across - across.min()) // _READ_AT_A_TIME
        with Archive(self.path(sector)) as stored:
            index = stored["index"]
            ratios = stored.mapped("ratios").view("<u2")
        for in_group in (groups == group for group in np.unique(groups)):
            found[in_group] = _interpolated(index, ratios, along[in_group], across[in_group])
        return found.reshape(len(x), 2, LAYERS)


def _interpolated(index: np.ndarray, ratios: np.ndarray, along: np.ndarray, across: np.ndarray) -> np.ndarray:
    first, last = (np.floor([end(along), end(across)]).astype(int) for end in (np.min, np.max))
    table = np.zeros((*last + 2 - first, 2 * LAYERS + 1), np.float32)
    is_near = ((index[:, :2] < last + 2) & (index[:, :2] + index[:, 2:4] > first)).all(axis=1)
    for corner, shape, (at,) in zip(*np.split(index[is_near], [2, 4], axis=1), strict=True):
        values = ratios[at : at + shape.prod() * 2 * LAYERS].reshape(*shape, -1)
        start, stop = np.maximum(corner, first), np.minimum(corner + shape, last + 2)
        table[*map(slice, start - first, stop - first), :-1] = values[*map(slice, start - corner, stop - corner)]
    table[..., -1] = table[..., 0] == 0
    found = bilinear(table, along - first[0], across - first[1])
    found[found[:, -1] > 0] = np.nan
    return found[:, :-1] * np.float32(1 / STEPS)
