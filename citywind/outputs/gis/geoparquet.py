"""buildings.parquet: GeoParquet 1.1, sorted in space, so that a reader of one place skips the rest."""

import json
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pyproj

from citywind.assessment.parts import Buildings
from citywind.outputs.words import CODED_COLUMNS, table_in_words

_ROWS_IN_A_GROUP = 40_000  # or the end of the square that reaches it
_EDGES = ("xmin", "ymin", "xmax", "ymax")


def write_parquet(path: Path, buildings: Buildings, crs: str) -> None:
    """Writes every building or plot, with its outline and its turbine's x and y in `crs`."""
    described = {
        "encoding": "WKB",
        "geometry_types": ["Polygon", "MultiPolygon"] if buildings.has_multipolygons else ["Polygon"],
        "crs": pyproj.CRS(crs).to_json_dict(),
        "covering": {"bbox": {edge: ["bbox", edge] for edge in _EDGES}},
    }
    geo = {"version": "1.1.0", "primary_column": "geometry", "columns": {"geometry": described}}
    schema = table_in_words(buildings.schema.empty_table()).schema.with_metadata({"geo": json.dumps(geo)})
    waiting = []
    searched = ["id", "rank", "wind_speed", "annual_energy", *(f"bbox.{edge}" for edge in _EDGES)]
    with pq.ParquetWriter(path, schema, use_dictionary=CODED_COLUMNS, write_statistics=searched) as writer:
        for table in buildings.in_space():
            waiting.append(table_in_words(table))
            if sum(map(len, waiting)) >= _ROWS_IN_A_GROUP:
                writer.write_table(pa.concat_tables(waiting))
                waiting.clear()
        if waiting:
            writer.write_table(pa.concat_tables(waiting))
