"""What the tables of national weather services have in common."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.tables.cells import Table
from citywind.inputs.tables.times import has_times
from citywind.inputs.wind import columns
from citywind.inputs.wind.records import Reading, Record
from citywind.notices.codes import Code
from citywind.settings.fields import SpeedUnit


def column(table: Table, pattern: str) -> int | None:
    """The position of the first column whose whole name fits the pattern, if there is one."""
    return next(iter(table.layout.matching(f"^({pattern})$")), None)


def numbers(table: Table, pattern: str) -> np.ndarray:
    """The numbers in the column that fits the pattern, or NaN throughout if there is none."""
    found = column(table, pattern)
    return np.full(len(table.cells), np.nan) if found is None else table.numbers(found)


def texts(table: Table, pattern: str) -> pd.Series:
    """That column's cells, or empty ones if there is no such column."""
    found = column(table, pattern)
    return pd.Series("", table.cells.index, "string") if found is None else table.text(found)


def place_of(table: Table) -> tuple[float, float] | None:
    """The longitude and latitude in the table's last row, if it has them."""
    longitude, latitude = numbers(table, "lon|longitude( x)?|x")[-1], numbers(table, "lat|latitude( y)?|y")[-1]
    return (float(longitude), float(latitude)) if abs(longitude) <= 180 and abs(latitude) <= 90 else None


def one_station(
    table: Table,
    identifier: str,
    speed: str | int,
    reading: Reading,
    listed_places: dict[str, tuple[float, float]] | None = None,
) -> Table:
    """Of several stations in one file, the nearest that has wind. Their places are in their rows, unless listed."""
    names = texts(table, identifier)
    if names.nunique() < 2:
        return table
    stations = {name: replace(table, cells=rows) for name, rows in table.cells.groupby(names)}
    places = {
        name: (listed_places or {}).get(str(name)) or place_of(station)
        for name, station in stations.items()
        if (station.text(speed) if isinstance(speed, int) else texts(station, speed)).str.contains(r"\d").mean() > 0.5
    }
    if reading.lonlat is None or not places or None in places.values():
        listed = ", ".join(map(str, list(stations)[:5]))
        raise InputError(f"{table.layout.file} holds {len(stations)} stations, such as {listed}. Keep the rows of one.")
    away = (np.array(list(places.values())) - reading.lonlat) * (math.cos(math.radians(reading.lonlat[1])), 1)
    nearest = list(places)[np.hypot(*away.T).argmin()]
    reading.notes.assume(Code.NEAREST_STATION, count=len(stations), file=table.layout.file.name, nearest=nearest)
    return stations[nearest]


def station_record(kind: str, table: Table, speed: str, direction: str, unit: SpeedUnit, reading: Reading) -> Record:
    """From the columns that fit these patterns. The unit is the format's own, unless the user gave one."""
    found = table.layout.required(f"^({speed})$", "wind speeds", reading.speed_column)
    unit = reading.unit or unit
    if unit != "m/s":
        reading.notes.assume(Code.PUBLISHERS_UNIT, kind=kind, unit=unit)
    speeds = columns.read_speeds(table, found, unit)
    vane = (
        table.layout.column("", "", reading.direction_column) if reading.direction_column else column(table, direction)
    )
    directions = np.full(len(speeds), np.nan) if vane is None else columns.read_directions(table, vane)
    times = reading.times(table) if has_times(table.layout) else None
    return Record(kind, speeds, columns.without_variable_winds(directions), times=times, place=place_of(table))


def one_report_an_hour(record: Record) -> Record:
    """The record with one report in each hour. Airports report more often in bad weather, which would bias it."""
    if record.times is None:
        return record
    reported = np.flatnonzero(np.isfinite(record.speeds + record.times))
    selected = reported[np.unique(record.times[reported] // 3600, return_index=True)[1]]
    return replace(
        record, speeds=record.speeds[selected], directions=record.directions[selected], times=record.times[selected]
    )


def header_with(*names: str) -> str:
    """A pattern for a line that has all these, in any order."""
    return "^" + "".join(rf"(?=.*\b(?:{name})\b)" for name in names)


def without_flagged(
    record: Record, bad_speeds: np.ndarray | pd.Series, bad_directions: np.ndarray | pd.Series
) -> Record:
    """The record with NaN for each reading that its publisher flags as suspect or wrong."""
    return replace(
        record,
        speeds=np.where(bad_speeds, np.nan, record.speeds),
        directions=np.where(bad_directions, np.nan, record.directions),
    )
