"""The Spanish AEMET's daily and hourly values, as its JSON or as a table made of that."""

from dataclasses import replace

from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile
from citywind.notices.codes import Code

_KIND = "AEMET observations"
_HEADER = r"\b(velmedia|idema)\b"
_IN_DAILY_VALUES = {"dir": "dir (tens of degrees)"}


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    reading = source.reading
    if stations.column(table, "velmedia") is None:
        table = stations.one_station(table, "idema", "vv", reading)
        table = table.renamed([{"fint": "time UTC"}.get(name, name) for name in table.layout.names])
        return replace(stations.station_record(_KIND, table, "vv", "dv", "m/s", reading), utc_offset=0)
    table = stations.one_station(table, "indicativo", "velmedia", reading)
    # The columns that start with "hora" say when an extreme was, and are no time of the row.
    table = table.renamed([_IN_DAILY_VALUES.get(name, name.removeprefix("hora")) for name in table.layout.names])
    reading.notes.warn(Code.DIRECTIONS_OF_GUSTS, file=source.file.name)
    return stations.station_record(_KIND, table, "velmedia", "dir tens of degrees", "m/s", reading)
