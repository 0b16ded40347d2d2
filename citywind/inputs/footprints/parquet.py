"""GeoParquet, a batch at a time."""

import itertools
import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from citywind.errors import InputError
from citywind.grid import Bounds, envelope, touching
from citywind.inputs.crs import LONLAT, named_crs
from citywind.inputs.files import File

_BATCH = 32_768


def _geometry(file: File, schema: pa.Schema) -> tuple[str, dict[str, Any]]:
    if b"geo" not in (schema.metadata or {}):
        raise InputError(f"{file} is Parquet without geometry. Save it as GeoParquet.")
    described = json.loads(schema.metadata[b"geo"])
    return described["primary_column"], described["columns"][described["primary_column"]]


def _group_rows(metadata: Any) -> list[range]:
    counts = (metadata.row_group(group).num_rows for group in range(metadata.num_row_groups))
    return [range(*ends) for ends in itertools.pairwise([0, *itertools.accumulate(counts)])]


def _group_boxes(metadata: Any, about: dict[str, Any]) -> np.ndarray:
    """Each row group's bounds, by the statistics of its column of boxes. NaN where it has none."""
    edges = ("xmin", "ymin", "xmax", "ymax")
    covering = about.get("covering", {}).get("bbox") or {edge: ["bbox", edge] for edge in edges}
    columns = {metadata.schema.column(index).path: index for index in range(metadata.num_columns)}
    boxes = np.full((metadata.num_row_groups, 4), np.nan)
    for group, (side, edge) in itertools.product(range(len(boxes)), enumerate(edges)):
        if (column := columns.get(".".join(covering[edge]))) is not None:
            found = metadata.row_group(group).column(column).statistics
            boxes[group, side] = getattr(found, edge[1:]) if found and found.has_min_max else np.nan
    return boxes


def row_group_boxes(file: File) -> np.ndarray:
    """As (group, 4), from the file's footer alone. NaN where a group gives no bounds."""
    import pyarrow.parquet as pq

    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
    return _group_boxes(parquet.metadata, _geometry(file, parquet.schema_arrow)[1])


def runs_of_rows(file: File, window: Bounds | None, longest: int) -> list[range]:
    """The row groups that may reach the `window`, joined up to about `longest` rows."""
    import pyarrow.parquet as pq

    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
    boxes = _group_boxes(parquet.metadata, _geometry(file, parquet.schema_arrow)[1])
    runs: list[range] = []
    for rows, box in zip(_group_rows(parquet.metadata), boxes, strict=True):
        if not rows or (window and np.isfinite(box).all() and not len(touching(box[None], window))):
            continue
        if runs and runs[-1].stop == rows.start and len(runs[-1]) < longest:
            rows = range(runs.pop().start, rows.stop)
        runs.append(rows)
    return runs


def parquet_batches(
    file: File, fields: list[str], rows: range | None = None
) -> Iterator[tuple[pa.RecordBatch, pa.Array]]:
    """Attributes, and geometry as WKB. `rows` are whole row groups."""
    import pyarrow.parquet as pq

    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
        name, about = _geometry(file, parquet.schema_arrow)
        groups = [
            group for group, span in enumerate(_group_rows(parquet.metadata)) if rows is None or span.start in rows
        ]
        for batch in parquet.iter_batches(_BATCH, groups, columns=[*fields, name], use_threads=False):
            geometry = batch[name].storage if isinstance(batch[name], pa.ExtensionArray) else batch[name]
            if about["encoding"].upper() != "WKB":
                import geopandas

                field = pa.field(
                    name, geometry.type, metadata={"ARROW:extension:name": f"geoarrow.{about['encoding']}"}
                )
                geometry = pa.array(
                    geopandas.GeoDataFrame.from_arrow(pa.table([geometry], schema=pa.schema([field]))).geometry.to_wkb()
                )
            yield batch, geometry.cast(pa.binary())


def parquet_header(file: File) -> tuple[str | None, list[str], Bounds | None, int]:
    """The CRS, the columns, the bounds if it gives them, and the number of rows."""
    import pyarrow.parquet as pq

    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
    schema = parquet.schema_arrow
    name, about = _geometry(file, schema)
    crs = about.get("crs", LONLAT)
    box = about.get("bbox")
    bounds = (*box[:2], *box[len(box) // 2 :][:2]) if box else None
    if not bounds and len(boxes := _group_boxes(parquet.metadata, about)) and np.isfinite(boxes).all():
        bounds = envelope(boxes)
    return (
        named_crs(json.dumps(crs) if isinstance(crs, dict) else crs),
        [other for other in schema.names if other != name],
        bounds,
        parquet.metadata.num_rows,
    )
