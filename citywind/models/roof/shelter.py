"""Reads the patches around points from the height pyramid, and hands them to the wakes' equations."""

import itertools
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from citywind.grid import Bounds, Grid
from citywind.models.roof.constants import FITTED
from citywind.models.roof.height_pyramid import Opacities, coarse_levels, fill_pixel_moments, level_count
from citywind.physics.compass import upwind_steps
from citywind.physics.compiled import wakes as compiled_wakes
from citywind.physics.compiled.jit import float_loop, in_single_precision
from citywind.physics.wakes import DISTANCES, MOMENTS, Shelter, WakeConstants
from citywind.progress import stop_if_cancelled
from citywind.store.surface_tiles import Surface

_NODES_PER_DISTANCE = 4.2  # which makes a patch's deviation about 0.18 of its distance, or 10°
_BLUR_REACH = 3.5  # nodes of a level, from which its blur and its interpolation draw
_BITS = 8  # places are whole numbers of 1/256 pixel, so that no rounding depends on the tile
_CHUNK = 528  # points, whose patches fit the cache. In rows of a power of two they would evict each other.
_NODE = np.complex128  # any type as wide as a node's moments, so that they are copied in one move
_BAND = 64  # rows of pixels
_CLEAR = in_single_precision(Opacities(0, 0))


class Points(NamedTuple):
    """Places in the CRS. `heights` is (height, point), above the ground like `roofs`. `grounds` are altitudes."""

    x: np.ndarray
    y: np.ndarray
    grounds: np.ndarray
    roofs: np.ndarray
    heights: np.ndarray


class _Pyramid(NamedTuple):
    """Flat levels, of which the finest has only the rows from `first_row` on."""

    pixels: np.ndarray
    coarse: np.ndarray
    starts: np.ndarray
    first_row: int
    width: int
    level_of_patch: np.ndarray


@float_loop
def _interpolate(corners: np.ndarray, downs: np.ndarray, rights: np.ndarray, found: np.ndarray) -> None:
    """Each row of `corners` has every point's moments in turn. `found` is (moment, point)."""
    first, second, third, fourth = corners[0], corners[1], corners[2], corners[3]
    for point in range(len(downs)):
        for moment in range(MOMENTS):
            at = MOMENTS * point + moment
            upper = first[at] + rights[point] * (second[at] - first[at])
            lower = third[at] + rights[point] * (fourth[at] - third[at])
            found[moment, point] = upper + downs[point] * (lower - upper)


@float_loop
def _read_patches(
    pyramid: _Pyramid, offsets: np.ndarray, rows: np.ndarray, cols: np.ndarray, patches: np.ndarray
) -> None:
    """Fills `patches` as (patch, moment, point). `offsets` is (patch, 2).

    The four nodes around each point are first copied side by side, so that the interpolation runs in vectors.
    """
    count = len(rows)
    firsts = np.empty(count, np.uint32)
    downs, rights = np.empty(count, np.float32), np.empty(count, np.float32)
    corners = np.empty((4, count), _NODE)
    moments = corners.view(np.float32)
    for patch, level in enumerate(pyramid.level_of_patch):
        nodes = (pyramid.coarse[pyramid.starts[level] :] if level else pyramid.pixels).view(_NODE)
        down_to = offsets[patch, 0] - (0 if level else pyramid.first_row << _BITS)
        right_to = offsets[patch, 1]
        shift = np.int32(_BITS + level)
        width = np.int32(pyramid.width >> level)
        mask = np.int32((1 << shift) - 1)
        unit = np.float32(1 / (1 << shift))
        # Numba widens whole numbers at every step, and half as many would then fit a vector.
        for point in range(count):
            row, col = np.int32(rows[point] + down_to), np.int32(cols[point] + right_to)
            firsts[point] = np.int32(row >> shift) * width + np.int32(col >> shift)
            downs[point] = np.float32(np.int32(row & mask)) * unit
            rights[point] = np.float32(np.int32(col & mask)) * unit
        # Unsigned, so that numba need not allow for negative indices.
        beside = np.uint64(1)
        below = np.uint64(width)
        for point in range(count):
            first = np.uint64(firsts[point])
            corners[0, point] = nodes[first]
            corners[1, point] = nodes[first + beside]
            corners[2, point] = nodes[first + below]
            corners[3, point] = nodes[first + below + beside]
        _interpolate(moments, downs, rights, patches[patch])


@float_loop
def shelter_of(
    pyramid: _Pyramid,
    offsets: np.ndarray,
    places: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    heights: np.ndarray,
    constants: WakeConstants,
    positions: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fills in the points' `positions` of `found`, which is (field of Shelter, height, point, sector)."""
    fields = len(found)
    patches = np.empty((len(DISTANCES), MOMENTS, _CHUNK), np.float32)
    work = np.empty((compiled_wakes.WORK_ROWS, _CHUNK), np.float32)
    by_sector = np.empty((len(offsets), fields, len(heights), _CHUNK), np.float32)
    for start in range(0, heights.shape[1], _CHUNK):
        chunk = slice(start, start + _CHUNK)
        rows = places[0][chunk]
        cols = places[1][chunk]
        grounds = places[2][chunk]
        roofs = places[3][chunk]
        chunk_heights = heights[:, chunk].copy()
        for sector in range(len(offsets)):
            _read_patches(pyramid, offsets[sector], rows, cols, patches)
            compiled_wakes.shelter(patches, grounds, roofs, chunk_heights, constants, work, by_sector[sector])
        for field in range(fields):
            for layer in range(len(heights)):
                for point in range(len(rows)):
                    for sector in range(len(offsets)):
                        found[field, layer, positions[start + point], sector] = by_sector[sector, field, layer, point]


def shelter_window(city: Grid, bounds: Bounds, beyond: float = 0.0) -> Grid:
    """The pixels that shelter anything within `bounds`, and `beyond` m more. It is cut at the city's coarsest nodes."""
    side = 2 ** level_count(city.pixel)
    rim = math.ceil((DISTANCES[0] + beyond) / (side * city.pixel) + _BLUR_REACH)
    return city.with_pixel(side * city.pixel).part(bounds).padded(rim).subdivided(side)


class Obstacles:
    """The obstacles on a `shelter_window`. `patches` is quickest for points in reading order."""

    def __init__(self, window: Grid, surface: Surface, sectors: int, opacities: Opacities | None = None) -> None:
        self.window = window
        self.surface = surface
        self.opacities = in_single_precision(opacities or Opacities(1, FITTED.wakes.tree_opacity))
        spacings = np.abs(DISTANCES) / _NODES_PER_DISTANCE / window.pixel
        self.levels = np.clip(np.rint(np.log2(spacings)), 0, level_count(window.pixel)).astype(np.int64)
        offsets = upwind_steps(sectors)[:, None] * DISTANCES[:, None] / window.pixel
        # Places count from the window's corner, and a level's first node is half of its spacing from there.
        self.offsets = np.rint((offsets - 2.0 ** self.levels[:, None] / 2) * 2**_BITS).astype(np.int64)
        self.rim = math.ceil(np.abs(DISTANCES[self.levels == 0]).max(initial=0) / window.pixel) + 2

    @cached_property
    def _coarse(self) -> tuple[np.ndarray, np.ndarray]:
        return coarse_levels(self.surface, self.opacities, level_count(self.window.pixel))

    def _bands(self, x: np.ndarray, y: np.ndarray) -> Iterator[tuple[slice, _Pyramid, np.ndarray, np.ndarray]]:
        """Runs of the points, each with the pyramid that it needs and its rows and columns."""
        window = self.window
        rows, cols = (
            np.rint(gap / window.pixel * 2**_BITS).astype(np.int32) for gap in (window.north - y, x - window.west)
        )
        ends = [0, *np.flatnonzero(np.diff((rows >> _BITS) // _BAND)) + 1, len(rows)] if len(rows) else []
        pixels = np.zeros((_BAND + 2 * self.rim, window.cols, MOMENTS), np.float32)
        for run in itertools.starmap(slice, itertools.pairwise(ends)):
            top, bottom = int(rows[run].min() >> _BITS) - self.rim, int(rows[run].max() >> _BITS) + self.rim + 1
            fill_pixel_moments(pixels, self.surface, self.opacities, top, bottom)
            yield run, _Pyramid(pixels.ravel(), *self._coarse, top, window.cols, self.levels), rows[run], cols[run]
            fill_pixel_moments(pixels, self.surface, _CLEAR, top, bottom)

    def patches(self, x: np.ndarray, y: np.ndarray, sector: int) -> np.ndarray:
        """What `physics.wakes.shelter` takes, as (patch, moment, point)."""
        found = np.empty((len(DISTANCES), MOMENTS, len(x)), np.float32)
        for run, pyramid, rows, cols in self._bands(x, y):
            of_run = np.empty((*found.shape[:2], len(rows)), np.float32)
            _read_patches(pyramid, self.offsets[sector], rows, cols, of_run)
            found[..., run] = of_run
        return found

    def shelter(self, points: Points, fields: int = len(Shelter._fields)) -> np.ndarray:
        """The first `fields` of Shelter, as (field, height, point, sector)."""
        order = np.argsort(-points.y, kind="stable") if (np.diff(points.y) > 0).any() else np.arange(len(points.y))
        grounds, roofs, heights = (np.asarray(part, np.float32) for part in points[2:])
        found = np.empty((fields, *heights.shape, len(self.offsets)), np.float32)
        constants = in_single_precision(FITTED.wakes)
        for run, pyramid, rows, cols in self._bands(points.x[order], points.y[order]):
            stop_if_cancelled()
            chosen = order[run]
            places = rows, cols, grounds[chosen], roofs[chosen]
            shelter_of(pyramid, self.offsets, places, np.take(heights, chosen, axis=1), constants, chosen, found)
        return found
