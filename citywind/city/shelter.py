"""The sectors in which something upwind overtops a hub."""

import math

import numba
import numpy as np

from citywind.outputs.surface_tiles import BUILDING, STEPS_PER_METRE, Surface
from citywind.physics.compass import sector_of
from citywind.physics.siting import SEARCH_RADIUS, WAKE_LENGTH

_BLOCK = 16  # pixels: obstacles are gathered in squares, and most squares are ruled out by their tallest


def search_reach(pixel: float) -> int:
    return math.ceil(SEARCH_RADIUS / pixel)


@numba.njit(nogil=True, cache=True)
def _square_peaks(
    squares: np.ndarray, tops: np.ndarray, wakes: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    highest, longest = np.full(count, -np.inf), np.zeros(count)
    for obstacle, square in enumerate(squares):
        highest[square], longest[square] = max(highest[square], tops[obstacle]), max(longest[square], wakes[obstacle])
    return highest, longest


@numba.njit(nogil=True, cache=True)
def _search(
    hubs: tuple[np.ndarray, ...],
    obstacles: tuple[np.ndarray, ...],
    squares: tuple[np.ndarray, ...],
    across: int,
    sectors: np.ndarray,
    blocked: np.ndarray,
) -> None:
    hub_rows, hub_cols, hub_labels, altitudes = hubs
    rows, cols, labels, tops, wakes = obstacles
    starts, highest, longest = squares
    reach = len(sectors) // 2
    for hub in range(len(altitudes)):
        row, col, altitude = hub_rows[hub], hub_cols[hub], altitudes[hub]
        for square_row in range((row - reach) // _BLOCK, (row + reach) // _BLOCK + 1):
            gap_down = max(square_row * _BLOCK - row, row - (square_row + 1) * _BLOCK + 1, 0)
            for square_col in range((col - reach) // _BLOCK, (col + reach) // _BLOCK + 1):
                square = square_row * across + square_col
                gap_right = max(square_col * _BLOCK - col, col - (square_col + 1) * _BLOCK + 1, 0)
                if (highest[square] <= altitude) | (gap_down**2 + gap_right**2 >= longest[square]):
                    continue
                for obstacle in range(starts[square], starts[square + 1]):
                    if tops[obstacle] > altitude and labels[obstacle] != hub_labels[hub]:
                        down, right = rows[obstacle] - row, cols[obstacle] - col
                        if 0 < down**2 + right**2 < wakes[obstacle]:
                            blocked[hub, sectors[reach + down, reach + right]] = True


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
    reach, across = search_reach(pixel), labels.shape[1] // _BLOCK + 1
    total = across * (labels.shape[0] // _BLOCK + 1)
    obstacle_rows, obstacle_cols = np.divmod(np.flatnonzero(surface.kinds >= BUILDING), labels.shape[1])
    squares = obstacle_rows // _BLOCK * across + obstacle_cols // _BLOCK
    order = np.argsort(squares.astype(np.min_scalar_type(total)), kind="stable")
    at, squares = (obstacle_rows[order], obstacle_cols[order]), squares[order]
    heights = surface.steps[at] / STEPS_PER_METRE
    # Squared, in pixels. An obstacle exactly at the search radius still counts.
    tops, wakes = surface.terrain[at] + heights, (np.minimum(WAKE_LENGTH * heights, SEARCH_RADIUS + 1e-6) / pixel) ** 2
    south, east = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    own = labels[rows, cols]
    blocked = np.zeros((len(rows), count), bool)
    _search(
        (rows, cols, np.where(own == 0, -1, own), altitudes.astype(float)),
        (*at, labels[at], tops, wakes),
        (np.searchsorted(squares, np.arange(total + 1)), *_square_peaks(squares, tops, wakes, total)),
        across,
        sector_of(np.degrees(np.arctan2(east, -south)), count),
        blocked,
    )
    return blocked
