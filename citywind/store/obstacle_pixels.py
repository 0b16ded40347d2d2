"""Compiled loops over the few pixels that stand above the ground."""

import numpy as np

from citywind.physics.compiled.jit import loop
from citywind.store.surface_tiles import BUILDING, Surface

_BITS_SET = np.bitwise_count(np.arange(256, dtype=np.uint8))


@loop
def standing_columns(classes: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The columns of one row that hold an obstacle, apart from its two ends. `columns` is scratch space."""
    count = np.uint64(0)
    for col in range(np.uint64(1), np.uint64(len(classes) - 1)):  # without a branch, which would often be mispredicted
        columns[count] = col
        count += np.uint64(classes[col] >= BUILDING)
    return columns[:count]


@loop
def scatter_obstacles(
    surface: Surface, corner: tuple[int, int], is_obstacle: np.ndarray, listed: Surface, with_terrain: bool
) -> None:
    """Puts a tile's obstacles on a window, in which the tile starts at `corner`.

    `is_obstacle` is the tile's packed bits. `listed` has the obstacles in reading order, with the packed bits of
    those that are trees as its classes.
    """
    classes, heights_2cm, terrain = surface
    position = 0
    for row in range(corner[0], min(corner[0] + len(is_obstacle), len(classes))):
        for byte, bits in enumerate(is_obstacle[row - corner[0]]):
            first = corner[1] + 8 * byte
            if not bits or row < 0 or not -8 < first < classes.shape[1]:
                position += _BITS_SET[bits]
                continue
            for col in range(first, first + 8):
                if bits & (128 >> (col - first)):
                    if 0 <= col < classes.shape[1]:
                        classes[row, col] = BUILDING + (listed.classes[position >> 3] >> (7 - (position & 7)) & 1)
                        heights_2cm[row, col] = listed.heights_2cm[position]
                        if with_terrain:
                            terrain[row, col] = listed.terrain[position]
                    position += 1
