"""What a laser meets above a roof and takes for it: a cloud or birds, and the crown of a tree beside the building."""

import numpy as np

from citywind.physics.compiled.jit import inlined, loop
from citywind.store.surface_tiles import BUILDING

REACH = 40.0  # m around a pixel, on which both tests depend
_ALOFT = 150.0  # m
_HIGHEST_BUILDING = 850.0  # m
_MOST_SLENDER = 25  # height over width: chimneys and the thinnest towers stay below it
_RAGGED = 1.5  # m between neighbouring pixels
_PLANAR = 0.1  # m by which three pixels in a line may bend, on a roof
_CROWN_STEP = 3.0  # m
_CROWN_REACH = 14.0  # m
_BEYOND_THE_WALL = 4.0  # m
_SAME_TOP = 1.0  # m between the surface and the canopy raster
_LOWEST_ROOF = 2.0  # m
_STEPS = np.array([(0, 1), (1, 0), (1, 1), (1, -1), (0, -1), (-1, 0), (-1, -1), (-1, 1)])


def _is_cloud(heights: np.ndarray, is_patch: np.ndarray, pixel: float) -> bool:
    patch = np.where(is_patch, heights, np.nan)
    lowest = heights[is_patch].min()
    steps = np.abs(np.append(np.diff(patch, axis=0), np.diff(patch, axis=1)))
    step = np.nanmedian(steps) if np.isfinite(steps).any() else np.inf
    is_slender = lowest > _MOST_SLENDER * pixel * np.sqrt(is_patch.sum())
    # A spire or a stepped tower climbs through the height at which patches are cut, and a cloud floats above it.
    is_afloat = lowest > 1.2 * _ALOFT and np.ptp(heights[is_patch]) < 0.2 * lowest
    return bool(is_afloat and step > (_PLANAR if is_slender else _RAGGED))


def remove_clouds(heights: np.ndarray, pixel: float) -> np.ndarray | None:
    """Gives each patch that hangs in the air the heights around it. Returns the mask of those, if there are any."""
    if not np.fmax.reduce(heights, None) > _ALOFT:
        return None
    from scipy import ndimage

    labels = ndimage.label(heights > _ALOFT, np.ones((3, 3)))[0]
    is_cloud = np.zeros(heights.shape, bool)
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        around = tuple(slice(max(side.start - 1, 0), side.stop + 1) for side in box)
        window = heights[around]
        is_patch = labels[around] == label
        if max(window.shape) * pixel <= REACH and (
            window[is_patch].min() > _HIGHEST_BUILDING or _is_cloud(window, is_patch, pixel)
        ):
            window[:] = window[
                tuple(ndimage.distance_transform_edt(window > _ALOFT, return_distances=False, return_indices=True))
            ]
            is_cloud[around] |= is_patch
    return is_cloud


@inlined
def _is_planar(heights: np.ndarray, row: int, col: int) -> bool:
    """Whether the pixel lies on a straight line of four."""
    for way in range(8):
        down, right = _STEPS[way, 0], _STEPS[way, 1]
        here = heights[row, col]
        ahead = heights[row + down, col + right]
        if (
            abs(heights[row - down, col - right] - 2 * here + ahead) < _PLANAR
            and abs(here - 2 * ahead + heights[row + 2 * down, col + 2 * right]) < _PLANAR
        ):
            return True
    return False


@inlined
def _follow(heights: np.ndarray, classes: np.ndarray, row: int, col: int, way: int, pixel: float) -> tuple[bool, float]:
    """Along one line: whether the surface goes on, rough, well beyond the wall; and any roof that it drops onto."""
    top = last = heights[row, col]
    outside = 0
    rough = 0
    for _ in range(int(_CROWN_REACH / pixel)):
        row, col = row + _STEPS[way, 0], col + _STEPS[way, 1]
        height = heights[row, col]
        if not abs(height - last) < _CROWN_STEP + pixel / 2:
            is_roof = (
                not outside and classes[row, col] == BUILDING and _LOWEST_ROOF <= height < min(last, top) - _CROWN_STEP
            )
            return False, height if is_roof else 0.0
        last = height
        if classes[row, col] != BUILDING:
            outside = outside + 1
            rough = rough + (not _is_planar(heights, row, col))
            if outside * pixel >= _BEYOND_THE_WALL:
                return rough == outside, 0.0
    return False, 0.0


@loop
def _near_a_drop(heights: np.ndarray, classes: np.ndarray, pixel: float) -> np.ndarray:
    """The pixels from which some line leads to a drop within a footprint. They are few, so the search is short."""
    reach = int(_CROWN_REACH / pixel)
    is_near = np.zeros(heights.shape, np.bool_)
    drop = _CROWN_STEP + pixel / 2
    for row in range(3, heights.shape[0] - 3):
        for col in range(3, heights.shape[1] - 3):
            if classes[row, col] != BUILDING or not heights[row, col] >= _LOWEST_ROOF:
                continue
            for way in range(8):
                down, right = _STEPS[way, 0], _STEPS[way, 1]
                if (
                    heights[row + down, col + right] - heights[row, col] >= drop
                    and classes[row + down, col + right] == BUILDING
                ):
                    for step in range(1, reach + 1):
                        if 0 <= row + step * down < len(heights) and 0 <= col + step * right < heights.shape[1]:
                            is_near[row + step * down, col + step * right] = True
    return is_near


@loop
def roofs_under_crowns(
    heights: np.ndarray, classes: np.ndarray, canopy: np.ndarray, pixel: float
) -> list[tuple[int, int, float]]:
    """The row, the column and the roof's height, for each pixel of a footprint at which the surface is a tree.

    Such a pixel is rough, and its crown ends in a drop onto the roof. The crown also spreads beyond the wall, or else
    the canopy raster has the same height.
    """
    rim = int(_CROWN_REACH / pixel) + 3
    found = []
    is_near = _near_a_drop(heights, classes, pixel)
    for row in range(rim, heights.shape[0] - rim):
        for col in range(rim, heights.shape[1] - rim):
            if not is_near[row, col]:
                continue
            height = heights[row, col]
            if (
                classes[row, col] != BUILDING
                or not height > _LOWEST_ROOF + _CROWN_STEP
                or _is_planar(heights, row, col)
            ):
                continue
            is_tree = canopy.size > 0 and abs(canopy[row, col] - height) < _SAME_TOP
            roof = 0.0
            for way in range(8):
                spreads, below = _follow(heights, classes, row, col, way, pixel)
                is_tree = is_tree or spreads
                roof = max(roof, below)
            if is_tree and roof:
                found.append((row, col, roof))
    return found
