"""The box of cells around a site, turned so that one direction's wind blows along it."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from citywind.physics.boundary_layer import TRUNK_SHARE
from citywind.physics.constants import VON_KARMAN
from citywind.simulation.collision import AIR, OPEN, SLIP, SOLID
from citywind.simulation.ground import Columns, Ground

SURFACE_ROUGHNESS = 0.05  # m: the roughness length of paving, lawns and roofs, with their small clutter
OPEN_LAYERS = 3  # cells along the top, the sides and the outlet. Air that buildings push aside leaves through them.
_RUN_UP = 1.3  # radii that the box reaches upwind
_CLEAR_CELLS = 6  # behind the inlet, in which nothing stands
_SAMPLES = (-1 / 3, 0, 1 / 3)  # of a cell, each way from its centre, at which the surface is read


class Size(NamedTuple):
    """In m: the radius within which the wind is wanted, the box's top above the site's ground, and a cell's side."""

    radius: float
    top: float
    cell: float

    @property
    def upwind(self) -> int:
        """The cells between the inlet and the site."""
        return math.ceil(_RUN_UP * self.radius / self.cell) + _CLEAR_CELLS

    @property
    def beside(self) -> int:
        """The cells between the site and each side, or the outlet."""
        return math.ceil(self.radius / self.cell) + OPEN_LAYERS + 1

    @property
    def reach(self) -> float:
        """How far the box's furthest corner is from the site, in m."""
        return self.cell * math.hypot(self.upwind, self.beside)

    def shape(self, floor: float = 0.0) -> tuple[int, int, int]:
        """Along the wind, across it and upward, for a floor that lies this many m above the site's ground."""
        return self.upwind + self.beside, 2 * self.beside, math.ceil((self.top - floor) / self.cell) + OPEN_LAYERS + 2


def wall_drag(cell: float) -> float:
    """The stress on a level surface over the squared speed in the cell above it, by the log law."""
    return (VON_KARMAN / math.log1p(cell / 2 / SURFACE_ROUGHNESS)) ** 2


def kinds_and_drags(solid: np.ndarray, levels: int, foliage: np.ndarray, cell: float) -> tuple[np.ndarray, np.ndarray]:
    """A lattice's cells as (x, y, z), under a lid. Level 0 is the floor, and `solid` more levels stand on it.

    The air slides over the top of each column, and the drag of the cell above stands for its friction. That drag does
    not grow with the cell, as a solid wall's does. `foliage` is the drag of each cell's leaves, per cell.
    """
    above = np.arange(levels) - solid[..., None]
    kinds = np.select([above < 0, above == 0], [SOLID, SLIP], AIR).astype(np.uint8)
    kinds[..., -1] = SLIP
    return kinds, (foliage + wall_drag(cell) * (above == 1)) * (kinds == AIR)


@dataclass(frozen=True)
class Domain:
    """x runs downwind and y to its left. `direction` is where the wind comes from, in degrees from grid north."""

    ground: Ground
    size: Size
    direction: float

    @property
    def downwind(self) -> complex:
        """One unit along x, as east + north i."""
        return complex(np.round(-1j * np.exp(-1j * np.radians(self.direction)), 12))

    def to_map(self, along: np.ndarray, across: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Easting and northing, from places in cells. A cell's centre has its index as its place."""
        size = self.size
        offsets = (along + 0.5 - size.upwind + 1j * (across + 0.5 - size.beside)) * size.cell * self.downwind
        return self.ground.x + offsets.real, self.ground.y + offsets.imag

    def from_map(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The reverse of `to_map`."""
        places = (x - self.ground.x + 1j * (y - self.ground.y)) / self.downwind / self.size.cell
        return places.real + self.size.upwind - 0.5, places.imag + self.size.beside - 0.5

    @cached_property
    def _sampled(self) -> Columns:
        """Each as (sample, x, y)."""
        along, across = np.indices(self.size.shape()[:2])
        steps = np.array(list(itertools.product(_SAMPLES, repeat=2)))[..., None, None]
        columns = self.ground.at(*self.to_map(along + steps[:, 0], across + steps[:, 1]))
        is_kept = along >= _CLEAR_CELLS
        return columns._replace(buildings=columns.buildings * is_kept, trees=columns.trees * is_kept)

    @cached_property
    def floor(self) -> float:
        """The height of the floor above the site's ground, in m. The site's ground lies on a whole level."""
        return self.size.cell * round(float(self._sampled.relief.min()) / self.size.cell)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.size.shape(self.floor)

    @cached_property
    def tops(self) -> np.ndarray:
        """The true height of each column's ground or roof above the floor, in cells."""
        return (np.median(self._sampled.relief + self._sampled.buildings, axis=0) - self.floor) / self.size.cell

    @cached_property
    def solid(self) -> np.ndarray:
        """The same in whole cells, as the lattice has it."""
        return np.floor(self.tops + 0.5).astype(int)

    @property
    def is_built(self) -> np.ndarray:
        return np.median(self._sampled.buildings, axis=0) > 0

    def _foliage(self) -> np.ndarray:
        """The drag of the leaves in each cell. A cell that a crown partly fills has that part of its drag."""
        cell = self.size.cell
        foliage = np.zeros(self.shape, np.float32)
        for relief, _, trees, drag in zip(*self._sampled, strict=True):
            has_tree = trees > 0
            above_ground = np.arange(self.shape[2]) - ((relief[has_tree] - self.floor) / cell)[:, None]
            top = trees[has_tree, None] / cell
            filled = np.minimum(above_ground, top) - np.maximum(above_ground - 1, TRUNK_SHARE * top)
            foliage[has_tree] += filled.clip(0) * drag[has_tree, None] * cell / len(_SAMPLES) ** 2
        return foliage

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The kinds and the drags of the lattice."""
        kinds, drags = kinds_and_drags(self.solid, self.shape[2], self._foliage(), self.size.cell)
        is_inside = np.zeros(self.shape, bool)
        is_inside[1:-OPEN_LAYERS, OPEN_LAYERS:-OPEN_LAYERS, : -OPEN_LAYERS - 1] = True
        kinds[(kinds == AIR) & ~is_inside] = OPEN
        return kinds, drags
