"""The polygons to map and count in."""

from typing import NamedTuple

import numpy as np
import shapely

from citywind.errors import InputError
from citywind.grid import Bounds, Grid, envelope, touching
from citywind.inputs.crs import LONLAT, are_degrees, reproject, whereabouts
from citywind.inputs.footprints.batches import read_batches
from citywind.inputs.footprints.layers import Layer, find_layers
from citywind.messages import Message, Setting, counted
from citywind.notices.notes import Notes
from citywind.settings.run import Settings

_CELLS_AT_A_TIME = 200  # along each side


class Boundary(NamedTuple):
    names: list[str]
    shapes: np.ndarray
    cells: np.ndarray  # whether each cell of the city's grid overlaps a polygon


def boundary_layers(settings: Settings) -> list[Layer]:
    """The polygon layers that --boundary names."""
    return find_layers(str(settings.boundary), "boundar|ward|district", settings.encoding)


def named_shapes(
    layers: list[Layer], name_column: str | None, crs: str, assumed_crs: str
) -> tuple[list[str], np.ndarray]:
    """Every polygon of the layers in `crs`, with its name. That is empty if it has none."""
    names: list[str] = []
    batches = []
    for layer in layers:
        likely = [field for field in layer.fields if field.lower().endswith(("name", "nm"))]
        column = layer.chosen_field(name_column) if name_column else layer.field("name", *likely, "ward", "id")
        for shapes, _, values in read_batches(layer, [column], assumed_crs, crs):
            names += list(values[column].astype("string").fillna("")) if column else [""] * len(shapes)
            batches.append(shapes)
    return names, np.concatenate(batches)


def _box(bounds: Bounds, crs: str) -> shapely.Polygon:
    if not are_degrees(bounds):
        return shapely.box(*bounds)
    outline = shapely.segmentize(shapely.box(*bounds), 0.05)
    return shapely.transform(outline, lambda x, y: reproject(x, y, LONLAT, crs), interleaved=False)


def _overlaps(shapes: np.ndarray, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """Whether each shape overlaps a cell, and each cell a shape."""
    is_used = np.zeros(len(shapes), bool)
    cells = np.zeros(grid.shape, bool)
    half = grid.pixel / 2 - 1e-3  # a polygon that only touches a cell does not bring it in
    for block in grid.tiles(_CELLS_AT_A_TIME):
        if len(near := touching(shapely.bounds(shapes), block.bounds)):
            x, y = block.centres()
            squares = shapely.STRtree(shapely.box(x - half, y - half, x + half, y + half).ravel())
            polygon, cell = squares.query(shapes[near], "intersects")
            is_used[near[polygon]] = cells[block.slices_in(grid)][np.divmod(cell, block.cols)] = True
    return is_used, cells


def read_boundary(settings: Settings, grid: Grid, assumed_crs: str, notes: Notes) -> Boundary:
    """The polygons of --boundary, the box of --bounds, or the area that both share."""
    box = _box(settings.bounds, grid.crs) if settings.bounds else None
    names, shapes = [""], np.array([box])
    if settings.boundary:
        names, shapes = named_shapes(boundary_layers(settings), settings.name_column, grid.crs, assumed_crs)
        names = [name or f"area {number}" for number, name in enumerate(names, 1)]
    lies_at = whereabouts(envelope(shapely.bounds(shapes)), grid.crs)
    if settings.boundary and box:
        shapes = shapely.buffer(shapely.intersection(shapes, box), 0)
    is_used, cells = _overlaps(shapes, grid)
    if not cells.any():
        raise InputError(
            Message(
                "{area} does not overlap the city. It lies at {place}, and the city at {city}. "
                "Check the file and its CRS.",
                area=settings.boundary or Setting("bounds"),
                place=lies_at,
                city=whereabouts(grid.bounds, grid.crs),
            )
        )
    if settings.boundary:
        notes.inputs["boundary"] = f"{counted(len(shapes), 'polygon')}, of which {is_used.sum():,} overlap the city"
    return Boundary([names[index] for index in np.flatnonzero(is_used)], shapes[is_used], cells)
