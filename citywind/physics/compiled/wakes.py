"""`shelter` of wakes.py, for a few points that each have several heights.

Each inner loop runs across the points, so that the compiler can take eight at a time.
"""

import numpy as np

from citywind.physics.compiled.jit import float_loop, inlined
from citywind.physics.wakes import (
    DISTANCES,
    FADING,
    SMALLEST_SQUARE,
    SPEED_UP_DEPTH,
    SURFACE_LAYER,
    TINY,
    UPWIND,
    WakeConstants,
    given_back,
)

WORK_ROWS = 8
_ZERO, _HALF, _ONE, _TWO, _THREE, _PER_PATCH = np.array([0, 0.5, 1, 2, 3, 1 / len(UPWIND)], np.float32)


@float_loop
def _shed_wake(patch: np.ndarray, index: int, grounds: np.ndarray, work: np.ndarray, constants: WakeConstants) -> None:
    tops = work[0]
    strengths = work[1]
    skyline = work[2]
    covers = work[3]
    bulk = work[4]
    far = UPWIND[index]
    fading = FADING[index]
    is_furthest = np.float32(index == 0)
    per_spill = _ONE / constants.spill_height
    rise = constants.bubble_rise * far
    per_height = constants.wake_strength / far
    fall = constants.wake_fall * far
    for point in range(len(grounds)):
        per_square = _ONE / (patch[1, point] + TINY)
        tall = patch[2, point] * per_square
        cover = min(patch[1, point] / (tall * tall + SMALLEST_SQUARE), _ONE)
        screened = min(constants.screening * cover, _ONE)
        counted = fading * cover
        before = skyline[point] + is_furthest * screened * tall
        exposed = max(tall - before, _ZERO)
        skyline[point] = before + screened * exposed
        exposed /= _ONE + exposed * per_spill
        steps = np.sqrt(max(tall * (tall - patch[1, point] / (patch[0, point] + TINY)), _ZERO))
        arch = np.sqrt(rise * exposed) + constants.step_rise * steps - fall
        tops[point] = patch[3, point] * per_square - grounds[point] + tall + arch
        strengths[point] = counted * (per_height * tall + constants.exposed_strength * exposed / (far + exposed))
        covers[point] += counted
        bulk[point] += counted * tall


@float_loop
def _block(patch: np.ndarray, ahead: float, grounds: np.ndarray, work: np.ndarray, constants: WakeConstants) -> None:
    tops = work[0]
    strengths = work[1]
    for point in range(len(grounds)):
        per_square = _ONE / (patch[1, point] + TINY)
        tall = patch[2, point] * per_square
        cover = min(patch[1, point] / (tall * tall + SMALLEST_SQUARE), _ONE)
        tops[point] = patch[3, point] * per_square - grounds[point] + tall
        strengths[point] = constants.blockage_strength * cover * tall / (ahead + tall)


@float_loop
def _sharpen_edges(patches: np.ndarray, count: int, work: np.ndarray, constants: WakeConstants) -> None:
    sums = work[:3]
    sharpening = work[6]
    unevenness = work[7]
    sums[:] = TINY
    for index in range(len(UPWIND)):
        for moment in range(3):
            for point in range(count):
                sums[moment, point] += FADING[index] * patches[index, moment, point]
    for point in range(count):
        evenness = sums[1, point] * sums[1, point] / (sums[0, point] * sums[2, point])
        unevenness[point] = np.sqrt(max(_ONE - evenness, _ZERO))
        sharpening[point] = _ONE / (_ONE + constants.uneven_spread * unevenness[point])


@float_loop
def shelter(
    patches: np.ndarray,
    grounds: np.ndarray,
    roofs: np.ndarray,
    heights: np.ndarray,
    constants: WakeConstants,
    work: np.ndarray,
    found: np.ndarray,
) -> None:
    """`heights` is (height, point). Fills `found` as (field of Shelter, height, point). `work` has WORK_ROWS rows.

    `found` may leave out the last field, or the last two.
    """
    count = len(grounds)
    losses = found[0]
    sharpening = work[6]
    tops = work[0]
    strengths = work[1]
    covers = work[3]
    bulk = work[4]
    prominence = work[5]
    _sharpen_edges(patches, count, work, constants)
    work[:6] = 0
    losses[:] = 0
    for index in range(len(DISTANCES)):
        patch = patches[index]
        far = abs(DISTANCES[index])
        if index < len(UPWIND):
            _shed_wake(patch, index, grounds, work, constants)
            sharpness = _ONE / (constants.wake_spread * far + constants.edge_depth)
        else:
            _block(patch, far, grounds, work, constants)
            sharpening[:] = 1
            sharpness = _ONE / (constants.blockage_spread * far)
        for point in range(count):
            drop = max(roofs[point] - patch[0, point], _ZERO)
            prominence[point] += drop / (drop + far)
        for layer in range(len(heights)):
            for point in range(count):
                depth = (tops[point] - heights[layer, point]) * sharpness * sharpening[point]
                share = min(max(depth + _HALF, _ZERO), _ONE)
                losses[layer, point] += strengths[point] * share * share * (_THREE - _TWO * share)
    for layer in range(len(heights)):
        for point in range(count):
            roof = roofs[point]
            height = heights[layer, point]
            mast = max(height - roof, _ZERO)
            fading = _ONE + mast * mast / (SPEED_UP_DEPTH * SPEED_UP_DEPTH)
            gain = _ONE + constants.speed_up * prominence[point] * roof / (
                (roof + _TWO * mast + TINY) * fading * fading
            )
            gain *= mast / (mast + SURFACE_LAYER) if roof > _ZERO else _ONE
            losses[layer, point] = gain / (_ONE + losses[layer, point])
        if len(found) > 1:
            for point in range(count):
                height = heights[layer, point]
                crowding = (_PER_PATCH * bulk[point]) ** 2 / (_PER_PATCH * covers[point] + TINY)
                found[1, layer, point] = crowding / (crowding + constants.sparse_cover * height * height + TINY)
        if len(found) > 2:
            found[2, layer] = work[7]


_given_back = inlined(given_back)


@float_loop
def between_the_wakes(
    means: np.ndarray, levels: np.ndarray, mixed: np.ndarray, enclosures: np.ndarray, constants: WakeConstants
) -> np.ndarray:
    """As (point, sector). Each row of `means` has the sectors' means, and then their means at the source."""
    sectors = enclosures.shape[1]
    found = np.empty(enclosures.shape, np.float32)
    for point in range(len(found)):
        for sector in range(sectors):
            mean, at_source = means[point, sector], means[point, sectors + sector]
            found[point, sector] = _given_back(
                mean, at_source, levels[point], mixed[point], enclosures[point, sector], constants
            )
    return found
