"""EnergyPlus weather files."""

import re

import numpy as np

from citywind.errors import InputError
from citywind.inputs.tables.headers import headless_layout, is_number, split_cells
from citywind.inputs.wind import columns
from citywind.inputs.wind.records import Record, WindFile

_DIRECTION = 20
_SPEED = 21


def recognise(source: WindFile) -> bool:
    start = "".join(source.lines[:20]).upper()
    return source.file.has_suffix(".epw") or ("LOCATION" in start and "DATA PERIODS" in start)


def _is_hour(cells: list[str]) -> bool:
    return len(cells) > _SPEED and all(map(is_number, cells[:5]))


def _location(source: WindFile) -> tuple[tuple[float, float] | None, float | None]:
    """The station's place, unless the file was modelled, and the hours that its clock is ahead of UTC."""
    row = source.line("^LOCATION")
    cells = [] if row is None else split_cells(source.lines[row], max(",;\t", key=source.lines[row].count))
    if len(cells) < 9 or not all(map(is_number, cells[6:9])):
        return None, None
    north, east, zone = (float(cell.replace(",", ".").replace("−", "-")) for cell in cells[6:9])
    is_measured = (
        re.fullmatch(r"\d{5,6}", cells[5]) and set(cells[5]) - set("09") and not re.search("ERA|MERRA", cells[4])
    )
    return (east, north) if is_measured else None, zone if abs(zone) <= 14 else None


def read(source: WindFile) -> Record:
    layout = headless_layout(source.file, source.lines, ["year", "month", "day", "hour"], _is_hour)
    if layout is None:
        raise InputError(f"{source.file} has no rows of EPW weather, which have 22 or more fields. Download it again.")
    table = layout.read()
    speeds = columns.read_speeds(table, _SPEED)
    directions = columns.read_directions(table, _DIRECTION)
    place, zone = _location(source)
    times = source.reading.times(table)
    is_typical = len(np.unique(table.numbers(0))) > 2 and len(speeds) <= 8784
    return Record("EPW weather", speeds, directions, None, times, place, utc_offset=zone, is_typical_year=is_typical)
