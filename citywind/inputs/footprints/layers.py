"""Finding the polygon layers in any format, and what their headers say."""

import dataclasses
import re
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from citywind.errors import InputError, suggestion
from citywind.grid import Bounds, envelope
from citywind.inputs.crs import LONLAT, are_degrees, named_crs
from citywind.inputs.files import VECTOR_SUFFIXES, File, find_files, require_within_limits, split_layer
from citywind.inputs.footprints.city_models import is_city_model, read_city_model
from citywind.inputs.footprints.parquet import parquet_batches, parquet_header, row_group_boxes, runs_of_rows
from citywind.inputs.footprints.shapefiles import deleted_rows, is_undeclared_shapefile, require_whole_shapefile
from citywind.inputs.footprints.spool import Spool, scratch_copy
from citywind.inputs.footprints.text_files import text_source
from citywind.inputs.references import local_sources
from citywind.inputs.remote.gdal_options import vectors_offline

PARQUET = (".parquet", ".geoparquet")
_DBF_NAME_LENGTH = 10
_FAR_EAST = 150  # degrees
_AT_A_TIME = 16  # remote files, whose headers are read side by side
_BATCH = 32_768
_ROWS_IN_A_PIECE = 6 * _BATCH


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@dataclass(frozen=True)
class Layer:
    file: File
    name: str
    crs: str | None
    fields: tuple[str, ...]
    bounds: Bounds
    key: str = ""  # the field that is the format's own feature number
    count: int = 0  # of features
    spool: Spool | None = dataclasses.field(default=None, compare=False)
    rows: range | None = None  # those to read, if not all
    where: str | None = None  # the same rows of a GeoPackage, by its key
    window: Bounds | None = None  # in its own CRS: what lies outside need not be read
    definition: str | None = None  # the CRS as the file writes it, vertical part and all
    passed_over: tuple[str, ...] = ()  # the names of the source's other polygon layers

    @property
    def is_of_parts(self) -> bool:
        """Whether it holds parts of buildings, beside another layer of their outlines."""
        return "buildingpart" in _plain(self.name)

    def field(self, *names: str) -> str | None:
        """The field with the first of these names that is present, in any case, or as a shapefile cuts it."""
        by_plain_name = {_plain(field): field for field in reversed(self.fields)}
        spellings = (spelling for name in names for spelling in (name, name[:_DBF_NAME_LENGTH]))
        return next(
            (by_plain_name[_plain(spelling)] for spelling in spellings if _plain(spelling) in by_plain_name), None
        )

    def chosen_field(self, name: str) -> str:
        """The field that the user named. If there is none, the error suggests one."""
        found = name if name in self.fields else self.field(name)
        if found is None:
            raise InputError(f"{self.file} has no column '{name}'. {suggestion(name, self.fields)}{other_layers(self)}")
        return found


def other_layers(layer: Layer) -> str:
    """For the end of a refusal: a sentence that names the other layers, if there are any."""
    names = layer.passed_over
    return f" The other layers are: {', '.join(names)}. To pick one, add #{names[0]} to the path." if names else ""


@contextmanager
def reading(file: File) -> Iterator[None]:
    """Keeps GDAL offline within the block, and turns its errors into an InputError about the file."""
    try:
        with warnings.catch_warnings(action="ignore"), vectors_offline():
            yield
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).split(";")[0].strip()
        cure = "Keep its .shx and .dbf beside it." if file.has_suffix(".shp") else "Export it again."
        raise InputError(f"{file} cannot be read as polygons: {cause} {cure}") from None


def _bounds_of(batches: Iterable[pa.Array], wraps: bool = False) -> Bounds | None:
    """The bounds of batches of WKB. With `wraps`, longitudes run from 0 to 360."""
    boxes = []
    for wkb in batches:
        points = shapely.get_coordinates(shapely.from_wkb(wkb.to_numpy(zero_copy_only=False), on_invalid="ignore"))
        points[:, 0] = points[:, 0] % 360 if wraps else points[:, 0]
        boxes += [(*points.min(axis=0), *points.max(axis=0))] if len(points) else []
    return envelope(boxes) if boxes else None


def raw_batches(layer: Layer, fields: list[str]) -> Iterator[tuple[pa.RecordBatch, pa.Array]]:
    """Attributes, and geometry as WKB."""
    if layer.spool:
        yield from ((batch, plain_array(batch[layer.spool.geometry_column]).cast(pa.binary())) for batch in layer.spool)
        return
    if layer.file.has_suffix(*PARQUET):
        yield from parquet_batches(layer.file, fields, layer.rows)
        return
    options: dict[str, Any] = {"where": layer.where, "bbox": layer.window}
    if is_undeclared_shapefile(layer.file):
        options["encoding"] = "ISO-8859-1"
    columns = [field for field in fields if field != layer.key]
    options |= {"columns": columns, "return_fids": len(columns) < len(fields), "batch_size": _BATCH}
    with pyogrio.open_arrow(layer.file.gdal_path, layer=layer.name, use_pyarrow=True, **options) as (meta, reader):
        count = 0
        for batch in reader:
            count += len(batch)
            yield batch, plain_array(batch[meta["geometry_name"] or "wkb_geometry"]).cast(pa.binary())
    listed = layer.count if layer.rows is None else len(layer.rows)
    if not layer.window and count < listed and count + deleted_rows(layer.file) < listed:
        raise InputError(f"{layer.file} lists {listed:,} features, and only {count:,} can be read. Download it again.")


def plain_array(column: pa.Array) -> pa.Array:
    """The column without any extension type around it."""
    return column.storage if isinstance(column, pa.ExtensionArray) else column


def _across_the_date_line(layer: Layer) -> Layer:
    """The layer with bounds across the date line, if it spans half the world and has nothing near Greenwich."""
    west, _, east, _ = layer.bounds
    if not (layer.crs and pyproj.CRS(layer.crs).is_geographic and (east - west > 180 or east < west)):
        return layer
    if west < east and (west > -_FAR_EAST or east < _FAR_EAST):
        return layer
    with reading(layer.file):
        if layer.file.has_suffix(*PARQUET) and (np.abs(row_group_boxes(layer.file)[:, ::2]) < _FAR_EAST).any():
            return layer
        boxes: list[Bounds] = []
        for _, wkb in raw_batches(layer, []):
            boxes += filter(None, [_bounds_of([wkb], wraps=True)])
            if boxes and (boxes[-1][0] < _FAR_EAST or boxes[-1][2] > 360 - _FAR_EAST):
                return layer
    return replace(layer, bounds=envelope(boxes)) if boxes else layer


def _is_polygonal(kind: str | None) -> bool:
    return bool(re.search("Polygon|Unknown|Surface|Collection", kind or ""))


def _spooled(file: File, path: str | Path, name: str, options: dict[str, Any]) -> Iterator[Layer]:
    """A layer that is slow to parse, read once and kept on disk. There is none if it has no polygon."""
    with pyogrio.open_arrow(path, use_pyarrow=True, batch_size=_BATCH, **options) as (meta, reader):
        spool = Spool(reader, reader.schema, meta["geometry_name"] or "wkb_geometry")
    layer = Layer(file, name, named_crs(meta["crs"]), tuple(meta["fields"]), (0, 0, 0, 0), spool=spool)
    if bounds := _bounds_of(wkb for _, wkb in raw_batches(layer, [])):
        # WKT names no CRS, and its publishers write degrees.
        crs = layer.crs or (LONLAT if "HEADERS" in options and are_degrees(bounds) else None)
        yield replace(
            layer, crs=crs, bounds=bounds, count=sum(map(len, spool)), definition=meta["crs"] if layer.crs else None
        )


def _gml_layers(file: File, likely_name: str) -> Iterator[Layer]:
    """The likely polygon layers of a GML file. The others are not read, as each costs a pass through the file."""
    with scratch_copy(file) as path:
        names = [name for name, kind in pyogrio.list_layers(path) if _is_polygonal(kind)]
        likely = [name for name in names if re.search(likely_name, _plain(name))]
        for name in likely or [name for name in names if name == "TopographicArea"] or names:
            yield from _spooled(file, path, name, {"layer": name})


def _layers_in(file: File, likely_name: str) -> Iterator[Layer]:
    with reading(file):
        if file.has_suffix(*PARQUET):
            crs, columns, bounds, count = parquet_header(file)
            if bounds := bounds or _bounds_of(wkb for _, wkb in parquet_batches(file, [])):
                theme = re.search(r"type=(\w+)/[^/]*$", file.path.as_posix())  # as Overture's folders are named
                yield Layer(file, theme[1] if theme else file.name, crs, tuple(columns), bounds, count=count)
            return
        local_sources(file)
        if is_city_model(file):
            rows, crs = read_city_model(file)
            if bounds := _bounds_of([rows["geometry"]]):
                spool = Spool(rows.to_batches(_BATCH), rows.schema, "geometry")
                yield Layer(file, "buildings", crs, ("id", "name", "height"), bounds, "", len(rows), spool)
            return
        if file.has_suffix(".gml", ".gz", ".xml") and file.start(1000).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            yield from _gml_layers(file, likely_name)
            return
        require_within_limits(file)
        require_whole_shapefile(file)
        if file.has_suffix(".csv", ".tsv"):
            if source := text_source(file):
                yield from _spooled(file, source[0], "buildings", source[1])
            return
        for name in (name for name, kind in pyogrio.list_layers(file.gdal_path) if kind):
            info = pyogrio.read_info(file.gdal_path, layer=name, force_total_bounds=True, force_feature_count=True)
            if _is_polygonal(info["geometry_type"]) and info["total_bounds"]:
                key = info["fid_column"] if info["fid_column"] not in info["fields"] else ""
                fields = (*info["fields"], *filter(None, [key]))
                crs = named_crs(info["crs"])
                yield Layer(
                    file,
                    info["layer_name"],
                    crs,
                    fields,
                    info["total_bounds"],
                    key,
                    info["features"],
                    definition=info["crs"] if crs else None,
                )


def _runs_of_keys(layer: Layer) -> Iterator[str]:
    """An SQL condition for each piece. Skipping by row number would make each piece read all the rows before it."""
    key, table = ('"' + name.replace('"', '""') + '"' for name in (layer.key, layer.name))
    after = f"{key} IS NOT NULL"
    while True:
        query = f"SELECT {key} + 0 AS next FROM {table} WHERE {after} ORDER BY {key} LIMIT 1 OFFSET {_ROWS_IN_A_PIECE}"
        found = pyogrio.read_arrow(layer.file.gdal_path, sql=query, read_geometry=False)[1]
        if not len(found):
            yield after
            return
        yield f"{after} AND {key} < {int(found['next'][0].as_py())}"
        after = f"{key} >= {int(found['next'][0].as_py())}"


def pieces_of(layer: Layer) -> list[Layer]:
    """Runs of rows that tasks can read side by side, where the format can skip."""
    if layer.file.has_suffix(*PARQUET):
        with reading(layer.file):
            return [replace(layer, rows=rows) for rows in runs_of_rows(layer.file, layer.window, _ROWS_IN_A_PIECE)]
    can_skip = layer.file.has_suffix(".gpkg") and layer.key and not (layer.window or layer.file.members)
    if not can_skip or layer.count <= _ROWS_IN_A_PIECE:
        return [layer]
    with reading(layer.file):
        return [
            replace(layer, rows=range(layer.count)[number * _ROWS_IN_A_PIECE :][:_ROWS_IN_A_PIECE], where=where)
            for number, where in enumerate(_runs_of_keys(layer))
        ]


def find_layers(source: str, likely_name: str, encoding: str | None = None) -> list[Layer]:
    """The polygon layers of one theme in `source`. Among several themes, one whose name fits `likely_name` wins."""
    path, wanted = split_layer(source)
    files = [replace(file, encoding=encoding) for file in find_files(path, VECTOR_SUFFIXES, "polygon files")]
    pattern = f"^{re.escape(_plain(wanted))}$" if wanted else likely_name
    with warnings.catch_warnings(), ThreadPoolExecutor(_AT_A_TIME) as pool:
        each = pool.map if files[0].url else map
        layers = [layer for of_file in each(lambda file: list(_layers_in(file, pattern)), files) for layer in of_file]
    if not layers:
        raise InputError(f"{source} holds no polygons. Give a layer of outlines, not of points or lines.")
    names = list(dict.fromkeys(layer.name for layer in layers))
    if wanted:
        layers = [layer for layer in layers if layer.name.lower() == wanted.lower()]
        if not layers:
            raise InputError(f"{path} has no polygon layer '{wanted}'. {suggestion(wanted, names)}")
    layers = [layer for layer in layers if re.search(likely_name, _plain(layer.name))] or layers
    is_one_theme = len({layer.name for layer in layers}) == 1 or len({layer.fields for layer in layers}) == 1
    # Overture, for one, gives buildings and their parts as two layers.
    has_parts = (
        len(themes := {layer.name.lower() for layer in layers}) == 2 and sum("part" in name for name in themes) == 1
    )
    if not (has_parts and all("building" in layer.name.lower() for layer in layers)) and (
        not is_one_theme or len({layer.file for layer in layers}) < len(layers)
    ):
        raise InputError(f"{path} has several polygon layers: {', '.join(names)}. Pick one, as in {path}#{names[0]}.")
    passed_over = tuple(name for name in names if name not in {layer.name for layer in layers})
    layers = [replace(layer, passed_over=passed_over) for layer in layers]
    # GeoJSON claims degrees even when it was saved in metres.
    return [
        replace(layer, crs=None)
        if layer.crs == LONLAT and max(map(abs, layer.bounds)) > 360
        else _across_the_date_line(layer)
        for layer in layers
    ]
