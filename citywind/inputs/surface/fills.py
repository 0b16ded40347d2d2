"""Fill values that a raster does not declare: a slab of one value, where there is really no data."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from citywind.grid import Grid
from citywind.inputs.surface.mosaic import Mosaic
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_CODES = (0, -1, -9, -99, -100, 99, 255, 999, 1000, 9000)
_BLOCK = 8  # samples along the side of the smallest slab
_MOST_SAMPLES = 1000  # along a file's side
_JUDGED_WHOLE = 3e7  # pixels: in a larger layer, only files with a level corner are read for this
_CLIFF = 4.0  # m: the least step around a slab that no shore or terrace would make
_GIANT_HEIGHT = 100.0  # m: no real roof is perfectly level, this tall
_GIANT_AREA = 2e4  # m²: and this large


def _level_blocks(values: np.ndarray, side: int) -> np.ndarray:
    """The value of each square that holds only one, and NaN for the others."""
    rows, cols = values.shape[0] // side, values.shape[1] // side
    blocks = values[: rows * side, : cols * side].reshape(rows, side, cols, side)
    lowest = blocks.min(axis=(1, 3))
    return np.where(lowest == blocks.max(axis=(1, 3)), lowest, np.nan)


def _candidates(values: np.ndarray) -> list[float]:
    blocks = _level_blocks(values, _BLOCK)
    found, counts = np.unique(blocks[np.isfinite(blocks)], return_counts=True)
    return [float(found[index]) for index in np.argsort(-counts)[:4] if counts[index] >= max(2, blocks.size / 500)]


def _step_around(values: np.ndarray, is_slab: np.ndarray, level: float) -> float:
    """The step that three quarters of the slab's border exceed. NaN if it has none."""
    around = np.pad(is_slab, 1)
    is_beside = around[:-2, 1:-1] | around[2:, 1:-1] | around[1:-1, :-2] | around[1:-1, 2:]
    steps = np.abs(values[is_beside & ~is_slab] - level)
    return float(np.nanpercentile(steps, 25)) if np.isfinite(steps).any() else math.nan


def _is_giant(values: np.ndarray, level: float, height: float, pixel: float) -> bool:
    is_wide = (_level_blocks(values, _BLOCK) == np.float32(level)).sum() * (_BLOCK * pixel) ** 2 > _GIANT_AREA
    return bool(is_wide and height > _GIANT_HEIGHT) or (level in _CODES and height > _GIANT_HEIGHT)


def _fills_terrain(terrain: np.ndarray, level: float, surface: np.ndarray | None, usual: float) -> bool:
    is_slab = terrain == np.float32(level)
    step = _step_around(terrain, is_slab, level)
    if not (abs(level - usual) if math.isnan(step) else step) > _CLIFF:
        return False
    if surface is not None:
        heights = surface[is_slab] - level
        if (np.abs(heights) < 1).mean() > 0.02 and (heights > 2).mean() > 0.005:
            return False  # things stand on it
    is_rest_rough = np.isfinite(_level_blocks(np.where(is_slab, np.nan, terrain), 2)).sum() < (~is_slab).sum() / 8
    return level in _CODES or (step > _CLIFF and (is_rest_rough or step > 5 * _CLIFF))


def _fills_surface(surface: np.ndarray, level: float, terrain: np.ndarray, pixel: float) -> bool:
    under = terrain[surface == np.float32(level)]
    if np.isnan(under).mean() > 0.9:
        return level in _CODES
    height = level - float(np.nanmedian(under))
    # A surface that is mostly below its terrain was swapped with it, which is told as such.
    is_rest_sound = (np.abs(surface - terrain) < 1).mean() > 0.02 and bool((surface > terrain + 2).any())
    is_alone = level in _CODES and np.nanmin(surface) == np.nanmax(surface)
    return (height < -_CLIFF and (is_rest_sound or is_alone)) or _is_giant(surface, level, height, pixel)


def _fills_heights(heights: np.ndarray, level: float, pixel: float, is_canopy: bool) -> bool:
    if level == 0:
        # Measured ground is never exactly level, so then a slab of zeros is not ground.
        is_slab = np.kron(_level_blocks(heights, _BLOCK) == 0, np.ones((_BLOCK, _BLOCK), bool))
        rest = heights[: len(is_slab), : is_slab.shape[1]][~is_slab]
        ground = rest[np.abs(rest) < 0.3]
        return not is_canopy and len(ground) > len(rest) / 10 and bool((ground == 0).mean() < 0.2)
    return level <= -1 or _is_giant(heights, level, level, pixel)


def _without_fills(
    mosaic: Mosaic, crs: str, is_fill: Callable[[np.ndarray, float, Grid], bool], notes: Notes
) -> Mosaic:
    is_small = sum(piece.raster.rows * piece.raster.cols for piece in mosaic.pieces) <= _JUDGED_WHOLE
    pieces = list(mosaic.pieces)
    found = []
    for index, (piece, box) in enumerate(zip(mosaic.pieces, mosaic.boxes, strict=True)):
        if piece.raster.file.url or not (is_small or piece.raster.has_level_corner) or max(box[2:] - box[:2]) > 20_000:
            continue
        grid = Grid.covering(crs, tuple(box), max(piece.sheet.pixel, *(box[2:] - box[:2]) / _MOST_SAMPLES))
        values = replace(mosaic, pieces=(piece,), boxes=box[None]).read(grid)
        if (level := next((level for level in _candidates(values) if is_fill(values, level, grid)), None)) is not None:
            written = (level / piece.unit - piece.raster.offset) / piece.raster.scale
            pieces[index] = replace(piece, raster=replace(piece.raster, fill=written))
            found.append(pieces[index].raster)
    if found:
        code = Code.FILL_VALUE if len(found) == 1 else Code.FILL_VALUE_IN_SEVERAL
        notes.warn(code, fill=found[0].fill, file=found[0].file.name, others=len(found) - 1)
    return replace(mosaic, pieces=tuple(pieces))


def without_fills(mosaics: dict[str, Mosaic], crs: str, notes: Notes) -> dict[str, Mosaic]:
    """The layers by role, each reading its fill values as no data."""
    found = dict(mosaics)

    @cache
    def usual_altitude() -> float:
        terrain = mosaics["dtm"]
        spots = (
            Grid(crs, (w + e) / 2, (s + n) / 2, 5.0, 1, 1)
            for w, s, e, n in terrain.boxes[:: -(-len(terrain.boxes) // 20)]
        )
        altitudes = [level for spot in spots if np.isfinite(level := terrain.read(spot).item()) and level not in _CODES]
        return float(min(altitudes, key=abs, default=math.nan))

    def in_terrain(values: np.ndarray, level: float, grid: Grid) -> bool:
        surface = mosaics["dsm"].read(grid) if "dsm" in mosaics else None
        return _fills_terrain(values, level, surface, usual_altitude())

    rules: dict[str, Callable[[np.ndarray, float, Grid], bool]] = {
        "dtm": in_terrain,
        "dsm": lambda values, level, grid: _fills_surface(values, level, found["dtm"].read(grid), grid.pixel),
        "heights": lambda values, level, grid: _fills_heights(values, level, grid.pixel, False),
        "canopy": lambda values, level, grid: _fills_heights(values, level, grid.pixel, True),
    }
    for role, rule in rules.items():
        if role in found:
            found[role] = _without_fills(found[role], crs, rule, notes)
    return found
