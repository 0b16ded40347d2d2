"""The German DWD's station records, with the heights and the place in the files beside them."""

from dataclasses import replace

import numpy as np

from citywind.inputs.tables.times import seconds_of_digits
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile
from citywind.physics.profile import log_law

_HEADER = r"^\s*STATIONS_ID\s*[;,\t]\s*MESS_DATUM"
_UTC_SINCE = 946_684_800  # the year 2000: before it, the 10-minute files are an hour ahead of UTC


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    record = stations.station_record("DWD observations", table, "f|ff|ff 10|fm", "d|dd|dd 10", "m/s", source.reading)
    times = seconds_of_digits(stations.numbers(table, "mess datum"))
    if stations.column(table, "ff 10") is not None:
        times -= 3600 * (times < _UTC_SINCE)
    record = replace(record, times=times, utc_offset=0)
    described = next((file for file in source.beside if "Geraete_Windgeschw" in file.name), None)
    return _at_last_height(record, times, WindFile(described, source.reading)) if described else record


def _at_last_height(record: Record, times: np.ndarray, described: WindFile) -> Record:
    """The anemometer has often been moved, so earlier readings are carried to where it is now."""
    table = described.table_under("Geberhoehe")
    table = replace(table, cells=table.cells[stations.texts(table, "geberhoehe.*").str.fullmatch(r"[1-9][\d.,]*")])
    if table.cells.empty:
        return record
    heights = stations.numbers(table, "geberhoehe.*")
    starts = seconds_of_digits(stations.numbers(table, "von datum"))
    then = heights[np.maximum(np.searchsorted(starts, times, side="right") - 1, 0)]
    east, north = stations.numbers(table, "geo laenge.*")[-1], stations.numbers(table, "geo breite.*")[-1]
    speeds = record.speeds * log_law(heights[-1], then, record.roughness)
    return replace(
        record, speeds=speeds, height=heights[-1], place=(east, north) if np.isfinite(east + north) else None
    )
