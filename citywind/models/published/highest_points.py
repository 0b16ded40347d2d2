"""The highest point of each roof that is really roof.

Overhanging trees and slivers of a taller neighbour come in from a footprint's edge, so the deepest pixels of a
footprint are preferred. A site's score is its height in steps.
"""

import numba
import numpy as np

from citywind.models.sites import (
    LEVEL,
    LOOK,
    NEIGHBOURS,
    SITE,
    STEEPEST,
    is_surrounded,
    within_limits,
)
from citywind.physics.compiled.jit import inlined, loop
from citywind.store.surface_tiles import BUILDING, NO_DATA, STEPS_PER_METRE
from citywind.surface.building_labels import BuildingLabels


@inlined
def _roof_support(
    labels: np.ndarray, classes: np.ndarray, heights_2cm: np.ndarray, row: int, col: int, reach: int, run: float
) -> tuple[bool, int]:
    """Whether the pixel is borne out by its neighbours on the same roof, and the lowest of them.

    It is if it lies on a level line through them, as a ridge does, and not above a drop that is steeper than any roof.
    Chimneys and leftover branches stand alone, and fail that test.
    """
    height = lowest = numba.int64(heights_2cm[row, col])
    is_on_line = False
    is_on_cliff = False
    for line in range(4):
        distance = run * (1.0 if line < 2 else 1.4142)
        level = 0
        for side in (-reach, reach):
            near = row + side * NEIGHBOURS[line, 0], col + side * NEIGHBOURS[line, 1]
            if labels[near] == labels[row, col] and classes[near] == BUILDING:
                drop = height - heights_2cm[near]
                lowest = min(lowest, height - drop)
                is_on_cliff |= drop > STEEPEST * distance
                level += drop <= LEVEL * run
        is_on_line |= level == 2
    return is_on_line and not is_on_cliff, lowest


@loop
def _search(
    found: np.ndarray,
    labels: np.ndarray,
    classes: np.ndarray,
    heights_2cm: np.ndarray,
    centres: np.ndarray,
    is_allowed: np.ndarray,
    halo: int,
    reach: int,
    run: float,
) -> None:
    for row in range(halo, labels.shape[0] - halo):
        for col in range(halo, labels.shape[1] - halo):
            if labels[row, col] == 0:
                continue
            index = labels[row, col] - 1
            found[index].owned += 1
            found[index].valid += classes[row, col] != NO_DATA
            if classes[row, col] != BUILDING:
                continue
            found[index].standing += 1
            grade = 2
            while grade < 4 and is_surrounded(labels, row, col, (grade - 1) * reach):
                grade += 1
            grade = within_limits(grade, is_allowed, row, col)
            height = numba.int64(heights_2cm[row, col])
            best = (found[index].grade, found[index].score, -found[index].off_centre)
            off_centre = (2 * row + 1 - centres[index, 0]) ** 2 + (2 * col + 1 - centres[index, 1]) ** 2
            if (grade, height, -off_centre) <= best:
                continue
            is_supported, lowest = _roof_support(labels, classes, heights_2cm, row, col, reach, run)
            if not is_supported:
                grade = within_limits(1, is_allowed, row, col)
                height = lowest
            if (grade, height, -off_centre) > best:
                found[index].grade = grade
                found[index].score = height
                found[index].off_centre = off_centre
                found[index].row = row
                found[index].col = col


def find_tops(buildings: BuildingLabels, is_allowed: np.ndarray) -> np.ndarray:
    """A row for each label from 1, counting only the tile's pixels. The tile must lie in the middle of its window.

    The best pixel has the highest grade, then the greatest height, then the least distance from the centre.
    """
    pixel = buildings.window.pixel
    reach = max(round(LOOK / pixel), 1)
    found = np.zeros(len(buildings.centres), SITE)
    classes, heights_2cm, _ = buildings.surface
    halo = buildings.inner[0].start
    _search(
        found,
        buildings.labels,
        classes,
        heights_2cm,
        buildings.centres,
        is_allowed,
        halo,
        reach,
        reach * pixel * STEPS_PER_METRE,
    )
    return found
