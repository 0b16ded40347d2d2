"""Overture's buildings. Its catalogue says which of its files reach the place, and their footers say which rows."""

import io
import json
from pathlib import Path
from typing import Any, ClassVar
from urllib.parse import quote
from xml.etree import ElementTree

import geopandas as gpd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from citywind.disk import replacing
from citywind.errors import InputError, RunError
from citywind.grid import Bounds, overlap, touching
from citywind.inputs.crs import LONLAT
from citywind.inputs.files import remote_file
from citywind.inputs.footprints.parquet import row_group_boxes
from citywind.notices.codes import Code
from citywind.sources.interface import Found, Source
from citywind.sources.place import MARGIN

_COLUMNS = {"id": pa.string(), "height": pa.float64(), "num_floors": pa.float64(), "is_underground": pa.bool_()}
_SCHEMA = pa.schema(_COLUMNS | {"name": pa.string(), "geometry": pa.binary()})
_EDGES = ("xmin", "ymin", "xmax", "ymax")


def _keys_within(bounds: Bounds, content: bytes) -> list[str]:
    """The release's files that reach `bounds`, from the table of all its files."""
    items = [row for row in pq.read_table(io.BytesIO(content)).to_pylist() if row["collection"] == "building"]
    if not items:
        raise ValueError("it lists no buildings")
    boxes = ([row["bbox"][edge] for edge in _EDGES] if isinstance(row["bbox"], dict) else row["bbox"] for row in items)
    links = (row["assets"]["aws"]["href"] for row, box in zip(items, boxes, strict=True) if overlap(tuple(box), bounds))
    return [link[link.index("release/") :] for link in links]


def _listing(content: bytes) -> tuple[list[str], str | None]:
    """One page of a bucket's keys and folders, and the token of the next."""
    page = ElementTree.fromstring(content)
    if not page.tag.endswith("ListBucketResult"):
        raise ValueError("it is no list of files")
    names = [*page.iterfind("{*}Contents/{*}Key"), *page.iterfind("{*}CommonPrefixes/{*}Prefix")]
    return [str(name.text) for name in names], page.findtext("{*}NextContinuationToken")


def _rows_within(url: str, bounds: Bounds) -> pa.Table:
    file = remote_file(url)
    west, south, east, north = bounds
    xmin, ymin, xmax, ymax = (pc.field("bbox", edge) for edge in _EDGES)
    found = [_SCHEMA.empty_table()]
    groups = touching(row_group_boxes(file), bounds)
    with file.open() as stream:
        parquet = pq.ParquetFile(stream)
        wanted = [name for name in (*_SCHEMA.names, "names", "bbox") if name in parquet.schema_arrow.names]
        for group in groups:
            rows = parquet.read_row_group(group, wanted).filter(
                (xmin < east) & (xmax > west) & (ymin < north) & (ymax > south)
            )
            columns: dict[str, Any] = dict(zip(rows.column_names, rows.columns, strict=True))
            columns |= {"name": pc.struct_field(rows["names"], "primary")} if "names" in columns else {}
            found.append(
                pa.table([columns.get(field.name, pa.nulls(len(rows))).cast(field.type) for field in _SCHEMA], _SCHEMA)
            )
    return pa.concat_tables(found)


class Overture(Source):
    name = "overture"
    layer = "buildings"
    title = "Overture Maps"
    addresses: ClassVar = {
        "overture": "https://stac.overturemaps.org",
        "overture-files": "https://overturemaps-us-west-2.s3.us-west-2.amazonaws.com",
    }
    licence = "ODbL 1.0"
    credit = "Buildings: © OpenStreetMap contributors, Overture Maps Foundation, ODbL"
    by_hand = "Export the buildings at explore.overturemaps.org, or take OpenStreetMap's, and set footprints."

    def megabytes(self) -> float:
        return 20 + 0.3 * self.place.square_km(MARGIN)

    def expected(self) -> Found:
        return {"footprints": None}

    def _listed(self, prefix: str) -> list[str]:
        names = []
        token = None
        while True:
            query = (
                f"/?list-type=2&delimiter=/&prefix={quote(prefix)}"
                + f"&continuation-token={quote(token or '', safe='')}" * bool(token)
            )
            page, token = self.get(self.url(query, "overture-files"), _listing)
            names += page
            if not token:
                return names

    def _keys(self, bounds: Bounds) -> list[str]:
        try:
            release = self.get(self.url("/catalog.json"), lambda content: json.loads(content)["latest"])
            return self.get(self.url(f"/{release}/collections.parquet"), lambda content: _keys_within(bounds, content))
        except (InputError, RunError):  # the catalogue's form has changed before, and the bucket's has not
            release = max(self._listed("release/"), default="release/none/")
            return [key for key in self._listed(f"{release}theme=buildings/type=building/") if key.endswith(".parquet")]

    def _extract(self, path: Path) -> None:
        bounds = self.place.box(LONLAT, MARGIN)
        parts = [_SCHEMA.empty_table()]
        for key in self.job.each(self.title, self._keys(bounds)):
            if not (part := self.job.work(f"overture/{quote(key, safe='')[-200:]}")).exists():
                with replacing(part) as partial:
                    try:
                        pq.write_table(_rows_within(self.url(f"/{key}", "overture-files"), bounds), partial)
                    except pa.ArrowException as error:
                        raise InputError(f"Its file {key} cannot be read ({error}).") from None
            parts.append(pq.read_table(part))
        if (rows := pa.concat_tables(parts).to_pandas()).empty:
            raise InputError("It has no buildings here.")
        with replacing(path) as partial:
            gpd.GeoDataFrame(rows, geometry=gpd.GeoSeries.from_wkb(rows.pop("geometry"), crs=LONLAT)).to_parquet(
                partial
            )

    def fetch(self) -> Found:
        if not (path := self.job.path("buildings.parquet")).exists():
            self._extract(path)
        if "dsm" not in self.job.found:
            has_height = pq.read_table(path, columns=["height", "num_floors"]).to_pandas().gt(0).any(axis=1)
            self.job.notes.assume(Code.NO_LIDAR, count=len(has_height), share=has_height.mean())
        return {"footprints": path}
