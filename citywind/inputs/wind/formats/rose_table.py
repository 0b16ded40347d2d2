"""A table of directions and their frequencies, perhaps with speeds or Weibull parameters.

It may also have a row for each pair of a direction and a speed, with its weight.
"""

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.cells import Table
from citywind.inputs.wind import columns, rows
from citywind.inputs.wind.records import Reading, WindFile
from citywind.inputs.wind.roses import Rose
from citywind.notices.codes import Code
from citywind.physics.arrays import gamma
from citywind.physics.compass import angle_between

_FREQUENCY = (
    r"\b(frequency|frequencies|freq|f|share|percent|percentage|pct|fraction|probability|count|hours)\b|^%$|^weights?$"
)
_SURELY_FREQUENCY = r"^(sector )?(frequency|frequencies|freq|probability|weights?)( %)?$"
_LEAST_SPREAD = 0.25  # of the speeds over their mean: with less, the rows are means, and not states of the wind


def _without_closing_row(directions: np.ndarray, frequency: np.ndarray) -> np.ndarray:
    """A rose made for a polar plot repeats north at 360, which shows in its total."""
    repeats = (directions == 360) & (frequency == frequency[directions == 0].sum())
    is_whole = any(abs(frequency.sum() / whole - 1) < 0.005 for whole in (1, 100, 1000))
    return frequency if is_whole else np.where(repeats, 0.0, frequency)


def recognise(source: WindFile) -> bool:
    layout = source.layout
    if layout.matching(r"\b(date|time|timestamp)\b"):
        return bool(layout.matching("^weights?$"))
    may_be_a_rose = not source.reading.speed_column and len(layout.names) < 8
    return bool(layout.matching(_FREQUENCY if may_be_a_rose else _SURELY_FREQUENCY))


def _bin_width(directions: np.ndarray, file: File) -> float:
    distinct = np.unique(directions[np.isfinite(directions)] % 360)
    if np.array_equal(distinct, np.arange(len(distinct)) + distinct[0]) and distinct[0] <= 1 and 3 < len(distinct) < 99:
        raise InputError(f"{file} seems to number its sectors. Give their centres in degrees, or N, NE and so on.")
    gap = np.abs(angle_between(distinct, np.roll(distinct, 1))).min()
    is_complete = len(distinct) > 3 and abs(gap - 360 / len(distinct)) <= 1
    return 360 / len(distinct) if is_complete else gap if len(distinct) > 3 else 0.0


def _speeds_and_shapes(table: Table, may_be_blank: np.ndarray, reading: Reading) -> tuple[np.ndarray, np.ndarray]:
    """Each row's mean speed and Weibull k, NaN if the table has none."""
    layout = table.layout
    speeds, shapes = np.full((2, len(may_be_blank)), np.nan)
    if (shape := layout.column(r"^(weibull )?k$", "Weibull shapes")) is not None:
        shapes = np.clip(table.numbers(shape), 1, 4)
    speed = layout.column(
        columns.SPEED + "|^(mean|u)$",
        "speeds",
        reading.speed_column,
        f"{columns.DIRECTION}|{_FREQUENCY}|max|gust",
        reading.column_cure("speed"),
    )
    scale = layout.column(r"^(weibull )?a\b", "Weibull scales") if shape is not None else None
    if (column := scale if speed is None else speed) is not None:
        unit = columns.speed_unit(layout, column, reading.unit, reading.on_guessed_unit)
        speeds = columns.read_speeds(table, column, unit)
        speeds = speeds * gamma(1 + 1 / shapes) if speed is None else speeds
        speeds[np.isnan(speeds) & may_be_blank] = 0
        if np.isnan(speeds).any():
            raise table.fault(column, np.isnan(speeds), "is not a speed. Give one in every row, or drop the column.")
    return speeds, shapes


def read(source: WindFile) -> Rose:
    layout = source.layout
    reading = source.reading
    if layout.first_row == len(layout.preamble):
        reading.notes.assume(Code.ROSE_WITHOUT_HEADER, file=source.file.name, columns=layout.names)
    table, height = rows.at_one_height(source.table, reading)
    table = rows.at_one_station(table, 0, None, reading)
    # Beside the directions, a column of sectors only numbers them.
    is_numbered = len(layout.matching(columns.DIRECTION, _FREQUENCY)) > 1
    others = _FREQUENCY + "|^sector" * is_numbered
    direction = layout.required(
        columns.DIRECTION, "directions", reading.direction_column, others, reading.column_cure("direction")
    )
    share = layout.required(_SURELY_FREQUENCY if layout.matching(_SURELY_FREQUENCY) else _FREQUENCY, "frequencies")
    directions = columns.read_directions(table, direction)
    frequency = table.numbers(share)
    if not (frequency >= 0).all() or not frequency[np.isfinite(directions)].sum():
        raise table.fault(share, ~(frequency >= 0), "is not a frequency. Each must be 0 or more, and one above 0.")
    width = _bin_width(directions, source.file)
    speeds, shapes = _speeds_and_shapes(table, np.isnan(directions) | (frequency == 0), reading)
    cubes = np.where(speeds == 0, 0, speeds**3 * gamma(1 + 3 / shapes) / gamma(1 + 1 / shapes) ** 3)
    known = directions[np.isfinite(directions)]
    if len(np.unique(known % 360)) >= len(known) - 1:
        frequency = _without_closing_row(directions, frequency)
    elif np.isnan(speeds).all():
        raise InputError(f"{source.file} lists directions more than once. Give one row for each.")
    elif np.isnan(shapes).all():
        mean = np.average(speeds, weights=frequency)
        are_states = np.average((speeds - mean) ** 2, weights=frequency) > (_LEAST_SPREAD * mean) ** 2
        cubes = speeds**3 if are_states else cubes
    moments = np.column_stack([frequency, frequency * speeds, frequency * cubes])
    return Rose("a rose", directions, width, moments, height)
