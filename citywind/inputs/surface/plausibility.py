"""A look at samples of the heights, to catch the wrong file before the long work."""

from dataclasses import dataclass, replace

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.surface.lidar import Lidar
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.settings.run import Settings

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


def check_heights(lidar: Lidar, grid: Grid, settings: Settings, notes: Notes) -> Lidar:
    """Refuse surfaces that cannot be what they were given as. Returns the LiDAR as it should be read."""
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
