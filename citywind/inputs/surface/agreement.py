"""Each file judged as it is read: its unit, and whether it shares a vertical datum with the rest."""

from collections.abc import Iterator

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid, area, overlap, touching
from citywind.inputs.files import File
from citywind.inputs.surface.lidar import Heights, Lidar
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.point_cloud import PointCloud
from citywind.messages import Message, Setting
from citywind.settings.run import Settings

_SAMPLE_SPACING = 4.0  # m
_LEAST_AREA = 60_000.0  # m²: a smaller part of a file may be all roof or all forest
_OFF_DATUM = 1.5  # m
_BLOCK = 120.0  # m
_TALLEST_HALL = 30.0  # m
_STANDING = 0.02  # of a block, that stands on its ground
_LEAST_SEAM = 100.0  # m
_TALL = 45.0  # m
_SLENDER = 3.5  # height over width
_MANY = 8  # buildings


def _parts(layer: Mosaic | PointCloud, grid: Grid, stride: int) -> Iterator[tuple[File, tuple[slice, slice]]]:
    """Each file that covers enough of the grid, and its place there."""
    if isinstance(layer, PointCloud):
        files = [found.file for found in layer.files]
    else:
        files = [piece.raster.file for piece in layer.pieces]
    for file, box in zip(files, layer.boxes, strict=True):
        shared = overlap(tuple(box), grid.bounds)
        if shared and area(shared) >= min(_LEAST_AREA, max(area(tuple(box)) / 2, 10_000)):
            rows, cols = grid.part(shared).slices_in(grid)
            yield file, np.s_[rows.start : rows.stop : stride, cols.start : cols.stop : stride]


def _ground_offset(heights: np.ndarray) -> float | None:
    """The height of the open ground above the terrain, if most of it lies at one level that is not 0."""
    known = heights[np.isfinite(heights)]
    if len(known) < 500 or ((at_zero := (np.abs(known) < 1).mean()) > 0.02 and (known < -_OFF_DATUM).mean() < 0.15):
        return None
    floor = float(np.percentile(known, 5))
    is_level = (np.abs(known - floor) < 0.5).mean() > max(0.12, at_zero)
    return floor if is_level and abs(floor) > _OFF_DATUM and known.max() > floor + 2 else None


def unlikely_unit(heights: np.ndarray, spacing: float) -> str | None:
    """ "cm" or "dm" if the heights show many slender towers, which would be ordinary buildings in that unit."""
    is_standing = heights > 2
    if (count := np.count_nonzero(is_standing)) < 20 or np.count_nonzero(heights > _TALL) < count / 2:
        return None
    typical = float(np.median(heights[is_standing]))
    edges = np.count_nonzero(is_standing[1:] != is_standing[:-1]) + np.count_nonzero(np.diff(is_standing, axis=1))
    width = 4 * int(count) / max(int(edges), 1) * spacing
    if typical > 450:
        return "cm"
    is_many = count * spacing**2 >= _MANY * width**2
    return ("cm" if typical > 250 else "dm") if is_many and typical > _SLENDER * width else None


def _seam_step(terrain: np.ndarray, place: tuple[slice, slice], pixel: float) -> tuple[float, int, int] | None:
    """The step along a side of the file, if the whole side has one; and a row and column just beyond that side."""
    for order, layer in (1, terrain), (-1, terrain.T):
        across, along = place[::order]
        for edge, inward in (across.start, 1), (across.stop - 1, -1):
            if not 3 <= edge < len(layer) - 3:
                continue
            inside, outside, beyond = (layer[edge + inward * offset, along] for offset in (2, -2, -3))
            # Less the rise that the slope outside would give anyway.
            steps = (inside - outside - 4 * (outside - beyond))[np.isfinite(inside + outside + beyond)]
            if len(steps) * pixel * along.step >= _LEAST_SEAM:
                low, middle, high = np.percentile(steps, [15, 50, 85])
                if min(abs(low), abs(high)) > 2 and low * high > 0:
                    row, col = (edge - 2 * inward, (along.start + along.stop) // 2)[::order]
                    return float(middle), row, col
    return None


def _judge_seams(mosaic: Mosaic, grid: Grid, terrain: np.ndarray, stride: int) -> None:
    for file, place in _parts(mosaic, grid, stride):
        if seam := _seam_step(terrain, place, grid.pixel):
            beside = (
                mosaic.pieces[index].raster.file
                for index in touching(mosaic.boxes, grid.window(*seam[1:], 1, 1).bounds)
            )
            raise InputError(
                f"The terrain steps by {abs(seam[0]):.0f} m all along the border between {file} and "
                f"{next(beside, 'the next')}. One of them has another vertical datum or unit. "
                "Convert it and its surface, or leave them out."
            )


def _block_offset(heights: np.ndarray, terrain: np.ndarray, is_built: np.ndarray | None) -> float | None:
    """As `_ground_offset`, with more evidence, since a small block may be one flat roof."""
    open_ground = heights if is_built is None else np.where(is_built, np.nan, heights)
    if (
        offset := _ground_offset(
            open_ground if is_built is None else np.append(open_ground, np.fmax.reduce(heights, None))
        )
    ) is None:
        return None
    is_floor = np.abs(open_ground - offset) < 0.5
    # A roof is level, where ground that is lifted keeps the terrain's shape.
    is_no_roof = not 0 < offset < _TALLEST_HALL or np.ptp(terrain[is_floor]) > 2
    is_no_roof |= is_built is not None and (heights[is_built] > offset + 2).sum() > _STANDING * heights.size
    return offset if is_no_roof and is_floor.mean() > 0.35 and (heights > offset + 2).mean() > _STANDING else None


def judge_blocks(grid: Grid, heights: Heights, is_built: np.ndarray | None, source: str) -> None:
    """Refuses a surface in which one block has another vertical datum, as in a file that was merged from tiles."""
    if heights.terrain is None:
        return
    stride = max(round(_SAMPLE_SPACING / grid.pixel), 1)
    side = round(_BLOCK / (stride * grid.pixel))
    surface = heights.surface[::stride, ::stride]
    rows, cols = (length // side for length in surface.shape)
    at_zero = (np.abs(surface[: rows * side, : cols * side]) < 1).reshape(rows, side, cols, side).mean(axis=(1, 3))
    for row, col in np.argwhere(at_zero < 0.02) * side * stride:
        place = np.s_[row : row + side * stride : stride, col : col + side * stride : stride]
        built = None if is_built is None else is_built[place]
        if (offset := _block_offset(heights.surface[place], heights.terrain[place], built)) is not None:
            x, y = grid.window(row, col, side * stride, side * stride).centre
            raise InputError(
                f"In {source}, around x {x:.0f} and y {y:.0f} in {grid.crs}, the ground lies {abs(offset):.1f} m "
                f"{'above' if offset > 0 else 'below'} the terrain. That part of it or of its DTM has another vertical "
                "datum or unit. Convert the tile that it came from, or leave it out."
            )


def judge_files(lidar: Lidar, grid: Grid, heights: Heights, settings: Settings) -> None:
    """Refuses the first file on this window that disagrees."""
    stride = max(round(_SAMPLE_SPACING / grid.pixel), 1)
    if lidar.terrain and heights.terrain is not None and len(lidar.terrain.pieces) > 1:
        _judge_seams(lidar.terrain, grid, heights.terrain, stride)
    layers = [(lidar.surface, heights.surface), (lidar.canopy, heights.canopy)]
    for mosaic, values in layers:
        for file, place in _parts(mosaic, grid, stride) if mosaic and values is not None else ():
            part = np.asarray(values)[place]
            if mosaic is lidar.surface and (offset := _ground_offset(part)) is not None:
                raise InputError(
                    f"In {file} the ground lies {abs(offset):.1f} m {'above' if offset > 0 else 'below'} the terrain, "
                    "so it or its DTM has another vertical datum or unit. Convert it, or leave it out."
                )
            if not settings.height_unit and (unit := unlikely_unit(part, stride * grid.pixel)):
                raise unit_error(str(file), unit, part)


def unit_error(name: str, unit: str, heights: np.ndarray) -> InputError:
    return InputError(
        Message(
            "In {name} a typical obstacle is {median:,.0f} m tall, so the heights seem to be in {unit_name}. "
            "Give {cure} if all files are, or else convert this one. If they are metres, give "
            "{--height-unit m}.",
            name=name,
            median=np.median(heights[heights > 2]),
            unit_name="centimetres" if unit == "cm" else "decimetres",
            cure=Setting("height_unit", unit),
        )
    )
