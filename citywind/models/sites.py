"""What models share in choosing a turbine's site on a roof."""

from collections.abc import Callable, Sequence

import numpy as np

from citywind.models.interface import Hubs
from citywind.physics.compiled.jit import inlined
from citywind.surface.building_labels import BuildingLabels

LOOK = 2.0  # m between a pixel and the neighbours that it is compared with
STEEPEST = 1.25  # rise over run: 51°
LEVEL = 0.25  # rise over run along a ridge, allowing for noise and for ridges that cross the grid
NEIGHBOURS = np.array([(0, 1), (1, 0), (1, 1), (1, -1)])  # and their opposites

NO_LIMITS = np.empty((0, 0), bool)
PIXEL_COUNTS = ("owned", "valid", "standing")
SITE = np.dtype([(name, np.int64) for name in (*PIXEL_COUNTS, "grade", "score", "off_centre", "row", "col")])
"""What a search finds of one building: how many pixels it owns, how many have data, how many stand, and the best one.

The best pixel has the highest grade, then the highest score, then the least distance from the centre. Grade 0 means
that there is none.
"""


@inlined
def is_surrounded(labels: np.ndarray, row: int, col: int, reach: int) -> bool:
    """Whether the eight pixels that lie `reach` pixels away belong to the same building."""
    for down in range(-1, 2):
        for right in range(-1, 2):
            if labels[row + down * reach, col + right * reach] != labels[row, col]:
                return False
    return True


@inlined
def within_limits(grade: int, is_allowed: np.ndarray, row: int, col: int) -> int:
    """The grade, raised if the limits allow the pixel. Unless it has the lowest, it then beats all that they do not."""
    if is_allowed.size and not is_allowed[row, col]:
        return 2 * grade
    return 2 * grade + 1 + 16 * (grade > 1)


def rows_with_a_site(sites: np.ndarray) -> np.ndarray:
    """The rows of `sites` that have a best pixel, in the reading order of those pixels."""
    rows = np.flatnonzero(sites["grade"] > 0)
    return rows[np.lexsort((sites["col"][rows], sites["row"][rows]))]


def hubs_on(buildings: BuildingLabels, sites: np.ndarray, roofs: np.ndarray, masts: np.ndarray) -> Hubs:
    """A hub at each row of `sites`, on roofs and masts of these heights in m."""
    window = buildings.window
    rows = sites["row"]
    cols = sites["col"]
    return Hubs(window.x[cols], window.y[rows], buildings.surface.terrain[rows, cols], roofs, roofs + masts)


def once_for_each_hub(find: Callable[[Hubs], np.ndarray], by_option: Sequence[Hubs]) -> list[np.ndarray]:
    """What `find` gives for each option's hubs, along its first axis. Options often share a hub."""
    if len(by_option) == 1:
        return [find(by_option[0])]
    hubs = np.hstack(by_option)
    x, y, _, _, heights = hubs
    order = np.lexsort((heights, x, -y))
    is_new = np.diff(hubs[:, order], prepend=np.inf).any(axis=0)
    positions = np.empty(len(order), int)
    positions[order] = np.cumsum(is_new) - 1
    found = find(Hubs(*hubs[:, order[is_new]].copy()))
    ends = np.cumsum([len(of_option.x) for of_option in by_option])
    return [found[of_option] for of_option in np.split(positions, ends[:-1])]
