"""Footprints as the rows of an Arrow table, and back."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from citywind.inputs.footprints.batches import encoded
from citywind.inputs.footprints.features import Features
from citywind.inputs.footprints.labels import blank_labels
from citywind.store.polygons import Polygons

EDGES = ("west", "south", "east", "north")
_MEASURES = ("areas", "is_woodland", "is_extruded", "heights", "is_underground", "keys")
MEASURED_COLUMNS = [*EDGES, *_MEASURES]
SHAPE_COLUMNS = ["points", "ends_ring", *MEASURED_COLUMNS]


def is_label(name: str) -> bool:
    """Whether a column is the identifier, the name, the address or one that the user keeps."""
    return name not in (*SHAPE_COLUMNS, "toid", "geometry", "is_planned")


def _identifiers(ids: pd.Series) -> pa.Array:
    """Whole numbers stay numbers, even where a shapefile stored them as reals."""
    ids = ids.convert_dtypes() if pd.api.types.is_float_dtype(ids) else ids
    if pd.api.types.is_integer_dtype(ids):
        return pa.array(ids.astype("Int64"))
    return pa.array(ids.astype("string[pyarrow]")).cast(pa.string())


def as_rows(features: Features, first_key: int) -> pa.Table:
    """A row for each feature, with keys that count from `first_key`."""
    polygons = Polygons.of(features.shapes, features.is_woodland, features.heights, features.is_underground)
    count = len(features.shapes)
    offsets = np.append(0, polygons.stops)
    labels = blank_labels(count) if features.labels is None else features.labels
    return pa.table(
        {
            "points": pa.LargeListArray.from_arrays(2 * offsets, polygons.points.ravel()),
            "ends_ring": pa.LargeListArray.from_arrays(offsets, polygons.ends_ring.view(np.uint8)),
            **dict(zip(EDGES, polygons.boxes.T, strict=True)),
            **{name: getattr(polygons, name) for name in _MEASURES},
            "keys": first_key + polygons.keys,
            "toid": pa.nulls(count, pa.string())
            if features.toids is None
            else pa.array(features.toids).cast(pa.string()),
            "geometry": features.outlines,
            "is_planned": np.full(count, features.is_planned),
            "id": _identifiers(features.ids),
            **dict(zip(labels.column_names, labels.columns, strict=True)),
        }
    )


def no_rows() -> pa.Table:
    """An empty table with the columns of `as_rows`."""
    shapes = np.empty(0, object)
    return as_rows(Features(shapes, encoded(shapes), pd.Series([], dtype="Int64"), None, np.zeros(0, bool)), 0)


def boxes_of(rows: pa.Table) -> np.ndarray:
    """Each row's bounds, as (row, 4)."""
    return np.column_stack([rows[edge].to_numpy() for edge in EDGES])


def as_polygons(rows: pa.Table) -> Polygons:
    """The rows' shapes as flat arrays, for rasterizing."""
    return Polygons(
        points=pc.list_flatten(rows["points"]).to_numpy().reshape(-1, 2).copy(),
        ends_ring=pc.list_flatten(rows["ends_ring"]).to_numpy().astype(bool),
        stops=np.cumsum(pc.list_value_length(rows["ends_ring"]).to_numpy(), dtype=np.int64),
        boxes=boxes_of(rows),
        **{name: rows[name].to_numpy() for name in _MEASURES},
    )


def label_fields(schemas: list[pa.Schema]) -> pa.Schema:
    """The identifier, the name, the address and the kept columns. Where files disagree on a type, it is text."""
    found: dict[str, list[pa.Field]] = {}
    for schema in schemas:
        for field in (field for field in schema if is_label(field.name)):
            found.setdefault(field.name, []).append(field)

    def common(fields: list[pa.Field]) -> pa.Field:
        try:
            return pa.unify_schemas([pa.schema([field]) for field in fields], promote_options="permissive")[0]
        except pa.ArrowException:
            return fields[0].with_type(pa.string())

    return pa.schema(map(common, found.values()))


def conformed(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    """The rows with exactly this schema. A column that they lack is null."""
    columns = [
        rows[field.name].cast(field.type) if field.name in rows.column_names else pa.nulls(len(rows), field.type)
        for field in schema
    ]
    return pa.table(columns, schema=schema)
