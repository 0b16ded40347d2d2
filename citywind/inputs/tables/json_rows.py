"""A list of objects in JSON, or the features of GeoJSON, as a table. Weather services' APIs answer in these forms."""

import json
from typing import Any

import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.cells import Table
from citywind.inputs.tables.text import read_text


def _row(entry: dict[str, Any]) -> dict[str, Any]:
    if "properties" not in entry:
        return entry
    place = (entry.get("geometry") or {}).get("coordinates") or ()
    return entry["properties"] | dict(zip(("longitude", "latitude"), place, strict=False))


def json_table(file: File) -> Table:
    """A row for each object, and a column for each of their keys."""
    try:
        content = json.loads(read_text(file))
        rows = [_row(entry) for entry in (content["features"] if isinstance(content, dict) else content)]
        frame = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    except (ValueError, KeyError, TypeError, AttributeError):
        frame = pd.DataFrame()
    if frame.empty:
        raise InputError(f"{file} is JSON, but no list of readings. Download the record as CSV.")
    return Table.of(file, frame)
