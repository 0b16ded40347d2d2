"""From raw heights to the obstacle surface: mend what the scanner got wrong, and keep buildings and trees."""

import math
from typing import NamedTuple

import numpy as np

from citywind.grid import Bounds, Grid, buffer, overlap
from citywind.inputs.surface.agreement import judge_blocks, judge_files
from citywind.inputs.surface.holes import within
from citywind.inputs.surface.lidar import Lidar
from citywind.physics.compiled.jit import loop
from citywind.progress import stop_if_cancelled
from citywind.settings.run import Settings
from citywind.store.footprints import Footprints
from citywind.store.polygons import rasterize
from citywind.store.surface_tiles import BUILDING, GROUND, NO_DATA, STEPS_PER_METRE, TREE, Remarks, Surface
from citywind.surface.alignment import footprint_offset
from citywind.surface.overhead import REACH, remove_clouds, roofs_under_crowns

LOWEST_OBSTACLE = 2.0  # m
SUNKEN = 3.0  # m under the terrain, which no error of a survey explains
LOW_BUILDING = 24.0  # m: every real city has many that are lower
_STRIDE = 3  # pixels between those that are tallied
_DENSE = 0.1  # of the ground: less is street trees and hedges
_SPIKE = 5.0  # m above all eight neighbours
_PIT = 2.0  # m below all eight neighbours
_WIDEST_HOLE = 3  # pixels
_SAME_TOP = 0.25  # m: a surface this close to the canopy raster is that canopy
_TALLEST = 1300.0  # m: what 16 bits of steps hold


class Cleaned(NamedTuple):
    surface: Surface
    spikes: np.ndarray  # the rows and the columns of those that were levelled
    remarks: Remarks
    water: np.ndarray  # the rows and the columns of its pixels


@loop
def _across_hole(raw: np.ndarray, row: int, col: int, down: int, right: int) -> tuple[float, float]:
    """The lower and higher height at the two sides of a hole; NaN if it is too wide."""
    for before in range(1, _WIDEST_HOLE + 1):
        first = raw[row - before * down, col - before * right]
        if not np.isnan(first):
            for after in range(1, _WIDEST_HOLE + 2 - before):
                second = raw[row + after * down, col + after * right]
                if not np.isnan(second):
                    return min(first, second), max(first, second)
            break
    return np.nan, np.nan


@loop
def _filled(raw: np.ndarray, row: int, col: int) -> float:
    """The second lowest of the four heights around a small hole. A mean would blur walls."""
    low, high = _across_hole(raw, row, col, 1, 0)
    other_low, other_high = _across_hole(raw, row, col, 0, 1)
    return np.nan if np.isnan(low + other_low) else min(max(low, other_low), high, other_high)


@loop
def _levelled(raw: np.ndarray, row: int, col: int) -> float:
    """The pixel's height, unless it is a one-pixel spike or pit."""
    height = raw[row, col]
    lowest = np.inf
    highest = -np.inf
    for near_row in range(row - 1, row + 2):
        for near_col in range(col - 1, col + 2):
            near = raw[near_row, near_col]
            if (near_row != row or near_col != col) and not np.isnan(near):
                lowest, highest = min(lowest, near), max(highest, near)
    if lowest > highest:
        return height
    return highest if height > highest + _SPIKE else lowest if height < lowest - _PIT else height


@loop
def _classify(
    raw: np.ndarray, classes: np.ndarray, canopy: np.ndarray, has_footprints: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Turns `classes` from what the polygons say into what stands there. Returns heights in steps, and spikes."""
    heights_2cm = np.zeros(raw.shape, np.uint16)
    spikes = []
    for row in range(_WIDEST_HOLE, raw.shape[0] - _WIDEST_HOLE):
        for col in range(_WIDEST_HOLE, raw.shape[1] - _WIDEST_HOLE):
            height = raw[row, col]
            kind = classes[row, col]
            if np.isnan(height):
                height = _filled(raw, row, col)
                if np.isnan(height):
                    classes[row, col] = NO_DATA
                    continue
            elif kind != GROUND and not abs(height - raw[row, col - 1]) < _PIT:
                height = _levelled(raw, row, col)
                if height < raw[row, col]:
                    spikes.append(row * raw.shape[1] + col)
            if kind == GROUND or height < LOWEST_OBSTACLE:
                kind = GROUND
                height = 0.0
            if canopy.size and canopy[row, col] >= LOWEST_OBSTACLE:
                is_that_tree = not has_footprints and abs(height - canopy[row, col]) < _SAME_TOP
                if kind != BUILDING or is_that_tree:
                    kind = TREE
                    height = max(height, canopy[row, col])
            classes[row, col] = kind
            if kind != GROUND:
                heights_2cm[row, col] = round(min(height, _TALLEST) * STEPS_PER_METRE)
    return heights_2cm, np.array(spikes, np.int64)


def _unlisted_area(heights: np.ndarray, grid: Grid, extent: Bounds | None) -> float:
    if extent is None or overlap(extent, grid.bounds) == grid.bounds:
        return 0.0
    is_beyond = ~within(np.array([extent]), grid)
    standing = np.count_nonzero(heights[is_beyond] >= 2 * LOWEST_OBSTACLE)
    return float(standing * grid.pixel**2) if standing > _DENSE * is_beyond.sum() else 0.0


def _cut_back_crowns(raw: np.ndarray, classes: np.ndarray, canopy: np.ndarray, pixel: float, halo: int) -> float:
    """Gives roofs under trees their own height, and returns their area in m² inside the halo."""
    rows, cols, roofs = np.reshape(roofs_under_crowns(raw, classes, canopy, pixel), (-1, 3)).T
    raw[rows.astype(int), cols.astype(int)] = roofs
    is_inside = (np.minimum(rows, cols) >= halo) & (rows < raw.shape[0] - halo) & (cols < raw.shape[1] - halo)
    return float(is_inside.sum() * pixel**2)


def obstacle_surface(grid: Grid, lidar: Lidar, footprints: Footprints, settings: Settings) -> Cleaned:
    """Reads and cleans one window of the pixels."""
    halo = math.ceil(REACH / grid.pixel) + _WIDEST_HOLE
    has_footprints = bool(settings.footprints)
    wide = grid.padded(halo)
    raw, terrain, canopy, is_water = heights = lidar.read(wide)
    stop_if_cancelled()
    judge_files(lidar, wide, heights, settings)
    canopy = np.empty((0, 0), np.float32) if canopy is None else canopy
    polygons = footprints.near(buffer(wide.bounds, 250))
    near, spans = polygons.on(wide)
    classes = np.full(wide.shape, GROUND if has_footprints else BUILDING, np.uint8)
    rasterize(classes, spans, np.where(polygons.is_woodland[near], TREE, BUILDING).astype(np.uint8))
    if settings.dsm:
        judge_blocks(wide, heights, classes == BUILDING if has_footprints else None, settings.dsm)
    inner = grid.slices_in(wide)
    is_cloud = remove_clouds(raw, grid.pixel)
    clouds = 0.0 if is_cloud is None else float(is_cloud[inner].sum() * grid.pixel**2)
    crowns = _cut_back_crowns(raw, classes, canopy, grid.pixel, halo) if has_footprints and lidar.surface else 0.0
    stop_if_cancelled()
    if (is_extruded := polygons.is_extruded[near]).any():
        rasterize(raw, spans[is_extruded[spans[:, 0]]], polygons.heights[near].astype(np.float32))
    offset = footprint_offset(lidar, polygons, wide, raw, classes) if has_footprints and lidar.surface else None
    unlisted = (
        _unlisted_area(raw[grid.slices_in(wide)], grid, lidar.extent) if has_footprints and lidar.surface else 0.0
    )
    if is_water is not None and has_footprints:
        is_water &= classes != BUILDING
    heights_2cm, spikes = _classify(raw, classes, canopy, has_footprints)
    water = 0.0
    if is_water is not None:
        is_water &= classes == NO_DATA
        classes[is_water] = GROUND
        water = float(is_water[inner].sum() * grid.pixel**2)
    terrain = np.broadcast_to(np.float32(0), wide.shape) if terrain is None else terrain
    roofs = heights_2cm[inner][::_STRIDE, ::_STRIDE][classes[inner][::_STRIDE, ::_STRIDE] == BUILDING]
    sampled = [raw[inner][::_STRIDE, ::_STRIDE] < -SUNKEN, roofs, roofs < LOW_BUILDING * STEPS_PER_METRE]
    areas = (np.count_nonzero(each) * (_STRIDE * grid.pixel) ** 2 for each in sampled)
    return Cleaned(
        Surface(classes[inner], heights_2cm[inner], terrain[inner]),
        np.array(np.divmod(spikes, wide.cols)) - halo,
        Remarks(water, unlisted, *(offset or (0.0, 0.0)), clouds, crowns, *areas),
        np.empty((2, 0), int) if is_water is None else np.array(np.nonzero(is_water[inner])),
    )
