"""A few of a run's buildings, without reading them all. Rows have their outline, and their turbine's x and y."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import shapely

from citywind.errors import InputError
from citywind.grid import Bounds, touching
from citywind.outputs import layout
from citywind.results.reader import RunFolder, current_file


def has_buildings(results: RunFolder) -> bool:
    """Whether the run assessed roofs."""
    return layout.COUNTS in results.summary["files"]


def _without_parquet(results: RunFolder) -> pd.DataFrame:
    """The buildings of a folder of format 1, which has only a GeoPackage."""
    sites = results.turbines
    places = pd.DataFrame({"rank": sites["rank"], "x": sites.geometry.x, "y": sites.geometry.y})
    return pd.DataFrame(results.buildings.merge(places, on="rank", how="left"))


def _read(results: RunFolder, wanted: pc.Expression) -> pd.DataFrame:
    return _as_frame(pq.read_table(current_file(results, layout.PARQUET), filters=wanted).sort_by("input_order"))


def _as_frame(table: pa.Table) -> pd.DataFrame:
    rows = table.drop_columns("bbox").to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)
    return rows.assign(geometry=shapely.from_wkb(rows["geometry"].to_numpy(object)))


def buildings_within(results: RunFolder, bounds: Bounds) -> pd.DataFrame:
    """The rows of the buildings whose boxes overlap `bounds`."""
    if layout.PARQUET not in results.summary["files"]:
        return _without_parquet(results).iloc[touching(results.buildings.bounds.to_numpy(), bounds)]
    west, south, east, north = (pc.field("bbox", edge) for edge in ("xmin", "ymin", "xmax", "ymax"))
    return _read(results, (west < bounds[2]) & (east > bounds[0]) & (south < bounds[3]) & (north > bounds[1]))


def _with_id(results: RunFolder, identifier: str) -> pd.DataFrame:
    if layout.PARQUET not in results.summary["files"]:
        rows = _without_parquet(results)
        return rows[rows["id"].astype("string").eq(identifier).fillna(False)]
    # The identifiers alone are searched first, as that is far quicker than whole rows.
    with pq.ParquetFile(current_file(results, layout.PARQUET)) as file:
        found = [
            ids.filter(pc.equal(ids["id"].cast(pa.string()), identifier))
            for ids in (file.read_row_group(group, ["id"]) for group in range(file.num_row_groups))
        ]
        rows = file.read_row_groups(np.flatnonzero([len(matches) for matches in found]).tolist())
    rows = rows.filter(pc.equal(rows["id"].cast(pa.string()), identifier))
    if not len(rows) and layout.GROUND_SITES in results.summary["files"]:
        rows = pq.read_table(current_file(results, layout.GROUND_SITES), filters=pc.field("id") == identifier)
    return _as_frame(rows)


def building_by_id(results: RunFolder, identifier: str) -> dict[str, Any]:
    """A building's row. If several have this identifier, it is the best of them."""
    if not has_buildings(results):
        current_file(results, layout.PARQUET)
    if not len(found := _with_id(results, identifier)):
        raise InputError(f"The run has no building '{identifier}'. Take an id from its shortlist.csv or its report.")
    if found["rank"].isna().all():
        raise InputError(f"Building {identifier} has no estimate: {found['status'].iloc[0]}.")
    return dict(found.loc[found["rank"].idxmin()])
