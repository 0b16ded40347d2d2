"""The sectors in which something upwind overtops a hub."""

import math
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from citywind.physics.compass import sector_of
from citywind.physics.compiled.jit import loop
from citywind.physics.siting import SEARCH_RADIUS, WAKE_LENGTH
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE, Surface

_SQUARE = 16  # pixels: obstacles are gathered in squares, and most squares are ruled out whole


def search_reach(pixel: float) -> int:
    """The pixels, of this size in m, within which an obstacle can block a hub."""
    return math.ceil(SEARCH_RADIUS / pixel)


@cache
def _sector_bits(reach: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """By offset from a hub in the middle: a pixel's sector as a bit, and all the bits of a square that starts there."""
    south, east = np.mgrid[-reach - _SQUARE : reach + _SQUARE + 1, -reach - _SQUARE : reach + _SQUARE + 1]
    of_pixels = of_squares = np.int64(1) << sector_of(np.degrees(np.arctan2(east, -south)), count)
    for axis in 0, 1:
        of_squares = np.bitwise_or.reduce(sliding_window_view(of_squares, _SQUARE, axis), axis=-1)
    return of_pixels, np.ascontiguousarray(of_squares)


@loop
def _gather(
    surface: Surface, labels: np.ndarray, count: int, pixel: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The obstacles as (row, col, label, altitude, wake), square by square; where each square's start; and its peaks.

    A wake is the square of its length in pixels. An obstacle exactly at the search radius still counts.
    """
    classes, heights_2cm, terrain = surface
    across = labels.shape[1] // _SQUARE + 1
    total = across * (labels.shape[0] // _SQUARE + 1)
    obstacles = np.empty((count, 5), np.float32)
    starts = np.zeros(total + 1, np.int64)
    peaks = np.full((total, 2), -np.inf)
    found = 0
    for square in range(total):
        top, left = square // across * _SQUARE, square % across * _SQUARE
        for row in range(top, min(top + _SQUARE, labels.shape[0])):
            for col in range(left, min(left + _SQUARE, labels.shape[1])):
                if classes[row, col] >= BUILDING:
                    height = heights_2cm[row, col] / STEPS_PER_METRE
                    altitude = terrain[row, col] + height
                    wake = (min(WAKE_LENGTH * height, SEARCH_RADIUS + 1e-3) / pixel) ** 2
                    obstacles[found, 0] = row
                    obstacles[found, 1] = col
                    obstacles[found, 2] = labels[row, col]
                    obstacles[found, 3] = altitude
                    obstacles[found, 4] = wake
                    peaks[square, 0] = max(peaks[square, 0], altitude)
                    peaks[square, 1] = max(peaks[square, 1], wake)
                    found += 1
        starts[square + 1] = found
    return obstacles, starts, peaks


@loop
def _search(
    hubs: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    gathered: tuple[np.ndarray, np.ndarray, np.ndarray],
    bits: tuple[np.ndarray, np.ndarray],
    across: int,
    reach: int,
) -> np.ndarray:
    rows, cols, labels, altitudes = hubs
    obstacles, starts, peaks = gathered
    pixel_bits, square_bits = bits
    middle = reach + _SQUARE
    blocked = np.zeros(len(rows), np.int64)
    for hub in range(len(rows)):
        row = rows[hub]
        col = cols[hub]
        altitude = altitudes[hub]
        found = 0
        for top in range((row - reach) // _SQUARE * _SQUARE, row + reach + 1, _SQUARE):
            gap_down = max(top - row, row - top - _SQUARE + 1, 0)
            for left in range((col - reach) // _SQUARE * _SQUARE, col + reach + 1, _SQUARE):
                square = top // _SQUARE * across + left // _SQUARE
                gap_right = max(left - col, col - left - _SQUARE + 1, 0)
                if (peaks[square, 0] <= altitude) | (gap_down**2 + gap_right**2 >= peaks[square, 1]):
                    continue
                could_block = square_bits[middle + top - row, middle + left - col]
                for index in range(starts[square], starts[square + 1]):
                    if not could_block & ~found:
                        break
                    if obstacles[index, 3] > altitude and obstacles[index, 2] != labels[hub]:
                        down, right = int(obstacles[index, 0]) - row, int(obstacles[index, 1]) - col
                        if 0 < down**2 + right**2 < obstacles[index, 4]:
                            found |= pixel_bits[middle + down, middle + right]
        blocked[hub] = found
    return blocked


def blocked_sectors(
    surface: Surface,
    labels: np.ndarray,
    rows: np.ndarray,
    cols: np.ndarray,
    altitudes: np.ndarray,
    pixel: float,
    count: int,
) -> np.ndarray:
    """For hubs at least `search_reach` pixels inside the surface, whether each sector is blocked, as (hub, sector).

    A building does not block its own turbine. Trees block at their full height.
    """
    reach = search_reach(pixel)
    hub_labels = labels[rows, cols]
    gathered = _gather(surface, labels, int(np.count_nonzero(surface.classes >= BUILDING)), float(pixel))
    hubs = rows, cols, np.where(hub_labels == 0, -1, hub_labels), altitudes.astype(np.float32)
    blocked = _search(hubs, gathered, _sector_bits(reach, count), labels.shape[1] // _SQUARE + 1, reach)
    return (blocked[:, None] >> np.arange(count) & 1).astype(bool)
