"""Polygon layers in any format, read in batches as valid 2D polygons in the working CRS."""

import json
import re
import warnings
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from citywind.errors import InputError, suggestion
from citywind.grid import Bounds
from citywind.inputs.crs import LONLAT, move, named_crs
from citywind.inputs.files import VECTOR_SUFFIXES, File, find_files, split_layer

_PARQUET = (".parquet", ".geoparquet")
_BATCH = 32_768
_DBF_NAME_LENGTH = 10
_POLYGON, _MULTIPOLYGON = shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON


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

    def field(self, *names: str) -> str | None:
        """The field with the first of these names that is present, in any case, or as a shapefile cuts it."""
        by_plain_name = {_plain(field): field for field in reversed(self.fields)}
        spellings = (spelling for name in names for spelling in (name, name[:_DBF_NAME_LENGTH]))
        return next(
            (by_plain_name[_plain(spelling)] for spelling in spellings if _plain(spelling) in by_plain_name), None
        )

    def chosen_field(self, name: str) -> str:
        found = name if name in self.fields else self.field(name)
        if found is None:
            raise InputError(f"{self.file} has no column '{name}'. {suggestion(name, self.fields)}")
        return found


@contextmanager
def _reading(file: File) -> Iterator[None]:
    # GDAL would otherwise leave index files beside the user's data, and fetch GML schemas.
    pyogrio.set_gdal_config_options({"CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO", "GML_DOWNLOAD_SCHEMA": "NO"})
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataSourceError, DataLayerError, pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).split(";")[0].strip()
        cure = "Keep its .shx and .dbf beside it." if file.has_suffix(".shp") else "Export it again."
        raise InputError(f"{file} cannot be read as polygons: {cause} {cure}") from None


def _open_options(file: File) -> dict[str, Any]:
    is_gml = file.has_suffix(".gml", ".gz", ".xml") and "json" not in file.name.lower()
    return {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"} if is_gml else {}


def _read_parquet(file: File, columns: list[str]) -> Any:
    import geopandas
    import pyarrow.parquet as pq

    with file.open() as stream:
        schema = pq.read_schema(stream)
        if b"geo" not in (schema.metadata or {}):
            raise InputError(f"{file} is Parquet without geometry. Save it as GeoParquet.")
        geometry = json.loads(schema.metadata[b"geo"])["primary_column"]
        return geopandas.read_parquet(stream, columns=[*columns, geometry]), schema.names


def _layers_in(file: File) -> Iterator[Layer]:
    with _reading(file):
        if file.has_suffix(*_PARQUET):
            frame, fields = _read_parquet(file, [])
            crs = named_crs(frame.crs.to_wkt() if frame.crs else None)
            yield Layer(file, file.name, crs, tuple(fields), tuple(frame.total_bounds))
            return
        options = _open_options(file)
        # Listing layers takes no options, and would write an index beside a GML file.
        names = _gml_layers(file) if options else [name for name, kind in pyogrio.list_layers(file.gdal_path) if kind]
        for name in names:
            info = pyogrio.read_info(file.gdal_path, layer=name, force_total_bounds=True, **options)
            if re.search("Polygon|Unknown|Surface|Collection", info["geometry_type"] or "") and info["total_bounds"]:
                key = info["fid_column"] if info["fid_column"] not in info["fields"] else ""
                fields = (*info["fields"], *filter(None, [key]))
                yield Layer(file, info["layer_name"], named_crs(info["crs"]), fields, info["total_bounds"], key)


def _gml_layers(file: File) -> list[str | int]:
    """MasterMap's polygon layer, or else every layer by number."""
    found: list[str | int] = []
    try:
        pyogrio.read_info(file.gdal_path, layer="TopographicArea", **_open_options(file))
        return ["TopographicArea"]
    except DataLayerError:
        while True:
            try:
                pyogrio.read_info(file.gdal_path, layer=len(found), **_open_options(file))
            except DataLayerError:
                return found
            found.append(len(found))


def find_layers(source: str, likely_name: str) -> list[Layer]:
    """The polygon layers of one theme in `source`. Among several themes, one whose name fits `likely_name` wins."""
    path, wanted = split_layer(source)
    layers = [layer for file in find_files(path, VECTOR_SUFFIXES, "polygon files") for layer in _layers_in(file)]
    if not layers:
        raise InputError(f"{source} holds no polygons. Give a layer of outlines, not of points or lines.")
    names = list(dict.fromkeys(layer.name for layer in layers))
    if wanted:
        layers = [layer for layer in layers if layer.name.lower() == wanted.lower()]
        if not layers:
            raise InputError(f"{path} has no polygon layer '{wanted}'. {suggestion(wanted, names)}")
    layers = [layer for layer in layers if re.search(likely_name, _plain(layer.name))] or layers
    is_one_theme = len({layer.name for layer in layers}) == 1 or len({layer.fields for layer in layers}) == 1
    if not is_one_theme or len({layer.file for layer in layers}) < len(layers):
        raise InputError(f"{path} has several polygon layers: {', '.join(names)}. Pick one, as in {path}#{names[0]}.")
    # GeoJSON claims degrees even when it was saved in metres.
    return [
        replace(layer, crs=None) if layer.crs == LONLAT and max(map(abs, layer.bounds)) > 360 else layer
        for layer in layers
    ]


def _polygonal(geometry: shapely.Geometry) -> shapely.Geometry | None:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[(shapely.get_type_id(parts) == _POLYGON) & ~shapely.is_empty(parts)]
    return shapely.union_all(polygons) if len(polygons) else None


def _tidy(shapes: np.ndarray, source_crs: str, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Valid 2D polygons in `crs`, with None for whatever has no area; and which of them were not so already."""
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    if source_crs != crs:
        shapes = shapely.transform(shapes, lambda x, y: move(x, y, source_crs, crs), interleaved=False)
        shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    kinds = shapely.get_type_id(shapes)
    mixed = kinds == shapely.GeometryType.GEOMETRYCOLLECTION
    shapes[mixed] = [_polygonal(geometry) for geometry in shapes[mixed]]
    flat = (~mixed & (kinds != _POLYGON) & (kinds != _MULTIPOLYGON)) | shapely.is_empty(shapes)
    shapes[flat] = None
    return shapes, raised | invalid | mixed | flat | (source_crs != crs)


def _from_latin_1(text: str) -> str:
    """A shapefile that does not declare UTF-8 is read as Latin-1. Text that also decodes as UTF-8 was that."""
    try:
        return text.encode("latin-1").decode("utf-8")
    except UnicodeError:
        return text


def _plain_array(column: pa.Array) -> pa.Array:
    return column.storage if isinstance(column, pa.ExtensionArray) else column


def _series(column: pa.Array, is_shapefile: bool) -> pd.Series:
    """Lists are joined with commas."""
    column = _plain_array(column)
    if pa.types.is_list(column.type) or pa.types.is_large_list(column.type):
        column = pc.binary_join(column.cast(pa.list_(pa.string())), ",")
    if pa.types.is_integer(column.type):
        return column.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if pa.types.is_floating(column.type):
        return column.to_pandas()
    text = column.cast(pa.string()).to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))
    if is_shapefile and text.str.contains("[ÂÃÄÅÎÐÑâ]").any():
        return text.map(_from_latin_1, na_action="ignore").astype("string[pyarrow]")
    return text


def _raw_batches(layer: Layer, fields: list[str]) -> Iterable[tuple[pa.RecordBatch, pa.Array]]:
    """Attributes, and geometry as WKB."""
    if layer.file.has_suffix(*_PARQUET):
        frame, _ = _read_parquet(layer.file, fields)
        yield pa.RecordBatch.from_pandas(pd.DataFrame(frame[fields])), pa.array(frame.geometry.to_wkb(), pa.binary())
        return
    options = _open_options(layer.file)
    if layer.file.has_suffix(".shp") and pyogrio.read_info(layer.file.gdal_path)["encoding"] != "UTF-8":
        options["encoding"] = "ISO-8859-1"
    columns = [field for field in fields if field != layer.key]
    with pyogrio.open_arrow(
        layer.file.gdal_path,
        layer=layer.name,
        columns=columns,
        return_fids=len(columns) < len(fields),
        batch_size=_BATCH,
        use_pyarrow=True,
        **options,
    ) as (meta, reader):
        for batch in reader:
            yield batch, _plain_array(batch[meta["geometry_name"] or "wkb_geometry"]).cast(pa.binary())


def _polygons(wkb: pa.Array, layer: Layer, assumed_crs: str, crs: str) -> tuple[np.ndarray, pa.Array]:
    encoded = wkb.to_numpy(zero_copy_only=False)
    try:
        shapes = shapely.from_wkb(encoded, on_invalid="ignore")
    except NotImplementedError:
        raise InputError(f"{layer.file} has curved outlines. In QGIS, run Segmentize and save the result.") from None
    unclosed = shapely.is_missing(shapes)
    shapes[unclosed] = shapely.from_wkb(encoded[unclosed], on_invalid="fix")
    shapes, changed = _tidy(shapes, layer.crs or assumed_crs, crs)
    # Encoding is slow, so outlines that needed nothing keep the bytes that they came in.
    changed |= unclosed | ~pc.starts_with(wkb, "\x01").fill_null(False).to_numpy(zero_copy_only=False)
    encoded[changed] = shapely.to_wkb(shapes[changed], byte_order=1)
    return shapes, pa.array(encoded, pa.binary())


def read_batches(
    layer: Layer, fields: Iterable[str | None], assumed_crs: str, crs: str
) -> Iterator[tuple[np.ndarray, pa.Array, dict[str | None, pd.Series]]]:
    """Each batch's polygons, the same as little-endian WKB, and its values of the `fields` that are not None."""
    wanted, is_shapefile = list(dict.fromkeys(field for field in fields if field)), layer.file.has_suffix(".shp")

    def decode(batch: pa.RecordBatch, wkb: pa.Array) -> tuple[np.ndarray, pa.Array, dict[str | None, pd.Series]]:
        return *_polygons(wkb, layer, assumed_crs, crs), {
            field: _series(batch[field], is_shapefile) for field in wanted
        }

    # GEOS checks one batch without the GIL while the caller works on the one before.
    with _reading(layer.file), ThreadPoolExecutor(2) as pool:
        ahead: deque[Future[Any]] = deque()
        for raw in _raw_batches(layer, wanted):
            ahead.append(pool.submit(decode, *raw))
            if len(ahead) > 2:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
