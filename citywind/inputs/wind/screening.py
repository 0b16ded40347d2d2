"""Bad stretches in a record: an anemometer or a vane that is stuck or iced, and a record that misses seasons."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from citywind.errors import InputError
from citywind.inputs.wind.columns import CODES_AMONG_TENS
from citywind.inputs.wind.records import Record
from citywind.inputs.wind.roses import rounding_step
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

_HOUR = 3600
_DAY = 86_400
_LONGEST_STEADY = _DAY
_LONGEST_CALM = 1.5 * _DAY
_FEWEST_STUCK = 12  # readings
_FEWEST_MONTHS = 10
_FEWEST_JUDGED = 24  # readings
_NEARLY_ALL = 0.95


def _is_stuck(values: np.ndarray, step: float, longest: np.ndarray | float) -> np.ndarray:
    """Which readings lie in a long run of one value. A record that never varies is made up, and is left alone."""
    known = np.flatnonzero(np.isfinite(values))
    runs = np.cumsum(np.diff(values[known], prepend=np.nan) != 0)
    lengths = np.zeros(len(values))
    is_stuck = np.zeros(len(values), bool)
    if len(known) and runs[-1] > _FEWEST_STUCK:
        lengths[known] = np.bincount(runs)[runs]
        is_stuck = (lengths >= _FEWEST_STUCK) & (lengths * step >= longest)
    return is_stuck


def refuse_narrow_directions(directions: np.ndarray, source: str) -> None:
    """Raises an InputError for directions that vary, and yet never pass 36. They are not in degrees."""
    distinct = np.unique(directions[np.isfinite(directions) & ~np.isin(directions, CODES_AMONG_TENS)])
    if len(distinct) >= 4 and distinct.max() <= 36:
        unit = "rad" if distinct.max() <= 6.3 else "tens of degrees"
        raise InputError(
            f"The directions in {source} never pass {distinct.max():.3g}, so they are not in degrees. Convert them, or "
            f"put their unit in the column's name, such as 'direction ({unit})'."
        )


def screened(record: Record, source: str, notes: Notes) -> Record:
    """The record with stuck readings as NaN, and with tens of degrees as degrees. It warns of each."""
    name = Path(source).name
    step = record.step or _HOUR
    speeds = record.speeds
    directions = record.directions
    uncoded = np.where(np.isin(directions, CODES_AMONG_TENS), np.nan, directions)
    distinct = np.unique(uncoded[np.isfinite(uncoded)])
    if len(distinct) > 18 and distinct.max() <= 36 and not (distinct % 1).any():
        notes.warn(Code.TENS_OF_DEGREES, name=name)
        directions = 10 * uncoded
    if np.isfinite(directions).sum() >= _FEWEST_JUDGED:
        refuse_narrow_directions(directions, source)
    is_stuck = _is_stuck(speeds, step, np.where(speeds == 0, _LONGEST_CALM, _LONGEST_STEADY))
    if is_stuck.any():
        notes.warn(Code.STUCK_ANEMOMETER, count=int(is_stuck.sum()), name=name)
    # The coarser the directions, the longer a real wind can keep to one.
    longest = _DAY * max(2, rounding_step(directions) / 2.5)
    is_pinned = _is_stuck(np.where((speeds > 0) & ~is_stuck, directions, np.nan), step, longest)
    values, counts = np.unique(directions[np.isfinite(directions) & (speeds > 0)], return_counts=True)
    is_live = np.count_nonzero(np.diff(speeds[np.isfinite(speeds)])) > _FEWEST_STUCK
    if is_live and counts.sum() * step >= longest and counts.max() > _NEARLY_ALL * counts.sum():
        is_pinned |= directions == values[counts.argmax()]
    if is_pinned.any():
        notes.warn(Code.STUCK_VANE, count=int(is_pinned.sum()), name=name)
    return replace(
        record, speeds=np.where(is_stuck, np.nan, speeds), directions=np.where(is_pinned, np.nan, directions)
    )


def warn_of_short_record(record: Record, notes: Notes) -> None:
    """Warns if the record misses seasons, is short, or has many gaps."""
    is_known = np.isfinite(record.speeds)
    count = int(is_known.sum())
    missing = int((~is_known).sum())
    dates = np.empty(0) if record.times is None else record.times[is_known & (np.abs(record.times) > 1e7)]
    by_month = np.bincount(dates.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12, minlength=12)
    if (months := int((by_month > by_month.max() / 5).sum())) in range(1, _FEWEST_MONTHS):
        notes.warn(Code.MISSING_SEASONS, count=count, months=months)
    elif count < 365 and not months:
        notes.warn(Code.SHORT_RECORD, count=count)
    if missing > count / 4:
        notes.warn(Code.GAPS_IN_RECORD, share=missing / (missing + count))
