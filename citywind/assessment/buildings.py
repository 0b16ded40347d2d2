"""Every building's one estimate, gathered from the tiles, or the reason why it has none."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from citywind.array_files import map_array
from citywind.assessment.verdicts import NO_ROOF, REASONS, VERDICT_OF
from citywind.grid import Grid
from citywind.inputs.footprints.labels import SOURCE_PREFIX
from citywind.models.sites import GRADE, OFF_CENTRE, OWNED, SCORE, STANDING, VALID
from citywind.store.footprint_rows import boxes_of

OK, ORDER = "ok", "input_order"
_RESERVED = ("name", "address", "geometry", "geom", "fid", "bbox", ORDER)
_LEAST_STANDING = 0.3  # of a footprint: with less, what stands is a tree or a neighbour


def inside(shapes: np.ndarray, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of a polygon and a point in it. A point on a shared border goes the way its pixel does."""
    return tuple(shapely.STRtree(shapely.points(x + 1e-6, y - 1e-6)).query(shapes, "contains"))


def _records_of(path: Path, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the buildings a tile holds, and its records of them."""
    records = map_array(path)
    theirs = np.append(records["key"], np.iinfo(np.int64).max)
    places = np.searchsorted(theirs, keys)
    rows = np.flatnonzero(theirs[places] == keys)
    return rows, np.asarray(records).view(f"V{records.itemsize}")[places[rows]].view(records.dtype)


def _gather(files: Iterable[Path], keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Per building: its pixel counts, whether it covers a pixel, and the best of its tiles' estimates."""
    pixels, covers_a_pixel = np.zeros((len(keys), STANDING + 1), np.int64), np.zeros(len(keys), bool)
    by_tile = [_records_of(path, keys) for path in files]
    for rows, records in by_tile:
        pixels[rows] += records["found"][:, : STANDING + 1]
        covers_a_pixel[rows] |= records["covers_a_pixel"]
    rows, records = map(np.concatenate, zip(*by_tile, strict=True))
    off_centre, score, grade = records["found"][:, [OFF_CENTRE, SCORE, GRADE]].T
    # Only a building that lies across tiles has more than one estimate to choose from.
    has_top = np.flatnonzero(grade > 0)
    is_shared = np.bincount(rows[has_top], minlength=len(keys))[rows[has_top]] > 1
    rivals = has_top[is_shared]
    rivals = rivals[
        np.lexsort([sort_key[rivals] for sort_key in (records["x"], -records["y"], off_centre, -score, -grade)])
    ]
    chosen = np.concatenate([has_top[~is_shared], rivals[np.unique(rows[rivals], return_index=True)[1]]])
    names = list(records.dtype.names or ())
    best = pd.DataFrame({name: records[name][chosen] for name in names[names.index("x") :]}, rows[chosen])
    return pixels, covers_a_pixel, best.astype(dict.fromkeys(best.select_dtypes(bool), "boolean"))


def _on_any(tiles: list[Grid], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    found = np.zeros(len(x), bool)
    for west, south, east, north in (tile.bounds for tile in tiles):
        found |= (x >= west) & (x < east) & (y > south) & (y <= north)
    return found


def gather_buildings(rows: pa.Table, files: dict[Grid, Path], boundary: np.ndarray | None) -> pa.Table:
    """The estimates of some of the store's buildings, from the tiles around them, with `rank` still empty.

    x and y are the turbine's, `geometry` is the outline as WKB, and ORDER gives the order of the source.
    """
    pixels, covers_a_pixel, estimates = _gather(files.values(), rows["keys"].to_numpy())
    table, (owned, valid, standing) = estimates.reindex(range(len(rows))), pixels[:, [OWNED, VALID, STANDING]].T
    boxes = boxes_of(rows)
    area, heights, is_extruded = (rows[name].to_numpy() for name in ("areas", "heights", "is_extruded"))
    x, y = (
        table[axis].fillna(pd.Series((boxes[:, n] + boxes[:, n + 2]) / 2)).to_numpy() for n, axis in enumerate("xy")
    )

    is_on_a_tile = (owned == 0) & _on_any(list(files), x, y)
    is_wanted = np.full(len(rows), boundary is None)
    if boundary is not None:
        is_wanted[inside(boundary, x, y)[1]] = True
    reasons = {
        "no outline": area == 0,
        "outside the boundary": ~is_wanted,
        "underground": rows["is_underground"].to_numpy(),
        "no height": np.isnan(heights),
        "under another footprint": is_on_a_tile & covers_a_pixel,
        "too small for a pixel": is_on_a_tile,
        "under 2 m": is_extruded & (heights < 2),
        "too small for the pixels": is_extruded & (valid > 0) & (standing < _LEAST_STANDING * valid),
        "outside the LiDAR": valid == 0,
        "not in the LiDAR: built after it, or under 2 m": standing < _LEAST_STANDING * valid,
        NO_ROOF: table["x"].isna().to_numpy(),
    }
    status = np.select(list(reasons.values()), range(1, len(reasons) + 1), 0)
    reason = pa.array(table.pop("verdict_reason").fillna(0).to_numpy(int), mask=status > 0)
    columns = {
        "id": rows["id"],
        "area": area,
        **{name: pc.if_else(status > 0, None, pa.array(values)) for name, values in table.items()},
        "verdict": pa.array(VERDICT_OF).take(reason),
        "verdict_reason": pa.array(REASONS).take(reason),
        "rank": pa.nulls(len(rows), pa.int32()),
        "status": pa.array([OK, *reasons]).take(status),
    }
    taken = {name.lower() for name in (*columns, *_RESERVED)}
    for name in rows.column_names[rows.schema.get_field_index("id") + 1 :]:
        plain = name.removeprefix(SOURCE_PREFIX)
        columns[name if plain.lower() in taken else plain] = rows[name]
    bbox = pa.StructArray.from_arrays(
        list(boxes.T), ["xmin", "ymin", "xmax", "ymax"], mask=pa.array(np.isnan(boxes[:, 0]))
    )
    return pa.table(columns | {ORDER: rows["keys"], "bbox": bbox, "geometry": rows["geometry"]})
