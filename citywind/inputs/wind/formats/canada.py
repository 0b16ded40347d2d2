"""Environment and Climate Change Canada's hourly records, in km/h and tens of degrees."""

from dataclasses import replace

from citywind.inputs.tables.times import states_utc
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile

_HEADER = r"Wind Dir \(10s deg\)|Dir\. du vent \(10s deg\)"
_API_HEADER = stations.header_with("CLIMATE_IDENTIFIER", "WIND_SPEED")
_FROM_THE_API = {"WIND_SPEED": "Wind Spd (km/h)", "WIND_DIRECTION": "Wind Dir (10s deg)", "UTC_DATE": "Date/Time (UTC)"}


def recognise(source: WindFile) -> bool:
    return source.line(f"{_HEADER}|{_API_HEADER}") is not None


def read(source: WindFile) -> Record:
    table = source.table_under(f"{_HEADER}|{_API_HEADER}")
    names = [_FROM_THE_API.get(name.upper(), name) for name in table.layout.names]
    table = table.renamed(names)
    speed = "(wind spd|vit du vent) km h"
    direction = "(wind dir|dir du vent) 10s deg"
    table = stations.one_station(table, "climate identifier", speed, source.reading)
    record = stations.station_record("Environment Canada observations", table, speed, direction, "km/h", source.reading)
    return replace(record, utc_offset=0 if record.times is not None and states_utc(table) else None)
