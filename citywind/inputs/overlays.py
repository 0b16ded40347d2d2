"""Rasters of wind, land cover or people, sampled within each cell of a grid."""

from collections.abc import Iterator

import numpy as np

from citywind.grid import Grid
from citywind.inputs.placing import note_missing_crs, require_overlap
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.rasters import RasterFile
from citywind.notices.notes import Notes

_BLOCK = 2000  # samples along each side


def overlay(source: str, rasters: list[RasterFile], grid: Grid, assumed_crs: str, notes: Notes) -> Mosaic:
    """The rasters as one layer in the grid's CRS. They must overlap the grid."""
    note_missing_crs(rasters, assumed_crs, notes)
    mosaic = Mosaic.of(rasters, assumed_crs, grid.crs, is_height=False)
    require_overlap(source, mosaic.bounds, "the area to map", grid.bounds, grid.crs)
    return mosaic


def cell_samples(mosaic: Mosaic, grid: Grid, parts: int) -> Iterator[tuple[tuple[slice, slice], np.ndarray]]:
    """Block by block, the cells' place in the grid, and their `parts` × `parts` samples as (row, col, sample)."""
    for block in grid.tiles(max(_BLOCK // parts, 1)):
        samples = mosaic.read(block.subdivided(parts)).reshape(block.rows, parts, block.cols, parts)
        yield block.slices_in(grid), samples.swapaxes(1, 2).reshape(*block.shape, -1)
