"""What stands around a site: the stored surface, on terrain that is levelled by taking away its general slope."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from citywind.grid import Grid, buffer
from citywind.models.interface import WindModel
from citywind.store.surface_tiles import BUILDING, NO_DATA, STEPS_PER_METRE, TREE

CROWN_DRAG = 0.3  # per m: a drag coefficient of 0.2 times 1.5 m² of leaves in each m³ of crown
HEDGE_DRAG = 0.9  # a thin row of trees is a clipped hedge or a windbreak, which is about three times as dense
_THICKEST_HEDGE = 3.0  # m
_TERRAIN_BLUR = 2.5  # pixels: open ground is stored at every fifth


class Columns(NamedTuple):
    """What stands at some places. `buildings` and `trees` are heights in m above the `relief`."""

    relief: np.ndarray
    buildings: np.ndarray
    trees: np.ndarray
    foliage_drag: np.ndarray  # per m


@dataclass(frozen=True)
class Ground:
    """The `columns` on a `grid` around the site at `x` and `y`.

    The relief is the terrain above a plane through the site's ground, which rises by `slope` to the east and north.
    The wind follows such a slope, so the simulation leaves it out, and takes its effect from the model of hills.
    """

    x: float
    y: float
    grid: Grid
    columns: Columns
    slope: tuple[float, float]

    @classmethod
    def around(cls, model: WindModel, x: float, y: float, reach: float) -> Self:
        """The ground within `reach` m of a site, each way."""
        city = model.city
        grid = city.surface.grid.part(buffer((x, y, x, y), reach))
        stored = city.surface.read(grid)
        surface = model.surface_on(grid)
        heights = surface.heights_2cm / STEPS_PER_METRE
        is_tree = surface.classes == TREE
        side = int(_THICKEST_HEDGE / grid.pixel) + 1
        is_broad = ndimage.binary_opening(is_tree, np.ones((side, side), bool))
        is_hedge = is_tree & ~ndimage.binary_dilation(is_broad, iterations=side)

        east, north = grid.centres()
        altitudes = city.surface.sample(east, north).terrain.astype(float)
        altitude = float(altitudes[grid.index(x, y)])
        is_known = stored.classes != NO_DATA
        terms = np.stack([east - x, north - y, np.ones(grid.shape)], axis=-1)
        plane = np.linalg.lstsq(terms[is_known], altitudes[is_known] - altitude, rcond=None)[0]
        relief = np.where(is_known, altitudes - altitude - terms[..., :2] @ plane[:2], plane[2])
        relief = np.where(stored.classes == BUILDING, relief, ndimage.gaussian_filter(relief, _TERRAIN_BLUR))
        columns = Columns(
            relief,
            heights * (surface.classes == BUILDING),
            heights * is_tree,
            np.where(is_hedge, HEDGE_DRAG, CROWN_DRAG),
        )
        return cls(x, y, grid, columns, (float(plane[0]), float(plane[1])))

    def at(self, x: np.ndarray, y: np.ndarray) -> Columns:
        """The columns at points. Beyond the grid they are those of its edge."""
        rows, cols = (
            index.clip(0, side - 1) for index, side in zip(self.grid.index(x, y), self.grid.shape, strict=True)
        )
        return Columns(*(layer[rows, cols] for layer in self.columns))

    def plane(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """How far the general slope lies above the site's ground, in m."""
        return self.slope[0] * (x - self.x) + self.slope[1] * (y - self.y)
