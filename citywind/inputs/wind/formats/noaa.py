"""NOAA's station archives: ISD in its three forms, LCD in both versions, and GHCNh."""

import itertools
import re
from dataclasses import replace

import numpy as np
import pandas as pd

from citywind.inputs.tables.cells import WHITESPACE, Layout, Table
from citywind.inputs.tables.text import read_text
from citywind.inputs.tables.times import seconds_of_digits
from citywind.inputs.wind import columns, stations
from citywind.inputs.wind.records import Record, WindFile

_ISD = stations.header_with("DATE", "WND")
_LCD = r"\bHourlyWindSpeed\b"
_GHCNH = r"\bwind_speed_Quality_Code\b"
_ISD_LITE = r"^\d{4} \d\d \d\d \d\d( +-?\d+){8}\s*$"
_ISD_RAW = r"^\d{4}\w{6}\d{5}\d{12}\w[+-]\d{5}[+-]\d{6}"
# GHCNh keeps its sources' digits, and marks a value that fails one of its own checks with that check's letter. Since
# version 1.1 those are in lower case, and z only marks the direction of a calm. Before, most were capitals.
_FAILED_IN_GHCNH = "[2367]|.*[a-yLFUDWKCTSVNEHZ].*"
_SOURCES_THAT_REMOVE = ("220", "221", "222", "223", "347", "348")  # for these, the code 5 means removed
_DOUBTED = ("2", "3", "6", "7")  # quality codes for suspect and erroneous


def _isd_record(fields: pd.DataFrame, times: np.ndarray | None, place: tuple[float, float] | None) -> Record:
    """The fields are the direction, its quality, the kind of wind, tenths of m/s, and their quality."""
    directions, tenths = (np.array(pd.to_numeric(fields[n].astype(object), errors="coerce"), float) for n in (0, 3))
    record = Record("NOAA ISD observations", tenths / 10, directions, times=times, place=place, utc_offset=0)
    record = stations.without_flagged(
        record, (tenths > 900) | fields[4].isin(_DOUBTED), (directions > 360) | fields[1].isin(_DOUBTED)
    )
    is_calm = fields[2].isin(["C"]) & (tenths == 9999)
    return replace(record, speeds=np.where(is_calm, 0, record.speeds))


def _read_isd(source: WindFile) -> Record:
    table = stations.one_station(source.table_under(_ISD), "station", "wnd", source.reading)
    fields = stations.texts(table, "wnd").str.split(",", expand=True).reindex(columns=range(5))
    return _isd_record(fields, source.reading.times(table), stations.place_of(table))


def _read_isd_raw(source: WindFile) -> Record:
    lines = pd.Series([line[:70] for line in read_text(source.file).splitlines() if re.match(_ISD_RAW, line)])
    fields = pd.DataFrame({n: lines.str[a:b] for n, (a, b) in enumerate(itertools.pairwise((60, 63, 64, 65, 69, 70)))})
    place = int(lines[0][34:41]) / 1000, int(lines[0][28:34]) / 1000
    return _isd_record(fields, seconds_of_digits(lines.str[15:27].to_numpy(float)), place if place[1] <= 90 else None)


def _read_isd_lite(source: WindFile) -> Record:
    names = ["year", "month", "day", "hour", "air", "dew", "pressure", "direction", "speed", "sky", "rain", "rain 6"]
    table = Layout(source.file, WHITESPACE, names, 0, []).read()
    directions = columns.without_variable_winds(columns.read_directions(table, 7))
    times = source.reading.times(table)
    speeds = columns.read_speeds(table, 8, step=0.1)
    return Record("NOAA ISD observations", speeds, directions, times=times, utc_offset=0)


def _read_lcd(source: WindFile) -> Record:
    speed = "hourly ?wind ?speed"
    direction = "hourly ?wind ?direction"
    table = stations.one_station(source.table_under(_LCD), "station", speed, source.reading)
    cells = table.cells.copy()
    for column in table.layout.matching(f"^({speed}|{direction})$"):
        cells[column] = cells[column].mask(cells[column].str.contains(r"s\s*$|\*"), "")  # suspect or in error
    table = replace(table, cells=cells)
    # Version 1 has whole miles an hour. Version 2 has tenths of m/s, and names its stations with letters.
    speeds = stations.numbers(table, speed)
    is_lettered = re.match(r"[A-Z]{2}\w{9}$", stations.texts(table, "station").iloc[0])
    is_metric = bool((speeds % 1 > 0).any() or (is_lettered and (speeds > 0).sum() < 50))
    kind = f"NOAA LCD version {1 + is_metric}"
    return stations.station_record(kind, table, speed, direction, "m/s" if is_metric else "mph", source.reading)


def _failed_in_ghcnh(table: Table, quantity: str) -> pd.Series:
    flags, sources = (
        stations.texts(table, f"wind {quantity} {kind} code").str.removesuffix(".0") for kind in ("quality", "source")
    )
    return flags.str.fullmatch(_FAILED_IN_GHCNH) | ((flags == "5") & sources.isin(_SOURCES_THAT_REMOVE))


def _read_ghcnh(source: WindFile) -> Record:
    table = stations.one_station(source.table_under(_GHCNH), "station( id)?", "wind speed", source.reading)
    record = stations.station_record(
        "NOAA GHCNh observations", table, "wind speed", "wind direction", "m/s", source.reading
    )
    record = stations.without_flagged(record, _failed_in_ghcnh(table, "speed"), _failed_in_ghcnh(table, "direction"))
    is_calm = stations.texts(table, "wind speed measurement code").str.startswith("C")
    return replace(record, speeds=np.where(is_calm, 0, record.speeds), utc_offset=0)


_READERS = {_ISD: _read_isd, _LCD: _read_lcd, _GHCNH: _read_ghcnh, _ISD_LITE: _read_isd_lite, _ISD_RAW: _read_isd_raw}


def recognise(source: WindFile) -> bool:
    return any(source.line(pattern) is not None for pattern in _READERS)


def read(source: WindFile) -> Record:
    reader = next(reader for pattern, reader in _READERS.items() if source.line(pattern) is not None)
    return stations.one_report_an_hour(reader(source))
