"""The user's open ground, and the places that limit where a turbine may stand."""

from typing import NamedTuple

import numpy as np
import shapely

from citywind.errors import InputError
from citywind.grid import Grid, buffer, envelope, touching
from citywind.inputs.crs import whereabouts
from citywind.inputs.footprints.boundary import named_shapes
from citywind.inputs.footprints.layers import find_layers
from citywind.inputs.sites import read_sites
from citywind.messages import counted
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

HEARING_REACH = 1000.0  # m, beyond which no neighbour is sought
NOWHERE = np.empty(0, object)


class Zones(NamedTuple):
    """Shapes in the results' CRS. With no `dwellings`, noise counts at every other building."""

    excluded: np.ndarray = NOWHERE
    dwellings: np.ndarray = NOWHERE


class Plots(NamedTuple):
    """Polygons of open ground. Their `numbers` count the features of the file from 1."""

    numbers: np.ndarray
    names: list[str]
    shapes: np.ndarray


def _near_the_city(source: str, shapes: np.ndarray, cells: Grid, reach: float = 0) -> np.ndarray:
    boxes = shapely.bounds(shapes)
    if not len(near := touching(boxes, buffer(cells.bounds, reach))):
        place, city = (whereabouts(bounds, cells.crs) for bounds in (envelope(boxes), cells.bounds))
        raise InputError(
            f"{source} does not overlap the city. It lies at {place}, and the city at {city}. "
            "Check the file and its CRS."
        )
    return near


def read_plots(source: str, cells: Grid, assumed_crs: str, encoding: str | None, notes: Notes) -> Plots:
    """The polygons of --ground that overlap the city."""
    layers = find_layers(source, "ground|park|field|open|green", encoding)
    names, shapes = named_shapes(layers, None, cells.crs, assumed_crs)
    near = _near_the_city(source, shapes, cells)
    if outside := len(shapes) - len(near):
        notes.warn(Code.PLOTS_OUTSIDE, count=outside, file=source)
    notes.inputs["ground"] = counted(len(near), "polygon")
    return Plots(near + 1, [names[row] for row in near], shapes[near])


def read_excluded(source: str, cells: Grid, assumed_crs: str, encoding: str | None, notes: Notes) -> np.ndarray:
    """The polygons of --exclude that overlap the city."""
    _, shapes = named_shapes(find_layers(source, "exclu|conserv|listed", encoding), None, cells.crs, assumed_crs)
    near = _near_the_city(source, shapes, cells)
    notes.inputs["exclude"] = counted(len(near), "polygon")
    return shapes[near]


def read_dwellings(source: str, cells: Grid, notes: Notes) -> np.ndarray:
    """The outlines of --dwellings within hearing of the city. A point becomes a tiny square."""
    shapes = np.array([entry.shape for entry in read_sites(source, cells.crs, False)], object)
    shapes = shapes[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    if not len(shapes):
        raise InputError(f"{source} has no places. Give points or outlines, or a table with coordinates.")
    shapes = shapes[_near_the_city(source, shapes, cells, HEARING_REACH)]
    notes.inputs["dwellings"] = counted(len(shapes), "place")
    return np.where(shapely.area(shapes) > 0, shapes, shapely.buffer(shapes, 0.001, quad_segs=1))
