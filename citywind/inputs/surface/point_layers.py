"""Points reduced to a few values for each pixel. The order of the points does not matter, nor do repeats."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from citywind.grid import Grid, overlap
from citywind.inputs.crs import reproject
from citywind.inputs.surface.points import BUILDING_CLASSES, GROUND_CLASSES, PointFile
from citywind.physics.compiled.jit import loop

if TYPE_CHECKING:
    import laspy

SIDE = 128  # pixels of a square
LAYERS = 5
"""The highest surface, the lowest ground, the highest plant, and the squared distance from the pixel's centre to its
nearest point of ground and of roof. NaN where there is none."""
_IS_HIGHEST = (True, False, True, False, False)
STRAY_BY = 10.0  # m by which stray ground points differ from the ground around them
_ENOUGH_ALIKE = 20  # pixels at one level, which make a real pit or knoll
_MOST_SQUARES = 300  # in memory
_LOWEST = -1000.0  # m: marks a pixel as seen, with nothing standing on it
_DROPPED, _GROUND, _ROOF, _PLANT, _DECK, _OTHER = range(6)


def _kinds(has_buildings: bool) -> np.ndarray:
    """What each ASPRS class is."""
    kinds = np.full(256, _PLANT if has_buildings else _OTHER, np.uint8)
    kinds[[3, 4, 5]] = _PLANT
    kinds[[*GROUND_CLASSES]] = _GROUND
    kinds[[*BUILDING_CLASSES]] = _ROOF if has_buildings else _OTHER
    kinds[[17, 26]] = _DECK  # bridges, and AHN's civil works: neither roof nor tree
    kinds[[7, 13, 14, 15, 16, 18, 65, 66]] = _DROPPED  # noise, wires and pylons, and IGN's artefacts and virtual points
    return kinds


@loop
def _reduce(
    points: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    frame: tuple[float, float, float],
    slots: np.ndarray,
    layers: np.ndarray,
    used: int,
) -> int:
    """Drops each point that it takes. Those whose square finds no room are left. Returns the slots now used."""
    x, y, z, kinds = points
    west, north, pixel = frame
    for point in range(len(x)):
        kind = kinds[point]
        down = (north - y[point]) / pixel
        across = (x[point] - west) / pixel
        if kind == _DROPPED or not (0 <= down < slots.shape[0] * SIDE and 0 <= across < slots.shape[1] * SIDE):
            kinds[point] = _DROPPED
            continue
        row, col = int(down), int(across)
        if slots[row // SIDE, col // SIDE] < 0:
            if used == len(layers):
                continue
            slots[row // SIDE, col // SIDE] = used
            layers[used] = np.nan
            used += 1
        kinds[point] = _DROPPED
        slot = slots[row // SIDE, col // SIDE]
        top = row % SIDE
        left = col % SIDE
        altitude = _LOWEST if kind == _DECK else z[point]
        layer = 2 if kind in (_PLANT, _DECK) else 0
        layers[slot, top, left, layer] = np.fmax(layers[slot, top, left, layer], altitude)
        if kind == _GROUND:
            layers[slot, top, left, 1] = np.fmin(layers[slot, top, left, 1], altitude)
        if kind in (_GROUND, _ROOF):
            off_centre = (x[point] - (west + (col + 0.5) * pixel)) ** 2 + (
                y[point] - (north - (row + 0.5) * pixel)
            ) ** 2
            layers[slot, top, left, 2 + kind] = np.fmin(layers[slot, top, left, 2 + kind], off_centre)
    return used


def reduced(
    chunks: "Iterable[laspy.ScaleAwarePointRecord]", file: PointFile, grid: Grid, has_buildings: bool
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows and columns of squares of the grid, and their layers as (square, row, col, layer), a few at a time."""
    slots = np.full(grid.with_pixel(SIDE * grid.pixel).shape, -1, np.int32)
    used = 0
    layers = np.empty((min(slots.size, _MOST_SQUARES), SIDE, SIDE, LAYERS), np.float32)
    frame = float(grid.west), float(grid.north), float(grid.pixel)

    def filled() -> tuple[np.ndarray, np.ndarray]:
        return np.argwhere(slots >= 0)[np.argsort(slots[slots >= 0])], layers[:used]

    for chunk in chunks:
        x, y = reproject(
            np.asarray(chunk.x) * file.stretch, np.asarray(chunk.y) * file.stretch, str(file.crs), grid.crs
        )
        kinds = _kinds(has_buildings)[np.asarray(chunk.classification)] * (np.asarray(chunk.withheld) == 0)
        points = x, y, (np.asarray(chunk.z) * file.unit).astype(np.float32), kinds
        while (used := _reduce(points, frame, slots, layers, used)) and kinds.any():
            yield filled()
            slots[:] = -1
            used = 0
    if used:
        yield filled()


@loop
def _is_stray(ground: np.ndarray, row: int, col: int, reach: int) -> bool:
    alike = 0
    higher = 0
    lower = 0
    for near_row in range(max(row - reach, 0), min(row + reach + 1, ground.shape[0])):
        for near_col in range(max(col - reach, 0), min(col + reach + 1, ground.shape[1])):
            rise = ground[near_row, near_col] - ground[row, col]
            alike += abs(rise) <= STRAY_BY
            higher += rise > STRAY_BY
            lower += rise < -STRAY_BY
        if alike >= _ENOUGH_ALIKE:
            return False
    return max(higher, lower) > 2 * alike


@loop
def stray_ground(ground: np.ndarray, reach: int) -> np.ndarray:
    """Which pixels of ground lie far above or below nearly all that are within `reach` pixels."""
    is_stray = np.zeros(ground.shape, np.bool_)
    for row in range(ground.shape[0]):
        for col in range(ground.shape[1]):
            is_stray[row, col] = not np.isnan(ground[row, col]) and _is_stray(ground, row, col, reach)
    return is_stray


def merge(target: np.ndarray, grid: Grid, square: Grid, layers: np.ndarray) -> None:
    """Adds a square's layers to those of the grid, which are (layer, row, col)."""
    if bounds := overlap(square.bounds, grid.bounds):
        shared = grid.part(bounds)
        for layer, is_highest in enumerate(_IS_HIGHEST):
            shared_part = target[layer][shared.slices_in(grid)]
            (np.fmax if is_highest else np.fmin)(shared_part, layers[*shared.slices_in(square), layer], out=shared_part)
