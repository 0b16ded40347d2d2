"""Rows of houses that are drawn as one outline. Their area is large, but their roofs are those of houses."""

import numpy as np

from citywind.grid import envelope
from citywind.physics.compiled.jit import loop
from citywind.store.polygons import Outlines, Polygons
from citywind.store.surface_tiles import STEPS_PER_METRE, SurfaceTiles

_WIDEST = 13.0  # m, the depth of a house
_LEAST_ELONGATION = 2.4  # length over width
_TALLEST = 13.0  # m, the mean height of three storeys and a roof


@loop
def _perimeters(outlines: Outlines) -> np.ndarray:
    points = outlines.points
    lengths = np.zeros(len(outlines.ranges))
    for polygon in range(len(lengths)):
        for point in range(outlines.ranges[polygon, 0], outlines.ranges[polygon, 1] - 1):
            if not outlines.ends_ring[point]:
                lengths[polygon] += np.hypot(
                    points[point + 1, 0] - points[point, 0], points[point + 1, 1] - points[point, 1]
                )
    return lengths


def _mean_heights(polygons: Polygons, chosen: np.ndarray, surface: SurfaceTiles) -> np.ndarray:
    """In m, over the whole of each outline, so that every tile that it touches judges it alike."""
    window = surface.grid.part(envelope(polygons.boxes[chosen]))
    polygon, rows, first, last = polygons.spans(chosen, window).T.astype(np.int64)
    lengths = last - first
    pixels = np.arange(lengths.sum()) + np.repeat(rows * window.cols + last - np.cumsum(lengths), lengths)
    heights = surface.read(window, with_terrain=False).heights_2cm.ravel()[pixels]
    owners = np.repeat(polygon, lengths)
    standing = np.bincount(owners, heights > 0, len(chosen))
    return np.bincount(owners, heights, len(chosen)) / np.maximum(standing, 1) / STEPS_PER_METRE


def terrace_keys(polygons: Polygons, keys: np.ndarray, large_area: float, surface: SurfaceTiles) -> np.ndarray:
    """Of the buildings with these keys, those that are large by their area alone, being long, narrow and low."""
    if not large_area:
        return keys[:0]
    large = np.flatnonzero(np.isin(polygons.keys, keys) & ~polygons.is_woodland & (polygons.areas >= large_area - 1e-6))
    areas = polygons.areas[large]
    # The sides of the rectangle that has the same area and perimeter.
    half = _perimeters(polygons.outlines(large)) / 4
    widths = half - np.sqrt(np.maximum(half**2 - areas, 0))
    narrow = large[(widths <= _WIDEST) & (areas >= _LEAST_ELONGATION * widths**2)]
    return polygons.keys[narrow[_mean_heights(polygons, narrow, surface) <= _TALLEST]] if len(narrow) else keys[:0]
