"""The Dutch KNMI's hourly and daily records, in tenths of m/s."""

import re

import numpy as np

from citywind.inputs.tables.times import seconds_of_digits
from citywind.inputs.units import words
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile

_HEADER = r"^\W*STN\s*[,;\t]\s*YYYYMMDD"


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    found = re.findall(r"(?m)^\W*(\d{3}):?\s+(-?\d+\.\d+)\s+(\d+\.\d+)", "".join(source.lines))
    places = {station: (float(east), float(north)) for station, east, north in found}
    table = stations.one_station(source.table_under(_HEADER), "stn", "fh|fg", source.reading, places)
    # The hourly mean, the daily one, or else the last 10 minutes'.
    speed = next((name for name in ("fh", "fg") if stations.column(table, name) is not None), "ff")
    reading = source.reading
    speeds = table.numbers(table.layout.required(f"^{speed}$", "wind speeds", reading.speed_column)) / 10
    directions = stations.numbers(table, words(reading.direction_column or "") or "dd|ddvec")
    directions[(directions <= 0) | (directions > 360)] = np.nan
    times = seconds_of_digits(stations.numbers(table, "yyyymmdd")) + 3600 * np.nan_to_num(
        stations.numbers(table, "hh|h")
    )
    speeds = np.where(speeds >= 0, speeds, np.nan)
    place = places.get(stations.texts(table, "stn").iloc[0])
    return Record("KNMI observations", speeds, directions, times=times, place=place, utc_offset=0)
