"""From what --wind or --rose names to one record or rose, whatever the format and the number of files."""

import re
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import TABLE_SUFFIXES, File, find_files
from citywind.inputs.wind.formats import FORMATS
from citywind.inputs.wind.records import NoWindError, Reading, Record, WindFile
from citywind.inputs.wind.roses import Rose, rose_of_record
from citywind.inputs.wind.rows import MOST_REPEATED, repeated_share
from citywind.inputs.wind.screening import refuse_narrow_directions, screened
from citywind.notices.codes import Code

RECORD_SUFFIXES = (
    *TABLE_SUFFIXES,
    ".epw",
    ".dat",
    ".tab",
    ".nc",
    ".psv",
    ".srw",
    ".lib",
    ".gz",
    ".grib",
    ".grb",
    ".json",
    ".geojson",
)
_ONE_STATION = 0.1  # degrees, within which a station may have been moved


def _station_files(files: list[File]) -> list[File]:
    """A download may also hold descriptions, and unchecked copies."""
    files = [file for file in files if not re.search("(?i)capability|metadat|readme|beschreibung", file.name)] or files
    files = [file for file in files if not file.has_suffix(".json", ".geojson")] or files
    return [file for file in files if "qcv-1" in file.name] or files


def _read_file(source: WindFile) -> Record | Rose:
    return next(form for form in FORMATS if form.recognise(source)).read(source)


def _with_directions(record: Record, vane: Record) -> Record:
    if record.times is None or vane.times is None:
        return record
    by_time = pd.Series(vane.directions, vane.times).groupby(level=0).first().reindex(record.times)
    return replace(record, directions=np.where(np.isnan(record.directions), by_time, record.directions))


def _joined(parts: list[Record], source: str) -> Record:
    vanes = [part for part in parts if np.isnan(part.speeds).all()]
    parts = [reduce(_with_directions, vanes, part) for part in parts if np.isfinite(part.speeds).any()] or parts
    if (places := [part.place for part in parts if part.place]) and np.ptp(places, axis=0).max() > _ONE_STATION:
        raise InputError(f"{source} holds records from several places. Give the files of one station.")
    speeds, directions = (np.concatenate([getattr(part, name) for part in parts]) for name in ("speeds", "directions"))
    if np.isnan(speeds).all():
        raise InputError(f"{source} holds no wind speeds: every one is missing. Give another record.")
    if len({part.height for part in parts}) > 1:
        raise InputError(f"{source} holds records from different heights. Give the files of one.")
    stamps = [part.times for part in parts if part.times is not None]
    times = np.concatenate(stamps) if len(stamps) == len(parts) else None
    return replace(parts[0], speeds=speeds, directions=directions, times=times)


def _with_unique_times(record: Record, is_joined: bool, source: str, reading: Reading) -> Record:
    """Each reading once. If most times repeat with other readings, they are not the readings' whole times."""
    if record.times is None or not repeated_share(record.times):
        return record
    readings = pd.DataFrame({"time": record.times, "speed": record.speeds, "direction": record.directions})
    is_new = (~readings.duplicated() | readings["time"].isna()).to_numpy()
    if repeated_share(record.times[is_new & np.isfinite(record.speeds)]) <= MOST_REPEATED:
        if not is_new.all():
            reading.notes.assume(Code.REPEATED_READINGS, count=int((~is_new).sum()), name=Path(source).name)
        return replace(
            record, speeds=record.speeds[is_new], directions=record.directions[is_new], times=record.times[is_new]
        )
    if is_joined:
        raise InputError(f"The files in {source} give different winds for the same times. Give those of one station.")
    if reading.with_times:
        raise InputError(
            f"The times in {source} repeat. Give each row its date and time of day, in a column named time."
        )
    reading.notes.warn(Code.TIMES_REPEAT, name=Path(source).name)
    return replace(record, times=None)


def read_wind(source: str, reading: Reading) -> Record | Rose:
    """Records in many files, such as one for each year, are joined."""
    files = find_files(source, RECORD_SUFFIXES, "wind records")
    parts = []
    refusals = []
    for file in _station_files(files):
        try:
            parts.append(_read_file(WindFile(file, reading, tuple(files))))
        except NoWindError as error:
            refusals.append(error)
    if not parts:
        raise refusals[0]
    records = [part for part in parts if isinstance(part, Record)]
    if len(records) == len(parts):
        is_joined = len(records) > 1 and all(
            part.times is None or repeated_share(part.times) <= MOST_REPEATED for part in records
        )
        return screened(_with_unique_times(_joined(records, source), is_joined, source, reading), source, reading.notes)
    if len(parts) > 1:
        raise InputError(f"{source} holds a rose among other files. Name the one to use.")
    refuse_narrow_directions(parts[0].directions, source)
    return parts[0]


def read_rose(source: str, reading: Reading) -> Rose:
    """The wind by direction, from a rose or from records."""
    found = read_wind(source, reading)
    return rose_of_record(found) if isinstance(found, Record) else found


def read_record(source: str, reading: Reading) -> Record:
    """The time series in one or more files. A rose is refused."""
    found = read_wind(source, reading)
    if isinstance(found, Rose):
        raise InputError(f"{source} is {found.kind}, which has no times. Give a record of speeds.")
    return found
