"""The obstacles at every scale: the MOMENTS of their height that a patch holds, blurred more and more."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from citywind.physics.compiled.jit import inlined, loop
from citywind.physics.wakes import MOMENTS
from citywind.store.obstacle_pixels import standing_columns
from citywind.store.surface_tiles import STEPS_PER_METRE, TREE, Surface

COARSEST = 32.0  # m between the nodes of the last level, at most
_BINOMIAL = np.array([1, 5, 10, 10, 5, 1], np.float32) / 32


class Opacities(NamedTuple):
    """How much each kind of pixel shelters, as float32."""

    building: float
    tree: float


def level_count(pixel: float) -> int:
    """The levels above the pixels themselves. Each has half the nodes of the last, along each side."""
    return int(math.log2(COARSEST / pixel + 1e-9))


@inlined
def _moments(surface: Surface, opacities: Opacities, row: int, col: int) -> tuple[Any, Any, Any, Any]:
    height = np.float32(surface.heights_2cm[row, col]) * np.float32(1 / STEPS_PER_METRE)
    opacity = opacities.tree if surface.classes[row, col] == TREE else opacities.building
    first = opacity * height
    return first, first * height, first * height * height, first * height * surface.terrain[row, col]


@loop
def fill_pixel_moments(moments: np.ndarray, surface: Surface, opacities: Opacities, top: int, bottom: int) -> None:
    """Level 0 for some rows, as (row, col, moment). It is too large to hold for a whole tile.

    Only obstacles are written, so opacities of 0 clear it again.
    """
    columns = np.empty(surface.classes.shape[1], np.uint32)
    for row in range(top, bottom):
        for col in standing_columns(surface.classes[row], columns):
            for channel, moment in enumerate(_moments(surface, opacities, row, col)):
                moments[row - top, col, channel] = moment


@loop
def _spread_pixels(surface: Surface, opacities: Opacities, level: np.ndarray) -> None:
    columns = np.empty(surface.classes.shape[1], np.uint32)
    for row in range(1, surface.classes.shape[0] - 1):
        for col in standing_columns(surface.classes[row], columns):
            near_row, near_col = row >> 1, col >> 1
            far_row, far_col = near_row + 2 * (row & 1) - 1, near_col + 2 * (col & 1) - 1
            for channel, moment in enumerate(_moments(surface, opacities, row, col)):
                level[near_row, near_col, channel] += moment * np.float32(9 / 64)
                level[near_row, far_col, channel] += moment * np.float32(3 / 64)
                level[far_row, near_col, channel] += moment * np.float32(3 / 64)
                level[far_row, far_col, channel] += moment * np.float32(1 / 64)


@loop
def _halve(fine: np.ndarray, coarse: np.ndarray) -> None:
    line = np.empty(fine.shape[1] * MOMENTS, np.float32)
    for row in range(1, len(coarse) - 1):
        line[:] = 0
        for tap in range(6):
            source = fine[2 * row - 2 + tap].ravel()
            weight = _BINOMIAL[tap]
            for index in range(len(line)):
                line[index] += weight * source[index]
        for col in range(1, coarse.shape[1] - 1):
            for channel in range(MOMENTS):
                total = np.float32(0)
                for tap in range(6):
                    total += _BINOMIAL[tap] * line[(2 * col - 2 + tap) * MOMENTS + channel]
                coarse[row, col, channel] = total


def coarse_levels(surface: Surface, opacities: Opacities, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Levels 1 to `count` in one flat array, and where each starts in it. The sides must divide by 2 ** count."""
    rows, cols = surface.classes.shape
    starts = np.cumsum([0, 0, *((rows >> level) * (cols >> level) * MOMENTS for level in range(1, count + 1))])
    flat = np.zeros(starts[-1], np.float32)
    levels = [flat[starts[n] : starts[n + 1]].reshape(rows >> n, cols >> n, MOMENTS) for n in range(1, count + 1)]
    _spread_pixels(surface, opacities, levels[0])
    for fine, coarse in itertools.pairwise(levels):
        _halve(fine, coarse)
    return flat, starts
