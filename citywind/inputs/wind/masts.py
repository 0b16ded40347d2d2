"""Measured long-term means at the user's masts."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from citywind.inputs.files import TABLE_SUFFIXES, find_files
from citywind.inputs.tables.headers import find_layout
from citywind.inputs.tables.text import note_code_page
from citywind.inputs.units import length_unit_in
from citywind.inputs.wind import columns
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_PLACES = {"x": r"^(x|easting|east|lon|long|longitude)\b", "y": r"^(y|northing|north|lat|latitude)\b"}
_HEIGHT = r"^(height|z|hub height|measurement height)\b"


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


def read_masts(source: str, encoding: str | None, notes: Notes) -> tuple[pd.DataFrame, bool]:
    """The columns name, x, y, height and measured; and whether the header says that x and y are degrees."""
    file = replace(find_files(source, TABLE_SUFFIXES, "table of masts")[0], encoding=encoding)
    layout = find_layout(file, _PLACES["x"], "the columns x, y, height and wind_speed")
    wanted = {name: layout.required(pattern, name) for name, pattern in (_PLACES | {"height": _HEIGHT}).items()}
    speed = layout.required(columns.SPEED, "mean wind speeds", but_not=columns.NOT_SPEED)
    table = layout.read()
    masts = {name: table.numbers(column) for name, column in wanted.items()}
    masts["height"] *= length_unit_in(layout.names[wanted["height"]]) or 1
    masts["measured"] = columns.read_speeds(table, speed, columns.stated_unit(layout, speed) or "m/s")
    for name, column in (wanted | {"measured": speed}).items():
        highest = {"height": 1000, "measured": 25}.get(name)
        wrong = ~((masts[name] > 0) & (masts[name] < highest)) if highest else np.isnan(masts[name])
        if wrong.any():
            raise table.fault(column, wrong, "is missing or impossible. Correct or delete that row.")
    named = layout.matching(r"^(name|id|site|mast|station)( name| id)?$")
    names = table.text(named[0]).tolist() if named else [str(row + 1) for row in range(len(table.cells))]
    if named:
        note_code_page(file, notes)
    notes.assume(Code.MASTS_ARE_LONG_TERM)
    return pd.DataFrame({"name": names, **masts}), bool(layout.matching("^lon"))
