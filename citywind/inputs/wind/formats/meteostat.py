"""Meteostat's exports and bulk files, in km/h."""

import re
from dataclasses import replace

import numpy as np

from citywind.inputs.tables.cells import Layout
from citywind.inputs.tables.headers import split_cells
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile
from citywind.notices.codes import Code

_CELL_END = r"(?=\s*(?:[,;|\t]|$))"
# Its names fill whole cells. TMY3 has "Wspd (m/s)" and "RHum (%)", and is no file of Meteostat's.
_HEADER = stations.header_with(rf"wspd{_CELL_END}", rf"(?:wpgt|tsun|coco|dwpt|tavg|wspd_source|cldc|rhum){_CELL_END}")
_MODELLED = "forecast|mosmix|model"  # sources with which Meteostat fills its gaps
_BULK_COLUMNS = "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco"


def _is_bulk_row(cells: list[str]) -> bool:
    return len(cells) > 8 and re.fullmatch(r"\d{4}-\d\d-\d\d \d\d?", " ".join(cells[:2])) is not None


def recognise(source: WindFile) -> bool:
    first = split_cells(source.lines[0], ",")
    return source.line(_HEADER) is not None or (len(first) == len(_BULK_COLUMNS.split()) and _is_bulk_row(first))


def read(source: WindFile) -> Record:
    bulk = source.line(_HEADER) is None and Layout(source.file, ",", _BULK_COLUMNS.split(), 0, [])
    table = bulk.read() if bulk else source.table_under(_HEADER)
    record = stations.station_record("Meteostat observations", table, "wspd", "wdir", "km/h", source.reading)
    is_modelled = stations.texts(table, "wspd source").str.contains(_MODELLED).to_numpy(bool)
    if is_modelled.all():
        source.reading.notes.warn(Code.ONLY_FORECASTS, file=source.file.name)
    elif is_modelled.any():
        source.reading.notes.assume(Code.FORECASTS_LEFT_OUT, file=source.file.name)
        record = replace(record, speeds=np.where(is_modelled, np.nan, record.speeds))
    # The bulk files are in UTC. An export from the website may be in any zone.
    return replace(record, utc_offset=0 if stations.column(table, "hour") is not None else None)
