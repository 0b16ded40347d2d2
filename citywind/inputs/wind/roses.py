"""Wind by direction: from a rose CSV, a WAsP .tab file or a record, and re-binned into sectors."""

import re
from dataclasses import dataclass

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.headers import find_layout, is_number
from citywind.inputs.tables import Layout
from citywind.inputs.text import read_text
from citywind.inputs.wind import columns
from citywind.inputs.wind.records import EXPECTED_COLUMNS, HEADING, Reading, Record, is_epw, read_record, record_files
from citywind.physics.arrays import gamma, ratio
from citywind.physics.compass import angle_between, sector_centres, sector_shares

_FREQUENCY = r"\b(frequency|frequencies|freq|f|share|percent|percentage|pct|fraction|probability|count|hours)\b|^%$"
_ROSE_COLUMNS = ["direction", "frequency", "speed"]
_ROUNDINGS = (45.0, 30.0, 22.5, 10.0, 5.0, 1.0)


@dataclass(frozen=True)
class Rose:
    """Bins of direction, `width` degrees wide. A direction of NaN holds the calm, variable and unknown winds.

    `moments` has a row per bin: its weight, and its weight times its mean speed and its mean cubed speed. The last two
    are NaN where the source does not give them.
    """

    kind: str
    directions: np.ndarray
    width: float
    moments: np.ndarray
    height: float | None = None
    samples: int | None = None
    missing: int = 0

    @property
    def mean_speed(self) -> float:
        return float(self.moments[:, 1].sum() / self.moments[:, 0].sum())

    @property
    def directed_share(self) -> float:
        return float(self.moments[np.isfinite(self.directions), 0].sum() / self.moments[:, 0].sum())

    def by_sector(self, count: int, grid_north: float) -> np.ndarray:
        """Frequency, mean speed and mean cubed speed, as (3, sector). Undirected wind is shared like the rest."""
        known = np.isfinite(self.directions)
        sums = sector_shares(self.directions[known] - grid_north, self.width, count).T @ self.moments[known]
        frequency = sums[:, 0] / sums[:, 0].sum() if self.directed_share else np.full(count, 1 / count)
        sums += frequency[:, None] * self.moments[~known].sum(axis=0)
        return np.array([frequency, ratio(sums[:, 1], sums[:, 0]), ratio(sums[:, 2], sums[:, 0])])


def rounding_step(directions: np.ndarray) -> float:
    """The step that directions were rounded to. A coarse step must be borne out by many of its multiples."""
    distinct = np.unique(directions[np.isfinite(directions)] % 360)
    for step in _ROUNDINGS:
        off_step = np.abs(distinct - step * np.round(distinct / step))
        if np.all(off_step <= (0.5 if step == 22.5 else 1e-3)) and (step == 1 or len(distinct) > 120 / step):
            return step
    return 0.0


def rose_of_record(record: Record) -> Rose:
    present = np.isfinite(record.speeds)
    speeds = record.speeds[present]
    directions = np.where(speeds > 0, record.directions[present], np.nan)
    width = rounding_step(directions)
    directions, bins = np.unique(np.round(directions / (width or 0.01)) * (width or 0.01), return_inverse=True)
    moments = np.column_stack([np.bincount(bins, speeds**power) for power in (0, 1, 3)])
    return Rose(record.kind, directions, width, moments, record.height, len(speeds), int((~present).sum()))


def _read_tab(file: File) -> Rose:
    def numbers(line: str) -> list[float]:
        cells = re.split(r"[\s;]+" if re.search(r"\d[ \t;]+[-\d]", line) else ",", line.strip(" \t;,"))
        return [float(cell.replace(",", ".")) for cell in cells] if all(map(is_number, cells)) else []

    rows = [row for row in map(numbers, read_text(file).splitlines()[1:]) if row]
    count = len(rows[2]) if len(rows) > 3 else 0
    if not count or len(rows[0]) != 3 or rows[1][0] != count or any(len(row) != count + 1 for row in rows[3:]):
        raise InputError(
            f"{file} is not a whole WAsP .tab file. It needs a title, the position and height, the number of sectors, "
            "their frequencies, and then a row for each speed bin. Export it again."
        )
    _, factor, offset, kind = [*rows[1], *[0, 1.0, 0.0, 0][len(rows[1]) :]][:4]
    table, frequency = np.array(rows[3:]), np.array(rows[2])
    if kind != 0 or (table < 0).any() or (frequency < 0).any() or not (frequency @ table[:, 1:].sum(axis=0)):
        raise InputError(f"{file} does not hold a plain table of frequencies. Export it as an observed wind climate.")
    upper_edges = table[:, 0] * factor
    centres = (upper_edges + np.concatenate([[0], upper_edges[:-1]])) / 2
    shares = ratio(table[:, 1:], table[:, 1:].sum(axis=0))
    moments = np.column_stack([frequency, frequency * (centres @ shares), frequency * (centres**3 @ shares)])
    return Rose("a WAsP climate", offset + sector_centres(count), 360 / count, moments, rows[0][2] or None)


def _without_closing_row(directions: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """A rose made for a polar plot repeats north at 360, which shows in its total."""
    repeats = (directions == 360) & (frequency == frequency[directions == 0].sum())
    is_whole = any(abs(frequency.sum() / whole - 1) < 0.005 for whole in (1, 100, 1000))
    return frequency if is_whole else np.where(repeats, 0.0, frequency)


def _read_rose(layout: Layout, reading: Reading) -> Rose:
    table = layout.read()
    direction = layout.required(columns.DIRECTION, "directions", but_not=_FREQUENCY)
    share = layout.required(_FREQUENCY, "frequencies")
    directions, frequency = columns.read_directions(table, direction), table.numbers(share)
    if not (frequency >= 0).all() or not frequency[np.isfinite(directions)].sum():
        raise table.fault(share, ~(frequency >= 0), "is not a frequency. Each must be 0 or more, and one above 0.")
    frequency = _without_closing_row(directions, frequency)
    distinct = np.unique(directions[np.isfinite(directions)] % 360)
    if len(distinct) < np.isfinite(directions).sum() - 1:
        raise InputError(f"{layout.file} lists directions more than once. Give one row for each.")
    if np.array_equal(distinct, np.arange(len(distinct)) + distinct[0]) and distinct[0] <= 1 and 3 < len(distinct) < 99:
        raise InputError(
            f"{layout.file} seems to number its sectors. Give their centres in degrees, or N, NE and so on."
        )
    gap = np.abs(angle_between(distinct, np.roll(distinct, 1))).min()
    is_complete = len(distinct) > 3 and abs(gap - 360 / len(distinct)) <= 1
    width = 360 / len(distinct) if is_complete else gap if len(distinct) > 3 else 0.0

    speeds, shapes = np.full((2, len(frequency)), np.nan)
    if (shape := layout.column(r"^(weibull )?k$", "Weibull shapes")) is not None:
        shapes = np.clip(table.numbers(shape), 1, 4)
    speed = layout.column(columns.SPEED + "|^(mean|u)$", "speeds", None, f"{columns.DIRECTION}|{_FREQUENCY}|max|gust")
    scale = layout.column(r"^(weibull )?a\b", "Weibull scales") if shape is not None else None
    if (column := scale if speed is None else speed) is not None:
        unit = columns.speed_unit(layout, column, reading.unit, reading.notes)
        speeds = columns.read_speeds(table, column, columns.METRES_PER_SECOND[unit])
        speeds = speeds * gamma(1 + 1 / shapes) if speed is None else speeds
        speeds[np.isnan(speeds) & (np.isnan(directions) | (frequency == 0))] = 0
        if np.isnan(speeds).any():
            raise table.fault(column, np.isnan(speeds), "is not a speed. Give one in every row, or drop the column.")
    cubes = np.where(speeds == 0, 0, speeds**3 * gamma(1 + 3 / shapes) / gamma(1 + 1 / shapes) ** 3)
    return Rose("a rose", directions, width, np.column_stack([frequency, frequency * speeds, frequency * cubes]))


def read_rose(source: str, reading: Reading, *, may_lack_header: bool = False) -> Rose:
    """The wind by direction from any record or rose."""
    files = record_files(source)
    file = files[0]
    if file.has_suffix(".tab") and not re.search(HEADING, " ".join(read_text(file, 2000).lower().split("\n")[1:3])):
        return _read_tab(file)
    if len(files) == 1 and not file.has_suffix(".nc", ".nc4") and not reading.speed_column and not is_epw(file):
        layout = find_layout(file, HEADING, EXPECTED_COLUMNS, _ROSE_COLUMNS if may_lack_header else None)
        if layout.first_row == len(layout.preamble):
            reading.notes.assume(f"{file.name} has no header, so its columns are taken as {', '.join(layout.names)}.")
        if layout.matching(_FREQUENCY) and len(layout.names) < 8 and not layout.matching(r"\b(date|time|timestamp)\b"):
            return _read_rose(layout, reading)
    return rose_of_record(read_record(files, reading))
