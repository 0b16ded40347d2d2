"""Météo-France's hourly records, which come for a whole department."""

from dataclasses import replace

from citywind.inputs.tables.times import seconds_of_digits
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile

_HEADER = stations.header_with("NUM_POSTE", "AAAAMMJJHH")
_DOUBTFUL = 2  # a quality code
# Overseas stations keep the time of their own zone, which is this many hours ahead of UTC.
_OVERSEAS_OFFSETS = {971: -4, 972: -4, 973: -3, 974: 4, 975: -3, 976: 3, 985: 3, 986: 12, 987: -10, 988: 11}


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = stations.one_station(source.table_under(_HEADER), "num poste", "ff", source.reading)
    clockless = replace(source.reading, with_times=False)  # its column T is the temperature
    record = stations.station_record("Météo-France observations", table, "ff", "dd", "m/s", clockless)
    record = stations.without_flagged(record, *(stations.numbers(table, flag) == _DOUBTFUL for flag in ("qff", "qdd")))
    department = int(stations.numbers(table, "num poste")[0]) // 100_000
    offset = _OVERSEAS_OFFSETS.get(department) if department >= min(_OVERSEAS_OFFSETS) else 0
    times = seconds_of_digits(stations.numbers(table, "aaaammjjhh"))
    return replace(record, times=times, utc_offset=offset)
