"""The sums of each cell of a tile, frontal areas among them.

Frontal area is walked along lines that pass exactly through pixel centres, so a wall along the wind adds nothing.
Such lines exist for 24 directions. A sector between two of them is a blend of both, which is exact for any wall
that does not lie between them.
"""

import numpy as np

from citywind.physics.compass import sector_centres
from citywind.physics.compiled.jit import loop
from citywind.store.sums import (
    BUILDING_AREA,
    FRONTAL_AREA,
    HEIGHT_SUM,
    MAX_HEIGHT,
    OBSTACLE_AREA,
    SQUARE_SUM,
    VALID_AREA,
)
from citywind.store.surface_tiles import BUILDING, NO_DATA, STEPS_PER_METRE, TREE, Surface

HALO = 3  # pixels: the longest step of a line
_QUARTER = ((0, 1), (1, 3), (1, 2), (1, 1), (2, 1), (3, 1))  # (east, north), clockwise from north
_FIFTHS = np.array([0, 0, 5, 4])  # of its height that each kind of pixel counts for: trees are porous
_PER_METRE = 5 * STEPS_PER_METRE


def _lines(sectors: int) -> tuple[np.ndarray, np.ndarray]:
    """The (row, col) steps upwind that are needed, and each sector's weight on each of them."""
    quarters = [np.array(_QUARTER)]
    for _ in range(3):
        quarters.append(quarters[-1][:, ::-1] * (1, -1))
    steps = np.concatenate(quarters)
    bearings = np.degrees(np.arctan2(*steps.T)) % 360
    weights = np.zeros((sectors, len(steps)))
    for sector, centre in enumerate(sector_centres(sectors)):
        before = np.searchsorted(bearings, centre + 1e-9) - 1
        pair = [before, (before + 1) % len(steps)]
        upwind = np.sin(np.radians(centre)), np.cos(np.radians(centre))
        # Lines with a longer step lie closer together by the same factor, so the steps need no scaling.
        weights[sector, pair] = np.linalg.solve(steps[pair].T, upwind).round(12)
    used = weights.any(axis=0)
    return np.ascontiguousarray(steps[used, ::-1] * (-1, 1)), weights[:, used]


@loop
def _count(classes: np.ndarray, heights_2cm: np.ndarray, side: int, lines: np.ndarray) -> np.ndarray:
    rows, cols = (classes.shape[0] - 2 * HALO) // side, (classes.shape[1] - 2 * HALO) // side
    counts = np.zeros((rows, cols, FRONTAL_AREA + len(lines)), np.int64)
    for row in range(HALO, HALO + rows * side):
        for cell_col in range(cols):
            cell = counts[(row - HALO) // side, cell_col]
            valid = 0
            for col in range(HALO + cell_col * side, HALO + (cell_col + 1) * side):
                kind = classes[row, col]
                valid += kind != NO_DATA
                if kind < BUILDING:
                    continue
                height = _FIFTHS[kind] * heights_2cm[row, col]
                cell[OBSTACLE_AREA] += 1
                cell[BUILDING_AREA] += kind != TREE
                cell[HEIGHT_SUM] += height
                cell[SQUARE_SUM] += height * height
                cell[MAX_HEIGHT] = max(cell[MAX_HEIGHT], height)
                for line in range(len(lines)):
                    upwind = row + lines[line, 0], col + lines[line, 1]
                    rise = max(height - _FIFTHS[classes[upwind]] * heights_2cm[upwind], 0)
                    cell[FRONTAL_AREA + line] += rise * (classes[upwind] != NO_DATA)
            cell[VALID_AREA] += valid
    return counts


def _in_metres(counts: np.ndarray, weights: np.ndarray, pixel: float) -> np.ndarray:
    counts = np.moveaxis(counts, -1, 0)
    area = float(pixel) ** 2
    plain = counts[:FRONTAL_AREA] * np.array([area] * 5 + [1])[:, None, None]
    plain /= np.array([1, 1, 1, _PER_METRE, _PER_METRE**2, _PER_METRE])[:, None, None]
    frontal = np.array([(weight[:, None, None] * counts[FRONTAL_AREA:]).sum(axis=0) for weight in weights])
    return np.concatenate([plain, frontal * pixel / _PER_METRE])


def cell_sums(surface: Surface, pixel: float, per_cell: int, sectors: int) -> np.ndarray:
    """Sums as (layer, row, col), from a surface of whole cells with HALO pixels around them."""
    lines, weights = _lines(sectors)
    return _in_metres(_count(surface.classes, surface.heights_2cm, per_cell, lines), weights, pixel)
