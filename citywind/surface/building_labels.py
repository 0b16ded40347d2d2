"""Which building each pixel of a tile and its surroundings belongs to."""

from typing import NamedTuple

import numpy as np

from citywind.grid import Grid
from citywind.store.polygons import Outlines, Polygons, rasterize
from citywind.store.surface_tiles import Surface


class BuildingLabels(NamedTuple):
    """`labels` count from 1 along `near`, the polygons that touch the window. `inner` is the tile within it."""

    window: Grid
    inner: tuple[slice, slice]
    surface: Surface
    labels: np.ndarray
    near: np.ndarray  # by their keys
    centres: np.ndarray  # of each polygon's box, as (row, col) in half pixels
    areas: np.ndarray
    covers_a_pixel: np.ndarray
    outlines: Outlines


def label_buildings(tile: Grid, window: Grid, surface: Surface, polygons: Polygons) -> BuildingLabels:
    """Rasterizes the buildings among `polygons` on the `window` around a tile."""
    near, spans = polygons.on(window)
    spans = spans[~polygons.is_woodland[near][spans[:, 0]]]
    labels = np.zeros(window.shape, np.int32)
    rasterize(labels, spans, np.arange(1, len(near) + 1, dtype=np.int32))
    west, south, east, north = polygons.boxes[near].T
    doubled = np.column_stack([2 * window.north - north - south, west + east - 2 * window.west])
    centres = np.floor(doubled / window.pixel + 0.5).astype(np.int64)
    covers_a_pixel = np.bincount(spans[:, 0], minlength=len(near)) > 0
    return BuildingLabels(
        window,
        tile.slices_in(window),
        surface,
        labels,
        polygons.keys[near],
        centres,
        polygons.areas[near],
        covers_a_pixel,
        polygons.outlines(near),
    )
