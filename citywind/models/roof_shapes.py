"""Telling a roof from a chimney, a spire, a pylon or a crane, by its shape in metres.

A pixel's *section* at some level is all that stands at least that high and is joined to it. A roof has a broad, solid
section not far below it. So a lift housing or a turret counts, and so does the tower block under it.
"""

import numpy as np

from citywind.physics.compiled.jit import loop
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE, Surface

LOW = 12.0  # m: up to this height nothing is too slender
_HOUSING = 9.0  # m by which a housing may rise from its roof
_LEDGE = 3.0  # m above and below a pixel that count as its own level
_SOLID = 5.5  # m along the side of a square that the section must hold. A jib or a lattice has none.
_SMALL_TOWER = 100.0  # m²
_LARGE_TOWER = 300.0  # m²
_SMALLEST_ROOF = 16.0  # m²
_SEARCHED = 30.0  # m each way: a section that reaches further is broad


@loop
def _section(
    surface: Surface, row: int, col: int, level: float, enough: float, pixel: float
) -> tuple[float, float, float]:
    """Its area in m², up to `enough`; the part of that which is near the `level`; and its greatest height in m."""
    reach = int(_SEARCHED / pixel)
    most = int(enough / pixel**2) + 1
    is_seen = np.zeros((2 * reach + 1, 2 * reach + 1), np.bool_)
    queue = np.empty((most + 4, 2), np.int64)
    is_seen[reach, reach] = True
    queue[0] = 0
    count = 1
    done = 0
    near = 0
    peak = 0.0
    while done < count < most:
        down, right = queue[done]
        if max(abs(down), abs(right)) == reach:
            return enough, enough, peak
        height = surface.heights_2cm[row + down, col + right] / STEPS_PER_METRE
        done = done + 1
        near = near + (height < level + 2 * _LEDGE)
        peak = max(peak, height)
        for below, beside in (down - 1, right), (down + 1, right), (down, right - 1), (down, right + 1):
            is_tall = surface.heights_2cm[row + below, col + beside] >= level * STEPS_PER_METRE
            if (
                is_tall
                and surface.classes[row + below, col + beside] == BUILDING
                and not is_seen[reach + below, reach + beside]
            ):
                is_seen[reach + below, reach + beside] = True
                queue[count, 0] = below
                queue[count, 1] = beside
                count += 1
    return min(count * pixel**2, enough), near * pixel**2, peak


@loop
def lies_in_a_square(labels: np.ndarray, heights_2cm: np.ndarray, row: int, col: int, side: int, lowest: float) -> bool:
    """Whether the pixel lies in a square of `side` pixels that all have its label, and `lowest` steps or more."""
    for top in range(row - side + 1, row + 1):
        for left in range(col - side + 1, col + 1):
            is_whole = True
            for near in range(top, top + side):
                for beside in range(left, left + side):
                    is_whole &= (labels[near, beside] == labels[row, col]) & (heights_2cm[near, beside] >= lowest)
                if not is_whole:
                    break
            if is_whole:
                return True
    return False


@loop
def is_roof(surface: Surface, row: int, col: int, pixel: float) -> bool:
    """Whether a building's pixel may carry a hub. The surface must reach 30 m around it, and `pixel` is in m."""
    height = surface.heights_2cm[row, col] / STEPS_PER_METRE
    if height > LOW:
        # A small house may be a third as wide as it is tall, and a skyscraper a ninth.
        needed = max(min((height / 3) ** 2, _SMALL_TOWER), min((height / 9) ** 2, _LARGE_TOWER))
        side = max(round(_SOLID / pixel), 2)
        lowest = (height - _HOUSING) * STEPS_PER_METRE
        if not lies_in_a_square(surface.classes, surface.heights_2cm, row, col, side, lowest):
            return False
        if _section(surface, row, col, height - _HOUSING, needed, pixel)[0] < needed:
            return False
    area, level_area, peak = _section(surface, row, col, height - _LEDGE, _LARGE_TOWER, pixel)
    is_under_a_spire = area < _LARGE_TOWER and peak - height > max(0.7 * np.sqrt(area), 2 * _LEDGE)
    # That is the ledge of a church tower, or the leg of a pylon. A house with a tall chimney is neither.
    return not (is_under_a_spire and (height > max(LOW, 1.5 * np.sqrt(area)) or level_area < _SMALLEST_ROOF))
