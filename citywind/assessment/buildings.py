"""Each building's one estimate, gathered from the tiles and appraised, or the reason why it has none."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from citywind.array_files import map_array
from citywind.assessment.columns import in_order
from citywind.assessment.fitting import hold_the_rotor
from citywind.assessment.site_records import Columns, appraised, best_options, of_the_best, option_columns
from citywind.assessment.tile_assessment import RoofJob
from citywind.assessment.verdicts import Status
from citywind.grid import Grid
from citywind.inputs.footprints.boundary import Boundary
from citywind.inputs.footprints.labels import SOURCE_PREFIX
from citywind.models.sites import PIXEL_COUNTS
from citywind.store.footprint_rows import boxes_of, is_label

ORDER = "input_order"
_RESERVED = ("name", "address", "geometry", "geom", "fid", "bbox", ORDER)
_LEAST_STANDING = 0.3  # of a footprint: with less, what stands is a tree or a neighbour


class _Gathered(NamedTuple):
    """What the tiles found of some buildings. `best` has a tile's record for each of the rows `with_site`."""

    pixels: dict[str, np.ndarray]  # by the names of PIXEL_COUNTS
    covers_a_pixel: np.ndarray
    with_site: np.ndarray
    best: np.ndarray


class _Located(NamedTuple):
    """Which of some buildings a tile holds, and the places of their records in its file for any option."""

    rows: np.ndarray
    places: np.ndarray


class GatheredSquare(NamedTuple):
    """x and y in `buildings` are the turbine's. `estimated` names the columns that are ours, and not the user's."""

    buildings: pa.Table
    estimated: list[str]
    later_options: np.ndarray  # the keys of the buildings whose option is not the first, and the numbers of those


def inside(shapes: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a polygon and a point in it. A point on a shared border goes the way its pixel does."""
    return tuple(shapely.STRtree(shapely.points(x + 1e-6, y - 1e-6)).query(shapes, "contains"))


def _as_bytes(records: np.ndarray) -> np.ndarray:
    """Numpy copies plain bytes many times faster than it copies fields."""
    return np.asarray(records).view(f"V{records.itemsize}")


def _taken(records: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return _as_bytes(records)[rows].view(records.dtype)


def _locate(path: Path, keys: np.ndarray) -> _Located:
    tile_keys = np.append(map_array(path)["key"], np.iinfo(np.int64).max)
    places = np.searchsorted(tile_keys, keys)
    rows = np.flatnonzero(tile_keys[places] == keys)
    return _Located(rows, places[rows])


def _best_of_each(rows: np.ndarray, records: np.ndarray) -> np.ndarray:
    """The positions of the best record of each row. Only a building that lies across tiles has more than one."""
    sites = records["site"]
    columns = records["columns"]
    with_site = np.flatnonzero(sites["grade"] > 0)
    is_shared = np.bincount(rows[with_site])[rows[with_site]] > 1
    rivals = with_site[is_shared]
    sort_keys = columns["x"], -columns["y"], sites["off_centre"], -sites["score"], -sites["grade"]
    rivals = rivals[np.lexsort([sort_key[rivals] for sort_key in sort_keys])]
    _, firsts = np.unique(rows[rivals], return_index=True)
    return np.concatenate([with_site[~is_shared], rivals[firsts]])


def _gather(files: list[Path], located: list[_Located], count: int) -> _Gathered:
    rows = np.concatenate([in_tile.rows for in_tile in located])
    by_tile = [_taken(map_array(path), in_tile.places) for path, in_tile in zip(files, located, strict=True)]
    records = np.concatenate([_as_bytes(found) for found in by_tile]).view(by_tile[0].dtype)
    pixels = {name: np.bincount(rows, records["site"][name], count) for name in PIXEL_COUNTS}
    covers_a_pixel = np.bincount(rows, records["covers_a_pixel"], count) > 0
    chosen = _best_of_each(rows, records)
    chosen = chosen[np.argsort(rows[chosen])]  # so that every option has its sites in one order
    return _Gathered(pixels, covers_a_pixel, rows[chosen], _taken(records, chosen))


def _on_any(tiles: list[Grid], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    found = np.zeros(len(x), bool)
    for west, south, east, north in (tile.bounds for tile in tiles):
        found |= (x >= west) & (x < east) & (y > south) & (y <= north)
    return found


def _statuses(
    rows: pa.Table, gathered: _Gathered, estimates: Columns, tiles: list[Grid], boundary: np.ndarray | None
) -> np.ndarray:
    """Each building's `Status`. Of several faults, the first that is listed here counts."""
    west, south, east, north = boxes_of(rows).T
    x, y = (west + east) / 2, (south + north) / 2
    x[gathered.with_site] = estimates["x"]
    y[gathered.with_site] = estimates["y"]
    is_wanted = np.full(len(rows), boundary is None)
    if boundary is not None:
        is_wanted[inside(boundary, x, y)[1]] = True
    heights = rows["heights"].to_numpy()
    is_extruded = rows["is_extruded"].to_numpy()
    valid = gathered.pixels["valid"]
    is_fallen = gathered.pixels["standing"] < _LEAST_STANDING * valid
    lost_its_pixels = (gathered.pixels["owned"] == 0) & _on_any(tiles, x, y)
    faults = {
        Status.NO_OUTLINE: rows["areas"].to_numpy() == 0,
        Status.OUTSIDE_BOUNDARY: ~is_wanted,
        Status.UNDERGROUND: rows["is_underground"].to_numpy(),
        Status.NO_HEIGHT: np.isnan(heights),
        Status.UNDER_ANOTHER: lost_its_pixels & gathered.covers_a_pixel,
        Status.SMALLER_THAN_A_PIXEL: lost_its_pixels,
        Status.TOO_LOW: is_extruded & (heights < 2),
        Status.LONE_PIXEL: is_extruded & (valid > 0) & is_fallen,
        Status.OUTSIDE_LIDAR: valid == 0,
        Status.NOT_IN_LIDAR: is_fallen,
        Status.NO_ROOF: np.bincount(gathered.with_site, minlength=len(rows)) == 0,
    }
    return np.select(list(faults.values()), list(faults), Status.OK).astype(np.int8)


def _labels(rows: pa.Table, ours: Iterable[str]) -> dict[str, pa.ChunkedArray]:
    """The name, the address and the user's columns. One whose name clashes with ours keeps its prefix."""
    taken = {name.lower() for name in (*ours, *_RESERVED)}
    labels = {}
    for name in filter(is_label, rows.column_names):
        plain = name.removeprefix(SOURCE_PREFIX)
        labels[name if plain.lower() in taken else plain] = rows[name]
    return labels


def area_names(boundary: Boundary, x: np.ndarray, y: np.ndarray) -> pa.Array:
    """The name of the polygon that holds each point. Of several, it is the first."""
    areas, points = inside(boundary.shapes, x, y)
    numbers = np.full(len(x), len(boundary.names))
    np.minimum.at(numbers, points, areas)
    return pa.array([*boundary.names, None], pa.string()).take(numbers)


def with_outlines(columns: dict[str, Any], keys: Any, boxes: np.ndarray, outlines: Any) -> pa.Table:
    """The table of these columns, with ORDER, `bbox` and `geometry` as WKB."""
    bbox = pa.StructArray.from_arrays(
        list(boxes.T), ["xmin", "ymin", "xmax", "ymax"], mask=pa.array(np.isnan(boxes).any(axis=1))
    )
    return pa.table(columns | {ORDER: keys, "bbox": bbox, "geometry": outlines})


def gather_buildings(job: RoofJob, rows: pa.Table, tiles: list[Grid], boundary: Boundary | None) -> GatheredSquare:
    """The results for some of the store's buildings, from the tiles around them. `rank` is still empty."""
    options = job.choices.on_roofs
    settings = job.settings
    keys = rows["keys"].to_numpy()
    located = [_locate(job.sites_file(tile, 0), keys) for tile in tiles]
    files = ([job.sites_file(tile, number) for tile in tiles] for number in range(len(options)))
    found = [_gather(of_option, located, len(keys)) for of_option in files]
    gathered = found[0]  # the same buildings have a site under every option
    outlines = shapely.from_wkb(rows["geometry"].take(gathered.with_site).to_numpy())
    fits = {rotor: hold_the_rotor(outlines, rotor) for rotor in {option.curve.rotor_diameter for option in options}}
    by_option = [
        appraised(sites.best, option, job.model.city.rose, settings, is_wide_enough=fits[option.curve.rotor_diameter])
        for sites, option in zip(found, options, strict=True)
    ]
    chosen = best_options(by_option)
    numbers = of_the_best(by_option, chosen)
    statuses = _statuses(rows, gathered, numbers, tiles, boundary.shapes if boundary else None)
    estimates = {name: pa.array(values, from_pandas=True) for name, values in numbers.items()}
    estimates |= option_columns(options, chosen, settings)
    if settings.planned:
        estimates["is_planned"] = rows["is_planned"].take(gathered.with_site)
    if boundary and settings.boundary:
        estimates["area_name"] = area_names(boundary, numbers["x"], numbers["y"])
    positions = np.zeros(len(rows), int)
    positions[gathered.with_site] = np.arange(len(gathered.with_site))
    place_of_row = pa.array(positions, mask=statuses != Status.OK)
    columns = {
        "id": rows["id"],
        "area": rows["areas"],
        **{name: estimates[name].take(place_of_row) for name in in_order(estimates)},
        "rank": pa.nulls(len(rows), pa.int32()),
        "status": statuses,
    }
    table = with_outlines(columns | _labels(rows, columns), rows["keys"], boxes_of(rows), rows["geometry"])
    return GatheredSquare(table, list(estimates), np.array([keys[gathered.with_site], chosen])[:, chosen > 0])
