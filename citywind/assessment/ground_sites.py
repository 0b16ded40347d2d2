"""A run's sites on open ground, as rows like those of its buildings."""

from functools import partial

import numpy as np
import pyarrow as pa
import shapely

from citywind.array_files import cached_array
from citywind.assessment.buildings import area_names, with_outlines
from citywind.assessment.open_ground import GroundSearch, Spots
from citywind.assessment.site_records import (
    appraised,
    as_records,
    best_options,
    hub_fields,
    of_the_best,
    option_columns,
    surroundings,
)
from citywind.assessment.tile_assessment import RoofJob
from citywind.assessment.verdicts import Status
from citywind.grid import Grid, buffer, envelope, overlap
from citywind.inputs.footprints.batches import encoded
from citywind.inputs.footprints.boundary import Boundary
from citywind.store.footprint_rows import conformed
from citywind.surface.building_labels import label_buildings
from citywind.tasks import Runner

_GROUP_SIDE = 2000.0  # m: the plots whose middles lie in one such square are one task
_WIDEST_PLOT = 1500.0  # m beyond its square that a plot is searched


def ground_id(number: int) -> str:
    """The id of the plot that has this place in its file."""
    return f"ground {number}"


def _search(job: RoofJob, square: Grid, rows: np.ndarray, shapes: np.ndarray) -> np.ndarray:
    """Records as (option, plot), for those of the plots that have any open ground."""
    model = job.model
    pixels = model.city.surface.grid
    bounds = overlap(envelope(shapely.bounds(shapes)), buffer(square.bounds, _WIDEST_PLOT)) or square.bounds
    tile = pixels.part(overlap(bounds, pixels.bounds) or square.bounds)
    limits = job.limits_within(tile.bounds)
    search = GroundSearch(model, model.local_wind(tile.bounds), limits, job.water)
    spots = {row: search.open_spots(shape, tile.bounds) for row, shape in zip(rows, shapes, strict=True)}
    spots = {row: found for row, found in spots.items() if len(found.x)}
    if not spots:
        return np.empty((0, 0))
    window = model.roof_window(tile)
    around = label_buildings(tile, window, model.city.surface.read(window), limits.buildings)
    records = []
    for option in job.choices.on_ground:
        best = Spots(*np.hstack([search.best(found, option) for found in spots.values()]))
        hubs = search.hubs(best, option.mast or 0)
        at_hubs = search.wind.at_turbines(hubs, option.curve.rotor_diameter)
        fields = {"row": np.array(list(spots)), "has_room": best.have_room(hubs.masts, option.curve.rotor_diameter)}
        near_hubs = surroundings(model, around, limits, hubs)
        fields |= hub_fields(model, job.settings, option, job.gust_curve, hubs, at_hubs, near_hubs)
        records.append(as_records(fields))
    return np.array(records)


def _tasks(job: RoofJob, shapes: np.ndarray) -> list[partial]:
    squares = job.model.city.cells.with_pixel(_GROUP_SIDE)
    places = np.column_stack(squares.index(*shapely.get_coordinates(shapely.point_on_surface(shapes)).T))
    places = places.clip(0, np.subtract(squares.shape, 1))
    tasks = []
    for row, col in np.unique(places, axis=0):
        rows = np.flatnonzero((places == (row, col)).all(axis=1))
        search = partial(_search, job, squares.window(row, col, 1, 1), rows, shapes[rows])
        tasks.append(partial(cached_array, job.kept / f"ground_{row}_{col}.npy", search))
    return tasks


def ground_sites(job: RoofJob, schema: pa.Schema, boundary: Boundary | None, runner: Runner) -> pa.Table:
    """A row for each plot that has open ground, in the buildings' `schema` but with text for ids."""
    plots = job.choices.plots
    options = job.choices.on_ground
    assert plots
    schema = schema.set(schema.get_field_index("id"), pa.field("id", pa.string()))
    found = [records for records in runner.each("Searching open ground", _tasks(job, plots.shapes)) if records.size]
    if not found:
        return schema.empty_table()
    records = np.concatenate(found, axis=1)
    records = records[:, np.argsort(records["row"][0])]
    by_option = [
        appraised(of_option, option, job.model.city.rose, job.settings, has_room=of_option["has_room"])
        for option, of_option in zip(options, records, strict=True)
    ]
    chosen = best_options(by_option)
    numbers = of_the_best(by_option, chosen)
    rows = records["row"][0]
    shapes = plots.shapes[rows]
    columns = {name: pa.array(values, from_pandas=True) for name, values in numbers.items()}
    columns |= option_columns(options, chosen, job.settings) | {
        "id": list(map(ground_id, plots.numbers[rows])),
        "name": pa.array([plots.names[row] or None for row in rows], pa.string()),
        "area": shapely.area(shapes),
        "status": np.full(len(rows), Status.OK, np.int8),
        "is_planned": np.zeros(len(rows), bool),
    }
    if boundary:
        columns["area_name"] = area_names(boundary, numbers["x"], numbers["y"])
    table = with_outlines(columns, plots.numbers[rows], shapely.bounds(shapes), encoded(shapes))
    return conformed(table.filter(table["area_name"].is_valid()) if boundary else table, schema)
