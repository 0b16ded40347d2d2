"""People per cell, from a raster of people per pixel."""

import numpy as np

from citywind.grid import Grid
from citywind.inputs.overlays import cell_samples, overlay
from citywind.inputs.placing import refuse_pictures
from citywind.inputs.surface.rasters import find_rasters
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_SAMPLES_PER_PIXEL = 4  # along each side


def read_population(source: str, grid: Grid, assumed_crs: str, notes: Notes) -> np.ndarray:
    """The people in each cell of the grid, as (row, col), from a raster of people per pixel."""
    rasters = find_rasters(source, "population")
    refuse_pictures(rasters, "people")
    mosaic = overlay(source, rasters, grid, assumed_crs, notes)
    pixel = float(np.median(mosaic.pixel_sizes))
    parts = _SAMPLES_PER_PIXEL * max(round(grid.pixel / pixel), 1)
    people = np.zeros(grid.shape)
    for cells, samples in cell_samples(mosaic, grid, parts):
        people[cells] = np.fmax(samples, 0).mean(axis=-1, dtype=float) * (grid.pixel / pixel) ** 2
    notes.assume(Code.POPULATION_PER_PIXEL, source=source, people=people.sum())
    return people
