"""Time stamps in tables."""

import re

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.tables.cells import Layout, Table
from citywind.messages import Message
from citywind.settings.fields import DateOrder

_SLASHED = r"^(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d{2})\b"
_YEAR = "year|iy|yyyy|yr|yy|jahr|annee|ano|jaar|vuosi|.* in yyyy"
_MONTH = "month|mm|mo|mon|monat|mois|mes|maand|kuukausi|kk|m"
_DAY = "day|dd|dy|tag|jour|dia|dag|paiva|pv|d"
_HOUR = "hour|it|hh|hr|hh 24|stunde|heure|hora|uur"
_MINUTE = "minute|imin|min|mn|mi|mi format.*|mm mn"
_DATE = "date|datum|data|fecha|dato"
_TIME = "time|zeit|uhrzeit|tid|tijd|heure|hora|ora|godzina|czas|aika|klo"
_TIME_OF_DAY = r"(?i)^(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:z|utc|gmt)?$"
_WHOLE_STAMP = r"\d{4}-\d\d-\d\d[ T]\d\d:"
_DAY_SECONDS = 86_400
_LAST_YEAR_OF_CENTURY = 49  # a year of two digits lies between 1950 and 2049


def _part_columns(layout: Layout, part: str) -> list[int]:
    """The columns of one part of a date. Of two columns named mm, the second is the minute."""
    found = layout.matching(f"^({part})( ({part}))?$")
    return found or (layout.matching("^mm$")[1:] if part == _MINUTE else [])


def day_columns(layout: Layout) -> list[int]:
    """The column of the day of the month, if the date is in parts. Its name, DD, also stands for a direction."""
    return _part_columns(layout, _DAY)[:1] if _part_columns(layout, _MONTH) else []


def _clock_columns(layout: Layout) -> list[int]:
    stamps = layout.matching(
        rf"^(ob (end )?|valid |reference )?(time ?stamp|date ?time|{_DATE}|time|zeit\w*|tijd|czas|aika|klo|valid|t)\b",
        r"^t \d|^data (?!utc|hora|ora|e )|^time zone",
    )
    dates = layout.matching(rf"^({_DATE})\b", "time")
    clocks = layout.matching(rf"^({_TIME})\b", "stamp|zone")
    return [dates[0], clocks[0]] if dates and clocks else stamps[:1]


def _stamp_columns(table: Table) -> list[int]:
    """The columns of the date and of the time of day. If none is named as such, it is the first that holds stamps."""
    if (named := _clock_columns(table.layout)) or has_times(table.layout) or table.cells.empty:
        return named
    return [column for column, cell in table.cells.iloc[0].items() if re.match(_WHOLE_STAMP, cell.strip())][:1]


def _with_century(years: np.ndarray) -> np.ndarray:
    return years + (years < 100) * np.where(years > _LAST_YEAR_OF_CENTURY, 1900, 2000)


def has_times(layout: Layout) -> bool:
    """Whether the table has a column of times, dates or years."""
    return bool(_clock_columns(layout) or _part_columns(layout, _YEAR))


def seconds_of(year: np.ndarray, month: np.ndarray, day: np.ndarray, hour: np.ndarray | float) -> np.ndarray:
    """Since 1970, NaN where a part is missing or impossible."""
    is_date = (year > 1000) & (year < 2200) & (month >= 1) & (month <= 12)
    months = np.where(is_date, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    return np.where(is_date, months.astype("datetime64[s]").astype(float), np.nan) + ((day - 1) * 24 + hour) * 3600


def seconds_of_digits(stamps: np.ndarray) -> np.ndarray:
    """From numbers written as YYYYMMDD, perhaps with HH and MM after."""
    digits = len(f"{np.fmax.reduce(stamps, initial=1):.0f}")
    full = stamps * 10.0 ** (12 - digits)
    return seconds_of(full // 1e8, full // 1e6 % 100, full // 1e4 % 100, full // 100 % 100 + full % 100 / 60)


def states_utc(table: Table) -> bool:
    """Whether `read_times` gives UTC, by the stamps' own zone or by their column's name."""
    columns = _stamp_columns(table)
    stamps = (f"{table.layout.names[column]} {table.text(column).iloc[0]}" for column in columns)
    return any(re.search(r"(?i)utc|gmt|:\d\d(\.\d+)? ?(z|[+-]\d\d:?\d\d)$", stamp) for stamp in stamps)


def _from_parts(table: Table) -> np.ndarray:
    def part(pattern: str, default: float) -> np.ndarray:
        columns = _part_columns(table.layout, pattern)
        return table.numbers(columns[0]) if columns else np.full(len(table.cells), default)

    if not any(_part_columns(table.layout, pattern) for pattern in (_MONTH, "id|doy")):
        raise InputError(f"{table.layout.file} has a column of years, but none of months. Add one column named time.")
    year, month, day, hour, minute = map(part, (_YEAR, _MONTH, _DAY, _HOUR, _MINUTE), (np.nan, 1, 1, 0, 0))
    day_of_year = 1 if _part_columns(table.layout, _MONTH) else part("id|doy", 1)
    return seconds_of(_with_century(year), month, day + day_of_year - 1, hour + minute / 60)


def _seconds_of_day(text: pd.Series) -> np.ndarray:
    parts = text.str.replace(",", ".").str.extract(_TIME_OF_DAY)
    hours, minutes, seconds = (parts[n].astype("Float64").to_numpy(float, na_value=np.nan) for n in range(3))
    half = parts[3].str.lower().fillna("").to_numpy(str)
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "pm"))
    return 3600 * hours + 60 * minutes + np.nan_to_num(seconds)


def _from_times_of_day(table: Table, text: pd.Series) -> np.ndarray:
    """With the date in the table's other columns. If it has none, these are seconds since the first midnight."""
    seconds = _seconds_of_day(text)
    if _part_columns(table.layout, _YEAR):
        return _from_parts(table) // _DAY_SECONDS * _DAY_SECONDS + seconds
    return seconds + _DAY_SECONDS * np.cumsum(np.diff(seconds, prepend=0) < -_DAY_SECONDS / 2)


def _hours_beside(table: Table) -> np.ndarray | float:
    """The time of day in seconds, where columns of hours and of minutes go with a column of dates."""
    if not (hours := _part_columns(table.layout, _HOUR)):
        return 0.0
    if ":" in table.text(hours[0]).iloc[0]:
        return _seconds_of_day(table.text(hours[0]))
    minutes = _part_columns(table.layout, "minutes?")
    return 3600 * table.numbers(hours[0]) + (60 * table.numbers(minutes[0]) if minutes else 0)


def _as_clock(text: pd.Series) -> pd.Series:
    """Times of day as HH:MM. They may be written as 13, as 1300 or as 1300 UTC."""
    hours = text.str.replace(r"^(\d{1,2})$", r"\1:00", regex=True)
    return hours.str.replace(r"^(\d{1,2})(\d\d)(?: ?UTC)?$", r"\1:\2", regex=True)


def _year_first(table: Table, column: int, text: pd.Series, order: DateOrder | None) -> pd.Series:
    parts = text.str.extract(_SLASHED)
    if order is None:
        if parts[0].astype(float).max() > 12 or re.match(r"\d+\.", text.iloc[0]):
            order = "day-first"
        elif parts[1].astype(float).max() > 12:
            order = "month-first"
        else:
            raise table.fault(
                column, parts[0].notna(), Message("could be day-first or month-first. Say which with {--date-order}.")
            )
    years = _with_century(parts[2].astype(float).fillna(0).to_numpy()).astype(int).astype(str)
    rest = text.str.replace(_SLASHED, r"-\2-\1" if order == "day-first" else r"-\1-\2", regex=True)
    return text.mask(parts[2].notna(), pd.Series(years, text.index, text.dtype) + rest)


def read_times(table: Table, order: DateOrder | None = None) -> np.ndarray:
    """Each row's time in seconds since 1970, NaN where it has none. Stamps with a zone are put in UTC."""
    columns = _stamp_columns(table)
    if not columns and not has_times(table.layout):
        raise InputError(f"{table.layout.file} has no column of times. Add one, named time.")
    if not columns:
        return _from_parts(table)
    text = table.text(columns[0])
    if re.match(_TIME_OF_DAY, text.iloc[0]):
        return _from_times_of_day(table, text)
    if re.fullmatch(r"\d+([.,]\d*)?", text.iloc[0]) and not re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", text.iloc[0]):
        numbers = table.numbers(columns[0])
        steps = np.diff(numbers)
        if 20_000 < numbers[0] < 60_000 and len(steps) and np.nanmedian(steps) < 0.045:
            raise table.fault(columns[0], text != "", "looks like a spreadsheet's day number. Format it as a date.")
        return numbers
    if re.fullmatch(r"\d{8}(\d\d){0,2}", text.iloc[0]) and len(columns) == 1:
        stamps = seconds_of_digits(table.numbers(columns[0]))
        return stamps + _hours_beside(table) if len(text.iloc[0]) == 8 else stamps
    is_date_only = len(columns) == 1 and ":" not in text.iloc[0]
    if len(columns) == 2:
        text = text + " " + _as_clock(table.text(columns[1]))
    if re.match(_SLASHED, text.iloc[0]):
        text = _year_first(table, columns[0], text, order)
    times = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True)
    unread = times.isna() & (text.str.strip() != "")
    if unread.any():
        # Loggers write midnight as 24:00 of the day before.
        late = text[unread].str.contains(" 24:")
        dated = text[unread].mask(text[unread].str.match(_TIME_OF_DAY), "")  # or pandas would supply today's date
        retried = pd.to_datetime(dated.str.replace(" 24:", " 00:"), format="mixed", errors="coerce", utc=True)
        times = times.dt.as_unit("us").fillna(retried.dt.as_unit("us") + pd.to_timedelta(late.astype(int), unit="D"))
        # A logger that lost power leaves half a last line.
        if (wrong := times.isna() & unread).iloc[:-1].any():
            raise table.fault(columns[0], wrong, "is not a time. Write it as 2024-03-31 14:10:00.")
    seconds = (times - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy(float, na_value=np.nan)
    return seconds + _hours_beside(table) if is_date_only and not (seconds % 86_400 > 0).any() else seconds
