"""Measured long-term means at the user's masts."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from citywind.inputs.files import TABLE_SUFFIXES, find_files
from citywind.inputs.tables.cells import Table
from citywind.inputs.tables.headers import find_layout
from citywind.inputs.tables.text import note_code_page
from citywind.inputs.units import height_in, length_unit_in, words
from citywind.inputs.wind import columns
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_PLACES = {"x": r"^(x|easting|east|lon|long|longitude)\b", "y": r"^(y|northing|north|lat|latitude)\b"}
_HEIGHT = r"^(height|hub height|measurement height)\b"
_ALTITUDE = r"\b(asl|amsl|msl|aod|sea)\b"
_TALL_MAST = 50  # m
_HIGHEST = 1000  # m
_FASTEST_MEAN = 25  # m/s


@dataclass(frozen=True)
class MastCorrection:
    """What the user's masts showed, once the wind has been corrected by them. The errors at masts are in m/s."""

    count: int
    factor: float
    local_reach: float  # m, or 0 if the whole city has one factor
    error_before: float
    leave_one_out_error: float | None  # there is none for a single mast
    shared_error: float  # what is left of the error that the city shares, as a share of the speed
    sites: list[dict[str, Any]]

    @property
    def is_confirmed(self) -> bool:
        """It is not, if correcting makes the error at a mast that is left out worse."""
        return (self.leave_one_out_error or 0) <= self.error_before


def _heights(table: Table, notes: Notes) -> tuple[int, np.ndarray]:
    """The column of heights above the ground, and those in m. A column named z often holds altitudes."""
    layout = table.layout
    is_z = not layout.matching(_HEIGHT, _ALTITUDE) and layout.matching(r"^z\b", _ALTITUDE)
    cure = "Add the sensors' height above the ground, in a column named height."
    column = layout.required(r"^z\b" if is_z else _HEIGHT, "heights above the ground", but_not=_ALTITUDE, cure=cure)
    heights = table.numbers(column) * (length_unit_in(layout.names[column]) or 1)
    if is_z and not re.search("agl|ground", words(layout.names[column])):
        if (heights > _TALL_MAST).any():
            problem = "may be an altitude. Give the height above the ground, in a column named height."
            raise table.fault(column, heights > _TALL_MAST, problem)
        notes.warn(Code.Z_IS_A_HEIGHT, file=layout.file.name)
    return column, heights


def _speeds(table: Table, column: int) -> np.ndarray:
    columns.refuse_unknown_unit(table.layout, column)
    return columns.read_speeds(table, column, columns.stated_unit(table.layout, column) or "m/s")


def _require(table: Table, column: int, is_sound: np.ndarray) -> None:
    if not is_sound.all():
        raise table.fault(column, ~is_sound, "is missing or impossible. Correct or delete that row.")


def _readings(table: Table, notes: Notes) -> pd.DataFrame:
    """The columns height and measured, by the position of the row. A table may have a column for each height."""
    layout = table.layout
    by_height = {
        column: height_in(layout.names[column]) for column in layout.matching(columns.SPEED, columns.NOT_SPEED)
    }
    if by_height and all(by_height.values()) and (len(by_height) > 1 or not layout.matching(_HEIGHT)):
        levels = []
        for column, height in by_height.items():
            speeds = _speeds(table, column)
            _require(table, column, np.isnan(speeds) | ((speeds > 0) & (speeds < _FASTEST_MEAN)))
            levels.append(pd.DataFrame({"height": height, "measured": speeds}).dropna())
        return pd.concat(levels).sort_index(kind="stable")
    column, heights = _heights(table, notes)
    _require(table, column, (heights > 0) & (heights < _HIGHEST))
    column = layout.required(columns.SPEED, "mean wind speeds", but_not=columns.NOT_SPEED)
    speeds = _speeds(table, column)
    _require(table, column, (speeds > 0) & (speeds < _FASTEST_MEAN))
    return pd.DataFrame({"height": heights, "measured": speeds})


def read_masts(source: str, encoding: str | None, notes: Notes) -> tuple[pd.DataFrame, bool]:
    """The columns name, x, y, height and measured; and whether the header says that x and y are degrees."""
    file = replace(find_files(source, TABLE_SUFFIXES, "table of masts")[0], encoding=encoding)
    layout = find_layout(file, _PLACES["x"], "the columns x, y, height and wind_speed")
    places = {name: layout.required(pattern, name) for name, pattern in _PLACES.items()}
    table = layout.read()
    named = layout.matching(r"^(name|id|site|mast|station)( name| id)?$")
    names = table.text(named[0]).tolist() if named else [str(row + 1) for row in range(len(table.cells))]
    masts = pd.DataFrame({"name": names} | {name: table.numbers(column) for name, column in places.items()})
    for name, column in places.items():
        _require(table, column, masts[name].notna().to_numpy())
    if named:
        note_code_page(file, notes)
    notes.assume(Code.MASTS_ARE_LONG_TERM)
    return masts.join(_readings(table, notes), how="inner").reset_index(drop=True), bool(layout.matching("^lon"))
