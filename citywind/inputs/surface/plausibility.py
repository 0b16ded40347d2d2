"""A look at samples of the heights, to catch the wrong file before the long work."""

from dataclasses import dataclass, replace

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.crs import reproject
from citywind.inputs.surface.lidar import Lidar
from citywind.inputs.surface.point_cloud import PointCloud
from citywind.inputs.surface.points import PointFile, points_in
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.settings.run import Settings

_SAMPLED_FILES = 8
_SAMPLED_POINTS = 200_000
_WINDOW = 128  # pixels
_FEWEST_WINDOWS = 12
_MOST_WINDOWS = 1000
_ENOUGH_STANDING = 2000  # pixels
_STANDING = 2.0  # m
_LOW_STREETS = 5.0
_TALLEST_FOREST = 70.0


@dataclass
class _Tally:
    windows: int = 0
    groundless_windows: int = 0
    pixels: int = 0
    above: int = 0
    below: int = 0
    differing: int = 0
    gap_edges: int = 0
    giant_trees: int = 0
    typical: float = 0.0


def _lacks_ground(heights: np.ndarray, near_ground: float) -> bool:
    """Whether too little lies near 0 for these to be heights above ground. A port's water does not pass for ground."""
    ground = (np.abs(heights) < near_ground).mean()
    return ground < 0.02 or ground < min(0.1, ((heights >= near_ground) & (heights < _LOW_STREETS)).mean() / 2)


def _sample(lidar: Lidar, grid: Grid) -> tuple[_Tally, bool]:
    """What some windows hold, and whether they were all there are."""
    tally = _Tally()
    near_ground = 0.3 if lidar.is_above_ground else 1.0  # a DTM may be coarser than its DSM
    across = -(-grid.cols // _WINDOW)
    count = across * -(-grid.rows // _WINDOW)
    chosen = np.random.default_rng(0).choice(count, min(count, 50 * _MOST_WINDOWS), replace=False)
    windows = (grid.window(index // across * _WINDOW, index % across * _WINDOW, _WINDOW, _WINDOW) for index in chosen)
    for tried, window in enumerate(window for window in windows if lidar.reaches(window.bounds)):
        if tried == _MOST_WINDOWS or (
            tally.windows >= _FEWEST_WINDOWS and tally.above + tally.below > _ENOUGH_STANDING
        ):
            return tally, False
        surface, _, canopy, _ = lidar.read(window)
        valid = np.isfinite(surface)
        heights = surface[valid]
        if not len(heights):
            continue
        tally.windows += 1
        tally.pixels += len(heights)
        tally.above += int((heights > _STANDING).sum())
        tally.below += int((heights < -_STANDING).sum())
        tally.differing += int((np.abs(heights) > 1e-3).sum())
        tally.gap_edges += int((valid[1:] != valid[:-1]).sum() + (valid[:, 1:] != valid[:, :-1]).sum())
        tally.giant_trees += 0 if canopy is None else int((canopy[valid] > _TALLEST_FOREST).sum())
        if _lacks_ground(heights, near_ground):
            tally.groundless_windows += 1
            tally.typical = float(np.median(heights))
    return tally, count == len(chosen)


def _has_ground_at_zero(file: PointFile, lidar: Lidar, grid: Grid) -> bool:
    """Whether many of the file's first points lie at 0, though the terrain, if there is one, does not."""
    points = next(points_in(file, range(min(file.count, _SAMPLED_POINTS))))
    is_at_zero = np.abs(np.asarray(points.z) * file.unit) < 0.3
    if is_at_zero.mean() < 0.1 or lidar.terrain is None:
        return bool(is_at_zero.mean() >= 0.1)
    x, y = (
        np.asarray(along)[is_at_zero][:: is_at_zero.sum() // 9 + 1] * file.stretch for along in (points.x, points.y)
    )
    spots = (
        Grid(grid.crs, *spot, grid.pixel, 1, 1) for spot in zip(*reproject(x, y, str(file.crs), grid.crs), strict=True)
    )
    return bool(np.mean([abs(lidar.terrain.read(spot).item()) > _STANDING for spot in spots]) > 0.5)


def _checked_points(lidar: Lidar, cloud: PointCloud, grid: Grid, settings: Settings, notes: Notes) -> Lidar:
    """Points may have been normalised, so that they are heights above the ground already."""
    if not settings.dtm and any(file.has_ground for file in cloud.files):
        return lidar
    sampled = cloud.files[:: -(-len(cloud.files) // _SAMPLED_FILES)]
    if all(_has_ground_at_zero(file, lidar, grid) for file in sampled if file.count):
        notes.assume(Code.POINTS_ARE_HEIGHTS, points=sampled[0].file.name)
        return replace(lidar, is_above_ground=True)
    if not settings.dtm:
        raise InputError(
            Message("{points} has no points classed as ground. Classify them, or give {--dtm}.", points=settings.points)
        )
    return lidar


def check_heights(lidar: Lidar, grid: Grid, settings: Settings, notes: Notes) -> Lidar:
    """Refuse surfaces that cannot be what they were given as. Returns the LiDAR as it should be read."""
    if isinstance(lidar.surface, PointCloud):
        return _checked_points(lidar, lidar.surface, grid, settings, notes)
    if not (settings.dsm or settings.heights):
        return lidar
    tally, saw_all = _sample(lidar, grid)
    pair = Message("{--dsm} {dsm} and {--dtm} {dtm}", dsm=settings.dsm, dtm=settings.dtm)
    lacks_ground = tally.groundless_windows > tally.windows / 2
    if not tally.pixels and saw_all:
        named = (
            Message("{pair} have", pair=pair)
            if settings.dsm
            else Message("{--heights} {heights} has", heights=settings.heights)
        )
        raise InputError(
            Message(
                "{named} no pixel with data. Check the files, and their nodata value and their unit (see "
                "{--height-unit}).",
                named=named,
            )
        )
    if settings.canopy and tally.giant_trees > tally.pixels / 4:
        raise InputError(
            Message(
                "{--canopy} {canopy} holds elevations, or is not in metres. Subtract the DTM, or convert it.",
                canopy=settings.canopy,
            )
        )
    if settings.heights and lacks_ground:
        if tally.gap_edges > tally.pixels / 15 and tally.above > 0.9 * tally.pixels:
            notes.warn(Code.NODATA_IS_GROUND)
            return replace(lidar, gaps_are_ground=True)
        if not settings.woodland:
            raise InputError(
                Message(
                    "{--heights} {heights} holds elevations, not heights above ground: almost nothing in it is near "
                    "0, and a typical value is {typical:.0f} m. Give it as {--dsm}, with its {--dtm}.",
                    heights=settings.heights,
                    typical=tally.typical,
                )
            )
    if settings.dsm and tally.pixels:
        if not tally.differing:
            raise InputError(
                Message(
                    "{pair} hold the same values, so nothing stands on the ground. Check which is which.", pair=pair
                )
            )
        if tally.below > 3 * tally.above and tally.below > 20 and not lacks_ground:
            raise InputError(
                Message("{pair} seem swapped: the surface lies below the terrain. Exchange them.", pair=pair)
            )
        if lacks_ground and (tally.typical < 0 or not settings.woodland):
            raise InputError(
                Message(
                    "{pair} do not meet at ground level: they typically differ by {typical:.0f} m. Check that they "
                    "are not swapped, and are elevations, not pictures, in one unit and above one datum. One may be "
                    "in feet or centimetres. For heights above ground, use {--heights}.",
                    pair=pair,
                    typical=tally.typical,
                )
            )
    return lidar
