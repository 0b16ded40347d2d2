"""Many files of points, read as the surface, the terrain and the vegetation on any window."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from rasterio.fill import fillnodata

from citywind.array_files import map_array
from citywind.grid import Bounds, Grid, area, buffer, overlap, touching
from citywind.inputs.crs import height_unit, reproject_bounds
from citywind.inputs.surface.holes import bridged
from citywind.inputs.surface.point_layers import LAYERS, SIDE, STRAY_BY, merge, reduced, stray_ground
from citywind.inputs.surface.points import PointFile, has_building_class, points_in

TERRAIN_REACH = 150.0  # m: how far ground points reach under a roof
_STRAY_REACH = 24.0  # m
_POINTS_IN_A_PART = 20_000_000
_POINTS_IN_A_QUERY = 4_000_000


@dataclass(frozen=True)
class GriddedPoints:
    """Squares of reduced points on disk. `index` has the row, column, file and position of each."""

    folder: Path
    grid: Grid
    index: np.ndarray

    def near(self, bounds: Bounds) -> Self:
        """With only the squares that overlap `bounds`."""
        squares = self.grid.with_pixel(SIDE * self.grid.pixel)
        part = squares.part(bounds)
        places = self.index[:, :2] - part.offset_in(squares)
        return replace(self, index=self.index[((places >= 0) & (places < part.shape)).all(axis=1)])

    def add_to(self, layers: np.ndarray, grid: Grid) -> None:
        for row, col, file, position in self.near(grid.bounds).index:
            stored = map_array(self.folder / f"{file}.npy")[position]
            merge(layers, grid, self.grid.window(row * SIDE, col * SIDE, SIDE, SIDE), stored)


def parts_of(file: PointFile, grid: Grid) -> Iterator[range | Bounds]:
    """What to decode of a file for a grid: runs of all its points, or by its index only boxes that the grid needs."""
    wanted = overlap(file.bounds, reproject_bounds(grid.bounds, grid.crs, str(file.crs)))
    if not file.is_indexed or not wanted or area(wanted) > 0.8 * area(file.bounds):
        numbers = range(file.count)
        length = _POINTS_IN_A_PART if file.can_seek else file.count
        yield from (numbers[start : start + length] for start in numbers[::length])
        return
    across = math.ceil(math.sqrt(file.count * area(wanted) / area(file.bounds) / _POINTS_IN_A_QUERY))
    xs, ys = (itertools.pairwise(np.linspace(wanted[axis], wanted[axis + 2], across + 1)) for axis in (0, 1))
    yield from ((west, south, east, north) for (west, east), (south, north) in itertools.product(xs, ys))


@dataclass(frozen=True)
class PointCloud:
    files: tuple[PointFile, ...]
    boxes: np.ndarray  # each file's bounds in the working CRS
    has_buildings: bool  # if so, only points classed as such are roof
    gridded: GriddedPoints | None = None

    @classmethod
    def of(cls, files: list[PointFile], assumed_crs: str, crs: str, unit: float | None) -> Self:
        """For reading in `crs`. `unit` is metres per unit of height, where the user has given one."""
        placed = tuple(
            replace(
                file,
                crs=file.crs or assumed_crs,
                unit=unit or file.unit or height_unit(file.definition or assumed_crs)[0],
            )
            for file in files
        )
        return cls(
            placed,
            np.array([reproject_bounds(file.bounds, str(file.crs), crs) for file in placed]),
            has_building_class(files),
        )

    def near(self, bounds: Bounds) -> Self:
        """With only the files that a task within `bounds` needs."""
        bounds = buffer(bounds, 2 * TERRAIN_REACH)
        selected = touching(self.boxes, bounds)
        gridded = self.gridded and self.gridded.near(bounds)
        return replace(
            self, files=tuple(self.files[index] for index in selected), boxes=self.boxes[selected], gridded=gridded
        )

    def _layers(self, grid: Grid) -> np.ndarray:
        layers = np.full((LAYERS, *grid.shape), np.nan, np.float32)
        if self.gridded and self.gridded.grid.pixel == grid.pixel:
            self.gridded.add_to(layers, grid)
            return layers
        for file in (self.files[index] for index in touching(self.boxes, grid.bounds)):
            chunks = (chunk for part in parts_of(file, grid) for chunk in points_in(file, part))
            for places, squares in reduced(chunks, file, grid, self.has_buildings):
                for (row, col), square in zip(places, squares, strict=True):
                    merge(layers, grid, grid.window(row * SIDE, col * SIDE, SIDE, SIDE), square)
        return layers

    def read(self, grid: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Altitudes on `grid`, NaN where unknown: the surface without vegetation, the terrain, and the vegetation."""
        reach = math.ceil(TERRAIN_REACH / grid.pixel)
        wide = grid.padded(reach + 1)
        surface, ground, vegetation, to_ground, to_roof = self._layers(wide)
        is_stray = stray_ground(ground, max(round(_STRAY_REACH / grid.pixel), 4))
        surface[is_stray & ~(np.abs(surface - ground) > STRAY_BY)] = np.nan
        ground[is_stray] = np.nan
        to_ground[is_stray] = np.nan
        surface = np.where(to_ground < to_roof, ground, surface)  # or else every roof would grow by a pixel
        terrain = fillnodata(ground, mask=np.isfinite(ground), max_search_distance=reach)
        if (np.isnan(terrain) & np.isfinite(surface)).any():
            terrain = np.where(np.isfinite(surface), bridged(terrain, grid.pixel)[0], terrain)
        surface = np.where(np.isnan(surface) & np.isfinite(vegetation), terrain, surface)
        inner = grid.slices_in(wide)
        return surface[inner].copy(), terrain[inner].copy(), vegetation[inner].copy()
