"""What every weather format is given, and the time series that most of them give back."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.cells import WHITESPACE, Layout, Table
from citywind.inputs.tables.headers import find_layout, first_lines, is_number, split_cells
from citywind.inputs.tables.json_rows import json_table
from citywind.inputs.tables.times import read_times
from citywind.inputs.units import words
from citywind.inputs.wind import columns
from citywind.messages import Message, Setting
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.settings.fields import DateOrder, SpeedUnit

STATION_ROUGHNESS = 0.03  # m: the short grass that a weather station stands on
TYPICAL_YEAR = 2001  # any that is not a leap year
_ROSE_COLUMNS = ["direction", "frequency", "speed"]
HEADING = rf"{columns.SPEED}|{columns.DIRECTION}|^(iy|u|u 10)\b"


@dataclass(frozen=True)
class Record:
    """Speeds in m/s and directions in degrees, NaN where unknown. Times are seconds since 1970 on the file's clock."""

    kind: str
    speeds: np.ndarray
    directions: np.ndarray
    height: float | None = None
    times: np.ndarray | None = None
    place: tuple[float, float] | None = None  # the longitude and latitude of a station that measured it
    roughness: float = STATION_ROUGHNESS
    utc_offset: float | None = None  # hours by which that clock is ahead, if it is known
    is_typical_year: bool = False  # its months come from different years

    @property
    def step(self) -> float | None:
        """The usual seconds between readings."""
        steps = np.diff(np.unique(self.times[np.isfinite(self.times)])) if self.times is not None else np.empty(0)
        return float(np.median(steps)) if len(steps) else None


@dataclass(frozen=True)
class Reading:
    """What the user said about a record, and what the caller needs of it."""

    speed_column: str | None = None
    direction_column: str | None = None
    unit: SpeedUnit | None = None
    lonlat: tuple[float, float] | None = None
    with_times: bool = False
    date_order: DateOrder | None = None
    setting_prefix: str = ""  # of the settings that name its columns
    may_lack_header: bool = False
    wanted: tuple[float | None, float | None] = None, None  # the height and roughness to take, where a file has several
    notes: Notes = field(default_factory=Notes)
    needs_unit: bool = True  # a rose's speeds count only as shares of their mean

    def on_guessed_unit(self, code: Code, **values: Any) -> None:
        """Warns if the guess can change a result, and otherwise notes it as an assumption."""
        remark = self.notes.warn if self.needs_unit else self.notes.assume
        remark(code, **values)

    def column_cure(self, quantity: str) -> Message:
        """How the user can choose the column of the "speed" or of the "direction"."""
        return Message("Name the right one with {setting}.", setting=Setting(f"{self.setting_prefix}{quantity}_column"))

    def height_among(self, offered: Sequence[float], file: File) -> float:
        """Of the heights in m that a file has, the one that the user asked for, or else the highest."""
        listed = ", ".join(f"{height:g}" for height in sorted(offered))
        wanted = self.wanted[0]
        if len(offered) > 1 and wanted is None:
            self.notes.assume(Code.HIGHEST_LEVEL, file=file.name, listed=listed)
        elif len(offered) > 1 and wanted not in offered:
            raise InputError(
                Message(
                    "{file} has wind at {listed} m, and none at {wanted:g} m. Give one as {--wind-height}.",
                    file=file,
                    listed=listed,
                    wanted=wanted,
                )
            )
        return wanted if wanted and wanted in offered else max(offered)

    def times(self, table: Table) -> np.ndarray | None:
        """The table's times. If they cannot be read that is None, or an error if the caller needs them."""
        try:
            return read_times(table, self.date_order)
        except InputError:
            if self.with_times:
                raise
            return None


@dataclass(frozen=True)
class WindFile:
    """A file of unknown format. Its start is read once, however many formats look at it."""

    file: File
    reading: Reading
    beside: tuple[File, ...] = ()  # the other files of the download

    @cached_property
    def lines(self) -> list[str]:
        return first_lines(self.file)

    def line(self, pattern: str) -> int | None:
        """The first line that fits, without its quotes."""
        return next(
            (row for row, line in enumerate(self.lines) if re.search(pattern, line.replace('"', ""), re.I)), None
        )

    def table_under(self, pattern: str) -> Table:
        """The table whose header is the first line that fits."""
        if self.is_json:
            return self.table
        row = self.line(pattern) or 0
        separator = max("\t;|,", key=self.lines[row].count) if re.search("[\t;|,]", self.lines[row]) else WHITESPACE
        names = [name.strip("# ") for name in split_cells(self.lines[row], separator)]
        return Layout(self.file, separator, names, row + 1, self.lines[:row]).read()

    def stated(self, pattern: str) -> str | None:
        """In a table of metadata, the cell under the heading that fits. Of several rows, the last counts."""
        if (row := self.line(pattern)) is None:
            return None
        separator = max(";,\t", key=self.lines[row].count)
        names = split_cells(self.lines[row], separator)
        column = next(position for position, name in enumerate(names) if re.search(pattern, name, re.I))
        rows = (split_cells(line, separator) for line in self.lines[row + 1 :])
        cells = itertools.takewhile(lambda cells: len(cells) > column and is_number(cells[column]), rows)
        return next((found[column].replace(",", ".") for found in reversed(list(cells))), None)

    @property
    def is_json(self) -> bool:
        return re.match(r'\s*(\[\s*\{|\{\s*")', "".join(self.lines[:5])) is not None

    @cached_property
    def layout(self) -> Layout:
        if self.is_json:
            return self.table.layout
        reading = self.reading
        chosen = (re.escape(words(name)) for name in (reading.speed_column, reading.direction_column) if name)
        expected = Message(
            "columns such as speed and direction, or direction and frequency. Name yours with {speed} and {direction}",
            speed=Setting(f"{reading.setting_prefix}speed_column"),
            direction=Setting(f"{reading.setting_prefix}direction_column"),
        )
        heading = "|".join([HEADING, *(f"^{name}" for name in chosen)])
        return find_layout(self.file, heading, expected, _ROSE_COLUMNS if reading.may_lack_header else None)

    @cached_property
    def table(self) -> Table:
        """The whole table under the `layout`."""
        return json_table(self.file) if self.is_json else self.layout.read()


class NoWindError(InputError):
    """A file of a known format that holds other things. Among files that do hold wind, it is passed over."""
