"""Speeds and directions in a table: how columns are named, and how values are written."""

import re
from collections.abc import Callable

import numpy as np

from citywind.errors import InputError
from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.units import (
    in_metres_per_second,
    is_in_tenths,
    speed_unit_in,
    unknown_speed_unit_in,
    value_after,
    words,
)
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.physics.compass import POINTS
from citywind.settings.fields import SpeedUnit

# Names are matched as `words`: in lower case, and without accents.
SPEED_WORD = (
    r"\b(speed|ws|wspd|spd|wdsp|anem|ff|sknt|velo[cz]i\w+|vitesse|predkosc|rychlost|viteza|brzina|hitrost|скорость)\b"
    r"|\bwind ?sp(ee)?d|geschwindigkeit|snelheid|hastighe[td]|vindstyrke|middelvind|nopeus|sebesseg|force du vent"
)
SPEED = rf"{SPEED_WORD}|\b(wind|vent|vento|viento|vind|wiatr)\b"
DIRECTION = (
    r"\b(dire[ckz]+\w+|dir|wd|wdir|wddir|dd|drct|vane|sector|bearing|kierunek|smer|направление)\b"
    r"|\bwind ?dir|richtung|richting|riktning|retning|suun(ta|nan)|irany"
)
_GUST = r"gust|rajada|racha|rafale|raffica|\bbo(e|en|een)\b|spitze|stoot|byvind|kast\b|puuska|poryw|naraz"
NOT_A_MEAN = (
    rf"{_GUST}|max|std|qualit|\b((?<!\d )min|minimum|sd|dev|deviation|unit|q|j|source|uncert|flag|qc|chill|run)\b"
    r"|\b(hi|high|highest|peak|kovin|suurin)\b"
)
NOT_SPEED = rf"{NOT_A_MEAN}|{DIRECTION}|(?<!km )\b(u|v|deg|degrees|eastward|northward)\b"
NOT_DIRECTION = rf"{NOT_A_MEAN}|yy|\bdirect\b"

_MISSING_SPEEDS = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_FASTEST = 115.0  # m/s: above the strongest gust on record
_SPELLED = {"N": "north", "E": "east", "S": "south", "W": "west"}
_VARIABLE = 990.0
CODES_AMONG_TENS = (88, 99)  # for a missing and for a variable direction, where directions are in tens of degrees
_IN_TENS = r"\b(10s|tens|decenas|dizaines|zehner\w*|de[ck]a ?(deg|grad)\w*)\b"


def _compass_words() -> dict[str, float]:
    named = dict.fromkeys(("calm", "calms", "c", "vrb", "var", "variable"), _VARIABLE)
    for position, point in enumerate(POINTS):
        parts = [_SPELLED[letter] for letter in point]
        spellings = [point.lower(), *(mark.join(parts) for mark in ("", "-", " "))]
        spellings += [parts[0] + mark + "".join(parts[1:]) for mark in ("-", " ") if len(parts) == 3]
        named |= dict.fromkeys(spellings, position * 22.5)
    return named


def stated_unit(layout: Layout, column: int) -> SpeedUnit | None:
    """The unit of speed that the column's name states, or else the lines above the table."""
    name = layout.names[column]
    return None if unknown_speed_unit_in(name) else speed_unit_in(name) or speed_unit_in(" ".join(layout.preamble))


def refuse_unknown_unit(layout: Layout, column: int, cure: str | Message = "Convert it to m/s.") -> None:
    """Raises an InputError if a column of speeds states a unit that is not known."""
    if unit := unknown_speed_unit_in(layout.names[column]):
        problem = f"In {layout.file}, '{layout.names[column]}' is in {unit}, which is no unit of speed that is known."
        raise InputError(Message("{problem} {cure}", problem=problem, cure=cure))


def speed_unit(layout: Layout, column: int, chosen: SpeedUnit | None, remark: Callable[..., None]) -> SpeedUnit:
    """The unit that the user chose, or that the file states. If it is guessed, `remark` is told so."""
    if unit := chosen or stated_unit(layout, column):
        return unit
    refuse_unknown_unit(layout, column, Message("Convert it, or say which unit it is with {--wind-unit}."))
    remark(Code.SPEED_UNIT_GUESSED, file=layout.file.name)
    return "m/s"


def height_in_title(lines: list[str]) -> float | None:
    """The height in m that the lines above a table give for the anemometer, if they give one."""
    height = value_after(r"(?:anemometer|measurement|measuring|sensor|hub|mast)[ _]height|messh(?:ö|oe)he", lines, "m")
    return height if height and 1 <= height <= 300 else None


def read_speeds(table: Table, column: int, unit: SpeedUnit = "m/s", step: float = 1.0) -> np.ndarray:
    """Speeds in m/s, NaN for the codes that mean missing. The file counts in `step`s of the unit."""
    written = table.numbers(column, {"calm": 0.0})
    speeds = in_metres_per_second(written * (0.1 if is_in_tenths(table.layout.names[column]) else step), unit)
    # In tenths of m/s, 99 is an ordinary wind.
    is_code = np.isin(written, _MISSING_SPEEDS) & (speeds > 20)
    speeds = np.where((written < 0) | is_code, np.nan, speeds)
    if (speeds > _FASTEST).any():
        raise table.fault(
            column, speeds > _FASTEST, "is an impossible wind speed. Correct it, or leave the cell empty."
        )
    return speeds


def in_degrees(written: np.ndarray, heading: str) -> np.ndarray:
    """Directions in the unit that their heading states: radians, gon or tens of degrees. Codes stay codes."""
    if re.search(r"\b(rad|radians?)\b", words(heading)):
        return np.where(np.abs(written) < 7, np.degrees(written).round(2) % 360, written)
    if re.search(r"\bgons?\b", words(heading)):
        return np.where((written >= 0) & (written <= 400), 0.9 * written, written)
    if re.search(_IN_TENS, words(heading)):
        tens = np.where((written > 0) & (written < _VARIABLE), 10 * written, written)
        return np.where(np.isin(written, CODES_AMONG_TENS), _VARIABLE, tens)
    return written


def read_directions(table: Table, column: int) -> np.ndarray:
    """Degrees from 0 to 360, NaN where missing, calm or variable."""
    written = table.numbers(column, _compass_words())
    written = in_degrees(written, table.layout.names[column])
    is_code = (written >= _VARIABLE) | np.isin(written, (-1, -9, -99, -99.9)) | (written <= -999)
    wrong = ~is_code & ((written < 0) | (written > 360))
    if wrong.any():
        raise table.fault(column, wrong, "is not a direction. Give degrees from 0 to 360, or a compass point.")
    return np.where(is_code, np.nan, written)


def speed_and_direction(east: np.ndarray, north: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The speed and the direction, from the components that the wind blows towards."""
    return np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360


def without_variable_winds(directions: np.ndarray) -> np.ndarray:
    """The directions with 0 as unknown, if north is written as 360. Stations use 0 for calm or variable."""
    return np.where(directions == 0, np.nan, directions) if (directions == 360).any() else directions
