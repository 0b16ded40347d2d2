"""MeteoSwiss's station records, whose columns are named by codes."""

from dataclasses import replace

from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile
from citywind.settings.fields import SpeedUnit

# After the quantity comes z for 10 minutes, h for an hour or d for a day. Then 0 is the mean, and 1 the gust.
_UNITS: dict[str, SpeedUnit] = {"fkl010": "m/s", "fve010": "m/s", "fu3010": "km/h"}
_HEADER = rf"[;,\t ]({'|'.join(_UNITS)})[zhd]0\s*([;,\t ]|$)"


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    names = table.layout.names
    means = (name for code in _UNITS for name in names if name.startswith(code) and name.endswith("0"))
    speed = source.reading.speed_column or next(means)
    reading = replace(source.reading, speed_column=speed, date_order="day-first")
    table = stations.one_station(
        table, "station( abbr| location)?|stn|abbr", table.layout.required("", "", speed), reading
    )
    unit = _UNITS.get(speed[:6].lower(), "m/s")
    record = stations.station_record("MeteoSwiss observations", table, "", "dkl 010[zhd] 0", unit, reading)
    return replace(record, utc_offset=0)
