"""Each building's one estimate, gathered from the tiles and appraised, or the reason why it has none."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import shapely

from citywind.array_files import map_array
from citywind.assessment.columns import in_order
from citywind.assessment.verdicts import Status
from citywind.grid import Grid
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


def inside(shapes: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a polygon and a point in it. A point on a shared border goes the way its pixel does."""
    return tuple(shapely.STRtree(shapely.points(x + 1e-6, y - 1e-6)).query(shapes, "contains"))


def _taken(records: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The same as `records[rows]`. Numpy copies plain bytes many times faster than it copies fields."""
    return np.asarray(records).view(f"V{records.itemsize}")[rows].view(records.dtype)


def _records_of(path: Path, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the buildings a tile holds, and its records of them."""
    records = map_array(path)
    tile_keys = np.append(records["key"], np.iinfo(np.int64).max)
    places = np.searchsorted(tile_keys, keys)
    rows = np.flatnonzero(tile_keys[places] == keys)
    return rows, _taken(records, places[rows])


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


def _gather(files: Iterable[Path], keys: np.ndarray) -> _Gathered:
    rows, records = map(np.concatenate, zip(*(_records_of(path, keys) for path in files), strict=True))
    pixels = {name: np.bincount(rows, records["site"][name], len(keys)) for name in PIXEL_COUNTS}
    covers_a_pixel = np.bincount(rows, records["covers_a_pixel"], len(keys)) > 0
    chosen = _best_of_each(rows, records)
    return _Gathered(pixels, covers_a_pixel, rows[chosen], _taken(records, chosen))


def _on_any(tiles: list[Grid], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    found = np.zeros(len(x), bool)
    for west, south, east, north in (tile.bounds for tile in tiles):
        found |= (x >= west) & (x < east) & (y > south) & (y <= north)
    return found


def _statuses(rows: pa.Table, gathered: _Gathered, tiles: list[Grid], boundary: np.ndarray | None) -> np.ndarray:
    """Each building's `Status`. Of several faults, the first that is listed here counts."""
    west, south, east, north = boxes_of(rows).T
    x, y = (west + east) / 2, (south + north) / 2
    x[gathered.with_site] = gathered.best["columns"]["x"]
    y[gathered.with_site] = gathered.best["columns"]["y"]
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


def gather_buildings(
    rows: pa.Table,
    files: dict[Grid, Path],
    boundary: np.ndarray | None,
    appraised: Callable[[np.ndarray, pa.Table], dict[str, np.ndarray]],
) -> tuple[pa.Table, list[str]]:
    """The results for some of the store's buildings, from the tiles around them, and the names of the estimates.

    `rank` is still empty. `appraised` gives the energy, the money and the verdict, from the tiles' records and the
    same buildings' rows. x and y are the turbine's, `geometry` is the outline as WKB, and ORDER
    gives the order of the source.
    """
    gathered = _gather(files.values(), rows["keys"].to_numpy())
    statuses = _statuses(rows, gathered, list(files), boundary)
    stored = gathered.best["columns"]
    estimates = {name: stored[name] for name in stored.dtype.names or ()} | appraised(
        gathered.best, rows.take(gathered.with_site)
    )
    positions = np.zeros(len(rows), int)
    positions[gathered.with_site] = np.arange(len(gathered.with_site))
    place_of_row = pa.array(positions, mask=statuses != Status.OK)
    columns = {name: pa.array(estimates[name], from_pandas=True).take(place_of_row) for name in in_order(estimates)}
    columns = {
        "id": rows["id"],
        "area": rows["areas"],
        **columns,
        "rank": pa.nulls(len(rows), pa.int32()),
        "status": statuses,
    }
    boxes = boxes_of(rows)
    bbox = pa.StructArray.from_arrays(
        list(boxes.T), ["xmin", "ymin", "xmax", "ymax"], mask=pa.array(np.isnan(boxes).any(axis=1))
    )
    columns |= _labels(rows, columns) | {ORDER: rows["keys"], "bbox": bbox, "geometry": rows["geometry"]}
    return pa.table(columns), list(estimates)
