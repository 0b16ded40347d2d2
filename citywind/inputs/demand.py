"""A building's use of electricity, hour by hour."""

from typing import Any

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import TABLE_SUFFIXES, find_files
from citywind.inputs.tables.headers import find_layout
from citywind.inputs.tables.times import read_times, states_utc
from citywind.inputs.units import power_unit_in
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.settings.fields import DateOrder

_LOAD = (
    r"\b(demand|load|consumption|use|usage|power|energy|import|kw|kwh|w|wh|mw|mwh"
    r"|verbrauch|last|conso\w*|verbruik|forbr\w+)\b"
)


def read_demand(source: str, zone: Any, order: DateOrder | None, notes: Notes) -> pd.Series:
    """The mean kW in each hour. Stamps with no zone of their own are in `zone`."""
    file = find_files(source, TABLE_SUFFIXES, "load")[0]
    layout = find_layout(file, _LOAD, "the columns time and load (kW)")
    column = layout.required(_LOAD, "loads")
    table = layout.read()
    load = table.numbers(column)
    seconds = read_times(table, order)
    if (load < 0).any():
        raise table.fault(column, load < 0, "is negative. Give the building's use, without what it exports.")
    if not (np.isfinite(load) & (np.abs(seconds) > 1e7)).any():
        raise InputError(f"{file} has no row with both a date and a load. Write times as 2024-03-31 14:00.")
    unit = power_unit_in(layout.names[column]) or power_unit_in(" ".join(layout.preamble))
    if unit is None:
        notes.warn(Code.LOAD_UNIT_GUESSED, file=file.name)
    factor, is_energy = unit or (1, False)
    steps = np.diff(np.unique(seconds[np.isfinite(seconds)]))
    if len(steps) and (hours := np.median(steps) / 3600) > 1:
        raise InputError(f"{file} has a row every {hours:.3g} hours. Give the load hourly, or finer.")
    factor /= np.median(steps) / 3600 if len(steps) and is_energy else 1
    times = pd.to_datetime(seconds, unit="s", utc=True)
    if not states_utc(table):
        notes.assume(Code.LOAD_TIME_ZONE, file=file.name, zone=zone)
        times = times.tz_localize(None).tz_localize(zone, ambiguous="NaT", nonexistent="NaT").tz_convert("UTC")
    return pd.Series(load * factor, times).groupby(times.floor("h")).mean().dropna()
