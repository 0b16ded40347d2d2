"""buildings.gpkg: its layers, and the styles that it carries."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from citywind.assessment.buildings import ORDER
from citywind.assessment.parts import Buildings
from citywind.inputs.footprints.batches import MULTIPOLYGON_START, encoded, is_multipolygon
from citywind.outputs.gis import styles
from citywind.outputs.gis.layer_writer import Layer, write_layers, write_layers_aside
from citywind.outputs.variables import describe, units_of
from citywind.outputs.words import table_in_words
from citywind.progress import stop_if_cancelled

_POINT = np.dtype([("order", "u1"), ("kind", "<u4"), ("x", "<f8"), ("y", "<f8")])
_AT_A_TIME = 20_000  # rows
_WORTH_A_PROCESS = 50_000  # buildings
_STYLE_TABLE = """CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT, f_table_catalog TEXT(256), f_table_schema TEXT(256), f_table_name TEXT(256),
    f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN,
    description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME)"""


def _as_multipolygons(outlines: pa.Array) -> pa.Array:
    wrapped = pc.binary_join_element_wise(MULTIPOLYGON_START + (1).to_bytes(4, "little"), outlines, b"")
    return pc.if_else(is_multipolygon(outlines), outlines, wrapped)


def _points(x: np.ndarray, y: np.ndarray) -> pa.Array:
    """WKB points, without a geometry object for each."""
    points = np.empty(len(x), _POINT)
    points["order"] = 1
    points["kind"] = 1
    points["x"] = x
    points["y"] = y
    return pa.FixedSizeBinaryArray.from_buffers(pa.binary(_POINT.itemsize), len(x), [None, pa.py_buffer(points)]).cast(
        pa.binary()
    )


def _add_style(path: Path, name: str, style: str) -> None:
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(_STYLE_TABLE)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier) "
            "VALUES ('layer_styles', 'attributes', 'layer_styles')"
        )
        database.execute(
            "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, "
            "styleQML, useAsDefault) VALUES ('', '', ?, 'geom', 'citywind', ?, 1)",
            (name, style),
        )


def write_layer(path: Path, name: str, attributes: pd.DataFrame, outlines: pa.Array, crs: str, style: str) -> None:
    """Adds one layer of polygons with its style. `outlines` are little-endian WKB."""
    table = pa.Table.from_pandas(attributes, preserve_index=False).replace_schema_metadata()
    plain = [field.with_type(pa.string()) if pa.types.is_dictionary(field.type) else field for field in table.schema]
    has_parts = pc.any(is_multipolygon(outlines)).as_py()
    table = table.cast(pa.schema(plain)).append_column("geom", _as_multipolygons(outlines) if has_parts else outlines)
    write_layers(path, crs, [Layer(name, "MultiPolygon" if has_parts else "Polygon", table.to_reader())])
    _add_style(path, name, style)


def building_styles(columns: list[str], shortlist: int) -> dict[str, str]:
    aliases = {name: describe(name).label for name in units_of(columns)}
    return {
        "buildings": styles.building_style(aliases),
        "turbines": styles.turbine_style(shortlist, aliases, columns),
    }


def write_buildings(path: Path, buildings: Buildings, crs: str, shortlist: int) -> None:
    """Writes the layers `buildings` and `turbines`. If any outline has several parts, all are multipolygons."""
    columns = [name for name in buildings.schema.names if name not in ("geometry", "x", "y", "bbox", ORDER)]
    written = table_in_words(buildings.schema.empty_table()).schema
    schema = pa.schema([*map(written.field, columns), ("geom", pa.binary())])
    site_schema = schema.set(schema.get_field_index("id"), buildings.site_schema.field("id"))

    def outlines(rows: pa.RecordBatch) -> pa.RecordBatch:
        shapes = _as_multipolygons(rows["geometry"]) if buildings.has_multipolygons else rows["geometry"]
        return rows.select(columns).append_column("geom", shapes)

    def sites(rows: pa.RecordBatch) -> pa.RecordBatch:
        ranked = rows.select([*columns, "x", "y"]).filter(rows["rank"].is_valid())
        points = _points(*(ranked[axis].to_numpy() for axis in "xy"))
        return ranked.select(columns).append_column("geom", points).cast(site_schema)

    def reader(
        features: Callable[[pa.RecordBatch], pa.RecordBatch], fields: pa.Schema, more: list[pa.Table]
    ) -> pa.RecordBatchReader:
        batches = (
            features(rows)
            for table in chain(buildings.as_in_the_source(), more)
            for rows in table_in_words(table).to_batches(_AT_A_TIME)
        )
        return pa.RecordBatchReader.from_batches(fields, batches)

    layers = [
        Layer("buildings", "MultiPolygon" if buildings.has_multipolygons else "Polygon", reader(outlines, schema, [])),
        Layer("turbines", "Point", reader(sites, site_schema, [buildings.ground.read()] if buildings.ground else [])),
    ]
    count = sum(part.entries["buildings"].sum() for part in buildings.parts)
    if count >= _WORTH_A_PROCESS:
        write_layers_aside(path, crs, layers, stop_if_cancelled)
    else:
        write_layers(path, crs, layers)
    for name, style in building_styles(columns, shortlist).items():
        _add_style(path, name, style)


def write_areas(path: Path, counts: pd.DataFrame, shapes: np.ndarray, crs: str) -> None:
    """Adds the layer `areas`: each boundary polygon with its row of `counts`."""
    write_layer(path, "areas", counts, encoded(shapes), crs, styles.area_style())
