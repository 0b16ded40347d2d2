"""Heights above ground on any window, from whichever surface files the user has."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from citywind.grid import Bounds, Grid, buffer, touching
from citywind.inputs.surface.holes import WIDEST_ROOF, fill_terrain, within
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.point_cloud import PointCloud


class Heights(NamedTuple):
    """Metres, NaN where unknown. `terrain` is an altitude; the others are above it."""

    surface: np.ndarray
    terrain: np.ndarray | None
    canopy: np.ndarray | None
    is_water: np.ndarray | None = None  # a narrow hole in the terrain, where the surface has none either


@dataclass(frozen=True)
class Lidar:
    """With no `surface`, the ground is bare until footprints are extruded on it."""

    surface: Mosaic | PointCloud | None
    is_above_ground: bool
    terrain: Mosaic | None
    canopy: Mosaic | None
    gaps_are_ground: bool = False
    extent: Bounds | None = None  # of the footprints, beyond which they tell nothing

    def reaches(self, bounds: Bounds) -> bool:
        """Whether any surface file overlaps `bounds`. Bare ground reaches everywhere."""
        return self.surface is None or len(touching(self.surface.boxes, bounds)) > 0

    def near(self, bounds: Bounds) -> Self:
        """With only the files that a task within `bounds` needs."""
        return replace(
            self,
            surface=self.surface and self.surface.near(bounds),
            terrain=self.terrain and self.terrain.near(buffer(bounds, WIDEST_ROOF + 200)),
            canopy=self.canopy and self.canopy.near(bounds),
        )

    def read(self, grid: Grid) -> Heights:
        """The layers on a window, each as (row, col)."""
        terrain = self.terrain.read(grid, bilinear=True) if self.terrain else None
        is_water = fill_terrain(self.terrain, grid, terrain) if self.terrain and terrain is not None else None
        canopy = self.canopy.read(grid) if self.canopy else None
        if self.surface is None:
            west, south, east, north = self.extent or grid.bounds
            is_known = np.outer((grid.y > south) & (grid.y < north), (grid.x > west) & (grid.x < east))
            return Heights(np.where(is_known, np.float32(0), np.float32(np.nan)), terrain, canopy)
        if isinstance(self.surface, PointCloud):
            surface, ground, vegetation = self.surface.read(grid)
            terrain = ground if terrain is None and not self.is_above_ground else terrain
            canopy = (vegetation if self.is_above_ground else vegetation - terrain) if canopy is None else canopy
        else:
            surface = self.surface.read(grid)
        if not self.is_above_ground:
            surface -= terrain
        if self.gaps_are_ground:
            surface[np.isnan(surface) & within(self.surface.boxes, grid)] = 0
        if is_water is not None:
            is_water &= np.isnan(surface) & within(self.surface.boxes, grid)
        return Heights(surface, terrain, canopy, is_water)
