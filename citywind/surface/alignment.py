"""Whether the footprints lie where the LiDAR's buildings are."""

import numpy as np

from citywind.grid import Grid
from citywind.inputs.surface.lidar import Lidar
from citywind.inputs.surface.point_cloud import PointCloud
from citywind.store.polygons import Polygons, rasterize
from citywind.store.surface_tiles import BUILDING

_WELL_PLACED = 0.85  # of the footprints' area that stands
_SEARCH = 20  # m each way
_SIDE = 400  # m: of the window that is searched, at 1 m
_CLEAR_GAIN = 0.1  # of the footprints' area
_FEWEST_PIXELS = 100


def footprint_offset(
    lidar: Lidar, polygons: Polygons, grid: Grid, heights: np.ndarray, classes: np.ndarray
) -> tuple[float, float] | None:
    """How far east and north of their buildings the footprints lie, in m. None if no shift fits clearly better."""
    rows, cols = np.nonzero(classes[::3, ::3] == BUILDING)
    under = heights[3 * rows, 3 * cols]
    fallen = np.flatnonzero(under < 2)
    if len(rows) < _FEWEST_PIXELS or len(fallen) < (1 - _WELL_PLACED) * np.isfinite(under).sum() or not len(fallen):
        return None
    middle = fallen[np.hypot(rows[fallen] - np.median(rows[fallen]), cols[fallen] - np.median(cols[fallen])).argmin()]
    x, y = round(grid.x[3 * cols[middle]]), round(grid.y[3 * rows[middle]])
    window = Grid(grid.crs, x - _SIDE / 2, y + _SIDE / 2, 1.0, _SIDE, _SIDE)
    near, spans = polygons.on(window)
    drawn = np.zeros(window.shape, np.uint8)
    rasterize(drawn, spans, (~polygons.is_woodland[near] & ~polygons.is_extruded[near]).astype(np.uint8))
    fine = lidar.read(window.padded(_SEARCH)).surface
    drawn &= (
        np.isfinite(fine[_SEARCH:-_SEARCH, _SEARCH:-_SEARCH]) if not isinstance(lidar.surface, PointCloud) else True
    )
    overlaps = np.fft.irfft2(np.fft.rfft2(fine >= 2) * np.fft.rfft2(drawn, fine.shape).conj(), fine.shape)
    shares = overlaps[: 2 * _SEARCH + 1, : 2 * _SEARCH + 1] / max(drawn.sum(), 1)
    south, east = np.meshgrid(*[np.arange(-_SEARCH, _SEARCH + 1)] * 2, indexing="ij")
    # In a regular estate the next house fits as well, so the shorter of two like shifts wins.
    best = divmod(int((shares - 0.002 * np.hypot(south, east)).argmax()), len(shares))
    is_clear = shares[best] > max(shares[_SEARCH, _SEARCH] * (1 + _CLEAR_GAIN) + 0.03, 0.7 * np.isfinite(fine).mean())
    return (-float(east[best]), float(south[best])) if is_clear and np.hypot(south[best], east[best]) >= 2 else None
