"""The wind's time series, kept with the results so that any hub can be followed hour by hour."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from citywind.array_files import Archive
from citywind.inputs.tables.times import seconds_of
from citywind.inputs.wind.records import TYPICAL_YEAR, Record

RECORD = "model/record.npz"


def _in_one_year(times: np.ndarray) -> np.ndarray:
    """A typical year's months, each moved to the same year. A leap day is left out."""
    stamps = pd.to_datetime(times, unit="s")
    month = stamps.month.to_numpy()
    day = stamps.day.to_numpy()
    moved = seconds_of(np.full(len(times), TYPICAL_YEAR), month, day, times % 86_400 / 3600)
    return np.where((month == 2) & (day == 29) & (times % 86_400 > 0), np.nan, moved)


def save_record(folder: Path, record: Record) -> None:
    """Stores the dated readings in a results folder, each time once."""
    assert record.times is not None
    times = _in_one_year(record.times) if record.is_typical_year else record.times
    dated = np.flatnonzero(np.abs(times) > 1e7)  # less is a count of seconds, and no date
    if len(selected := dated[np.unique(times[dated], return_index=True)[1]]):
        zone = np.nan if record.utc_offset is None else record.utc_offset
        columns = np.array([times, record.speeds, record.directions])[:, selected]
        np.savez(folder / RECORD, columns=columns, utc_offset=zone, is_typical_year=record.is_typical_year)


def load_record(path: Path) -> Record:
    """The record in the file that `save_record` wrote."""
    with Archive(path) as stored:
        times, speeds, directions = stored["columns"]
        zone = float(stored["utc_offset"])
        known = None if math.isnan(zone) else zone
        is_typical = bool(stored["is_typical_year"])
    return Record("the run's record", speeds, directions, times=times, utc_offset=known, is_typical_year=is_typical)
