"""A layer's features, in batches, as valid 2D polygons in the working CRS."""

import json
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from citywind.errors import InputError
from citywind.inputs.crs import reproject
from citywind.inputs.footprints.layers import (
    Layer,
    plain_array,
    raw_batches,
    reading,
)
from citywind.inputs.footprints.shapefiles import is_undeclared_shapefile
from citywind.inputs.tables.text import code_page

MULTIPOLYGON_START = b"\x01" + (6).to_bytes(4, "little")
_POLYGON = shapely.GeometryType.POLYGON
_MULTIPOLYGON = shapely.GeometryType.MULTIPOLYGON


def _polygonal(geometry: shapely.Geometry) -> shapely.Geometry | None:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    polygons = parts[(shapely.get_type_id(parts) == _POLYGON) & ~shapely.is_empty(parts)]
    return shapely.union_all(polygons) if len(polygons) else None


def _tidy(shapes: np.ndarray, source_crs: str, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Valid 2D polygons in `crs`, with None for whatever has no area; and which of them were not so already."""
    raised = shapely.has_z(shapes) | shapely.has_m(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    if source_crs != crs:
        shapes = shapely.transform(shapes, lambda x, y: reproject(x, y, source_crs, crs), interleaved=False)
        shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    invalid = ~shapely.is_valid(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    kinds = shapely.get_type_id(shapes)
    mixed = kinds == shapely.GeometryType.GEOMETRYCOLLECTION
    shapes[mixed] = [_polygonal(geometry) for geometry in shapes[mixed]]
    flat = (~mixed & (kinds != _POLYGON) & (kinds != _MULTIPOLYGON)) | shapely.is_empty(shapes)
    shapes[flat] = None
    return shapes, raised | invalid | mixed | flat | (source_crs != crs)


def _recoded(text: pd.Series, encoding: str | None) -> pd.Series:
    """Text that was read as Latin-1, in its true encoding."""
    foreign = text[text.str.contains(r"[^\x00-\x7f]", na=False)].unique()
    written = [name.encode("latin-1", "replace") for name in foreign]
    encoding = encoding or code_page(b",".join(written) + b",") or "utf-8"
    names = {name: content.decode(encoding, "replace") for name, content in zip(foreign, written, strict=True)}
    return text.map(lambda name: names.get(name, name), na_action="ignore").astype("string[pyarrow]") if names else text


def _series(column: pa.Array) -> pd.Series:
    """Lists are joined with commas, and other nested values are written as JSON."""
    column = plain_array(column)
    if pa.types.is_integer(column.type):
        return column.to_pandas(types_mapper=lambda _: pd.Int64Dtype())
    if pa.types.is_floating(column.type):
        return column.to_pandas()
    try:
        is_list = pa.types.is_list(column.type) or pa.types.is_large_list(column.type)
        column = pc.binary_join(column.cast(pa.list_(pa.string())), ",") if is_list else column.cast(pa.string())
    except pa.ArrowException:
        written = (value and json.dumps(value, ensure_ascii=False, default=str) for value in column.to_pylist())
        column = pa.array([text or None for text in written], pa.string())
    return column.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))


def _polygons(wkb: pa.Array, layer: Layer, assumed_crs: str, crs: str) -> tuple[np.ndarray, pa.Array]:
    outlines = wkb.to_numpy(zero_copy_only=False)
    try:
        shapes = shapely.from_wkb(outlines, on_invalid="ignore")
    except NotImplementedError:
        raise InputError(f"{layer.file} has curved outlines. In QGIS, run Segmentize and save the result.") from None
    unclosed = shapely.is_missing(shapes)
    shapes[unclosed] = shapely.from_wkb(outlines[unclosed], on_invalid="fix")
    shapes, changed = _tidy(shapes, layer.crs or assumed_crs, crs)
    # Encoding is slow, so outlines that needed nothing keep the bytes that they came in.
    changed |= unclosed | ~pc.starts_with(wkb, "\x01").fill_null(False).to_numpy(zero_copy_only=False)
    outlines[changed] = shapely.to_wkb(shapes[changed], byte_order=1)
    return shapes, pa.array(outlines, pa.binary())


def read_batches(
    layer: Layer, fields: Iterable[str | None], assumed_crs: str, crs: str
) -> Iterator[tuple[np.ndarray, pa.Array, dict[str | None, pd.Series]]]:
    """Each batch's polygons, the same as little-endian WKB, and its values of the `fields` that are not None."""
    wanted = list(dict.fromkeys(field for field in fields if field))
    is_undeclared = is_undeclared_shapefile(layer.file)

    def decode(batch: pa.RecordBatch, wkb: pa.Array) -> tuple[np.ndarray, pa.Array, dict[str | None, pd.Series]]:
        values: dict[str | None, pd.Series] = {field: _series(batch[field]) for field in wanted}
        if is_undeclared:
            values |= {
                name: _recoded(text, layer.file.encoding) for name, text in values.items() if text.dtype == "string"
            }
        return *_polygons(wkb, layer, assumed_crs, crs), values

    # GEOS checks one batch without the GIL while the caller works on the one before.
    with reading(layer.file), ThreadPoolExecutor(2) as pool:
        ahead: deque[Future[Any]] = deque()
        for raw in raw_batches(layer, wanted):
            ahead.append(pool.submit(decode, *raw))
            if len(ahead) > 2:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def encoded(shapes: np.ndarray) -> pa.Array:
    """The shapes as little-endian WKB."""
    return pa.array(shapely.to_wkb(shapes, byte_order=1), pa.binary())


def is_multipolygon(outlines: pa.Array) -> pa.Array:
    """For each outline in little-endian WKB, whether it is a multipolygon."""
    return pc.starts_with(outlines, MULTIPOLYGON_START.decode())
