"""People per cell, from a raster of people per pixel."""

import numpy as np

from citywind.grid import Grid
from citywind.inputs.mosaic import Mosaic
from citywind.inputs.notes import Notes
from citywind.inputs.placing import note_missing_crs, refuse_pictures, require_overlap
from citywind.inputs.rasters import find_rasters

_SAMPLES_PER_PIXEL = 4  # along each side


def read_population(source: str, grid: Grid, assumed_crs: str, notes: Notes) -> np.ndarray:
    rasters = find_rasters(source, "population")
    refuse_pictures(rasters, "people")
    note_missing_crs(rasters, assumed_crs, notes)
    mosaic = Mosaic.of(rasters, assumed_crs, grid.crs, is_height=False)
    require_overlap(source, mosaic.bounds, "the land cover", grid.bounds, grid.crs)
    pixel = float(np.median(mosaic.pixel_sizes))
    parts = _SAMPLES_PER_PIXEL * max(round(grid.pixel / pixel), 1)
    people = np.zeros(grid.shape)
    for block in grid.tiles(max(2000 // parts, 1)):
        samples = np.fmax(mosaic.read(block.subdivided(parts)), 0).reshape(block.rows, parts, block.cols, parts)
        people[block.slices_in(grid)] = samples.mean(axis=(1, 3), dtype=float) * (grid.pixel / pixel) ** 2
    notes.assume(f"{source} is taken as people per pixel, which makes {people.sum():,.0f} on the map.")
    return people
