"""Sonic anemometer files, streamed in time order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import TABLE_SUFFIXES, File, find_files
from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.tables.headers import find_layout
from citywind.inputs.tables.times import has_times, read_times
from citywind.inputs.units import in_metres_per_second, words
from citywind.inputs.wind import columns
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.progress import Progress
from citywind.settings.gusts import GustOptions

_U = r"^(wind |sonic )?(u ?x|u(?! ?[yz]\b)|vx|x)\b"
_V = r"^(wind |sonic )?(u ?y|v|vy|y)\b"
_FASTEST = 75.0  # m/s: past any sonic's range, so an error code
_ROWS_AT_A_TIME = 200_000


class Samples(NamedTuple):
    """Seconds, and the horizontal components in m/s: NaN where the instrument gave none, or flagged them."""

    times: np.ndarray
    u: np.ndarray
    v: np.ndarray


@dataclass(frozen=True)
class _SonicFile:
    layout: Layout
    first: int
    second: int
    is_polar: bool  # the columns are speed and direction
    factor: float

    def components(self, table: Table) -> tuple[np.ndarray, np.ndarray]:
        first = table.numbers(self.first) * self.factor
        if self.is_polar:
            angle = np.radians(columns.read_directions(table, self.second))
            speed = np.where(first >= 0, first, np.nan)
            u, v = -speed * np.sin(angle), -speed * np.cos(angle)
        else:
            u, v = first, table.numbers(self.second) * self.factor
        is_good = np.hypot(u, v) < _FASTEST
        for diagnostic in self.layout.matching(r"^diag (csat|sonic)"):
            flags = table.numbers(diagnostic)
            # A CSAT3's raw diagnostic word counts from 0 to 63 when all is well, which its flag column never does.
            is_good &= ~(flags > (63 if len(np.unique(flags[flags < 64])) > 32 else 0))
        return np.where(is_good, u, np.nan), np.where(is_good, v, np.nan)


def _describe(file: File, options: GustOptions, notes: Notes) -> _SonicFile:
    heading = "|".join([_U, columns.SPEED, *(f"^{words(name)}" for name in [options.u_column] if name)])
    layout = find_layout(
        file, heading, Message("the columns time, u and v. Name others with {--u-column} and {--v-column}")
    )
    cure = Message("Name the horizontal components with {--u-column} and {--v-column}.")
    is_polar = layout.column(_U, "u", options.u_column, cure=cure) is None and bool(layout.matching(columns.DIRECTION))
    if is_polar:
        first = layout.required(columns.SPEED, "speeds", None, columns.NOT_SPEED, cure)
        second = layout.required(columns.DIRECTION, "directions", None, columns.NOT_DIRECTION, cure)
    else:
        first = layout.required(_U, "u", options.u_column, cure=cure)
        second = layout.required(_V, "v", options.v_column, cure=cure)
    if not options.rate and not has_times(layout):
        raise InputError(Message("{file} has no column of times. Give its samples a second with {--rate}.", file=file))
    unit = columns.speed_unit(layout, first, options.wind_unit, (Notes() if notes.assumptions else notes).assume)
    return _SonicFile(layout, first, second, is_polar, float(in_metres_per_second(np.ones(()), unit)))


def _start(sonic: _SonicFile, options: GustOptions) -> float:
    for table in sonic.layout.chunks(rows=50):
        if len(table.cells):
            return float(np.nanmin(read_times(table, options.date_order), initial=np.inf))
    return np.inf


def stream_samples(sources: Sequence[str], options: GustOptions, notes: Notes, progress: Progress) -> Iterator[Samples]:
    """The files' samples in time order. Rows that repeat an earlier time, as where downloads overlap, are left out."""
    files = dict.fromkeys(
        file for source in sources for file in find_files(source, (".dat", *TABLE_SUFFIXES), "records")
    )
    described = [_describe(file, options, notes) for file in files]
    if not options.rate:
        described.sort(key=lambda sonic: _start(sonic, options))
    latest = -np.inf
    rows = 0
    repeated = 0
    for sonic in progress.each("Reading the record", described):
        before_this_file = latest
        for table in sonic.layout.chunks(_ROWS_AT_A_TIME):
            if not len(table.cells):
                continue
            count = len(table.cells)
            times = (rows + np.arange(count)) / options.rate if options.rate else read_times(table, options.date_order)
            reached = np.fmax.accumulate(np.concatenate([[latest], times]))
            is_new = (times >= reached[:-1]) & (times > before_this_file)
            latest = reached[-1]
            rows = rows + count
            repeated = repeated + int((~is_new & np.isfinite(times)).sum())
            u, v = sonic.components(table)
            yield Samples(times[is_new], u[is_new], v[is_new])
    if repeated:
        notes.warn(Code.REPEATED_ROWS, repeated=repeated, rows=rows)
