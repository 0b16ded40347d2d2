"""North-up grids of square pixels in a metric CRS."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
from rasterio.transform import Affine

from citywind.physics.constants import FETCH

Bounds: TypeAlias = tuple[float, float, float, float]
"""West, south, east, north."""


def overlap(first: Bounds, second: Bounds) -> Bounds | None:
    """The box that both share, or None if it has no area."""
    west, south = max(first[0], second[0]), max(first[1], second[1])
    east, north = min(first[2], second[2]), min(first[3], second[3])
    return (west, south, east, north) if west < east and south < north else None


def envelope(boxes: np.ndarray | list[Bounds]) -> Bounds:
    """The smallest box around boxes of shape (box, 4). NaN is ignored."""
    west, south, east, north = np.asarray(boxes).T
    return float(np.nanmin(west)), float(np.nanmin(south)), float(np.nanmax(east)), float(np.nanmax(north))


def touching(boxes: np.ndarray, bounds: Bounds) -> np.ndarray:
    """The indices of the boxes that overlap `bounds`."""
    west, south, east, north = bounds
    return np.flatnonzero((boxes[:, 0] < east) & (boxes[:, 2] > west) & (boxes[:, 1] < north) & (boxes[:, 3] > south))


def buffer(bounds: Bounds, margin: float) -> Bounds:
    """The box with `margin` added on every side, in its own units."""
    return bounds[0] - margin, bounds[1] - margin, bounds[2] + margin, bounds[3] + margin


def area(bounds: Bounds) -> float:
    """The area of a box, in its units squared."""
    return (bounds[2] - bounds[0]) * (bounds[3] - bounds[1])


@dataclass(frozen=True)
class Grid:
    crs: str
    west: float
    north: float
    pixel: float
    rows: int
    cols: int

    @classmethod
    def covering(cls, crs: str, bounds: Bounds, pixel: float) -> Self:
        """The smallest grid over `bounds` whose corners lie on multiples of the pixel size."""
        west, south = (math.floor(edge / pixel + 1e-6) for edge in bounds[:2])
        east, north = (math.ceil(edge / pixel - 1e-6) for edge in bounds[2:])
        return cls(crs, west * pixel, north * pixel, pixel, max(north - south, 1), max(east - west, 1))

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.cols

    @property
    def bounds(self) -> Bounds:
        return self.west, self.north - self.rows * self.pixel, self.west + self.cols * self.pixel, self.north

    @property
    def centre(self) -> tuple[float, float]:
        return self.west + self.cols * self.pixel / 2, self.north - self.rows * self.pixel / 2

    @property
    def transform(self) -> Affine:
        return Affine(self.pixel, 0, self.west, 0, -self.pixel, self.north)

    @property
    def x(self) -> np.ndarray:
        return self.west + (np.arange(self.cols) + 0.5) * self.pixel

    @property
    def y(self) -> np.ndarray:
        return self.north - (np.arange(self.rows) + 0.5) * self.pixel

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """x and y of every pixel."""
        x, y = np.meshgrid(self.x, self.y)
        return x, y

    def index(self, x: np.ndarray | float, y: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        """The row and column that hold each point, whether or not they lie on the grid."""
        return np.floor((self.north - y) / self.pixel).astype(int), np.floor((x - self.west) / self.pixel).astype(int)

    def window(self, row: Any, col: Any, rows: int, cols: int) -> Self:
        """The same pixels from this row and column on. It may reach beyond this grid."""
        west, north = self.west + int(col) * self.pixel, self.north - int(row) * self.pixel
        return replace(self, west=west, north=north, rows=rows, cols=cols)

    def part(self, bounds: Bounds) -> Self:
        """The smallest window that covers `bounds`. It may reach beyond this grid."""
        west, south, east, north = bounds
        top, left = (math.floor(gap / self.pixel + 1e-6) for gap in (self.north - north, west - self.west))
        bottom, right = (math.ceil(gap / self.pixel - 1e-6) for gap in (self.north - south, east - self.west))
        return self.window(top, left, max(bottom - top, 1), max(right - left, 1))

    def with_pixel(self, pixel: float) -> Self:
        """A grid with the same corner, that covers this one."""
        return replace(self, pixel=pixel).part(self.bounds)

    def padded(self, pixels: int) -> Self:
        """The grid with this many more pixels on every side."""
        return self.window(-pixels, -pixels, self.rows + 2 * pixels, self.cols + 2 * pixels)

    def subdivided(self, parts: int) -> Self:
        """The same ground, with each pixel cut into `parts` by `parts`."""
        return replace(self, pixel=self.pixel / parts, rows=self.rows * parts, cols=self.cols * parts)

    def offset_in(self, other: "Grid") -> tuple[int, int]:
        """The row and column of `other` at which this grid starts."""
        return round((other.north - self.north) / other.pixel), round((self.west - other.west) / other.pixel)

    def slices_in(self, other: "Grid") -> tuple[slice, slice]:
        """The part of an array on `other` that this grid covers. Their pixel sizes may differ."""
        row, col = self.offset_in(other)
        rows, cols = (round(count * self.pixel / other.pixel) for count in self.shape)
        return slice(row, row + rows), slice(col, col + cols)

    def tile_at(self, row: int, col: int, side: int) -> Self:
        """The window of `side` pixels square that starts here, cut off at the grid's edge."""
        return self.window(row, col, min(side, self.rows - row), min(side, self.cols - col))

    def tiles(self, side: int) -> Iterator[Self]:
        """Windows of at most `side` pixels square that cover the grid, in reading order."""
        for row in range(0, self.rows, side):
            for col in range(0, self.cols, side):
                yield self.tile_at(row, col, side)


def fetch_margin(cells: Grid) -> int:
    """The number of cells that it takes to cover the 5 km of fetch."""
    return math.ceil(FETCH / cells.pixel)
