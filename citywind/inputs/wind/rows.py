"""Tables that hold several series at once, with a row for each height or station. One series is chosen."""

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.tables.cells import Table
from citywind.inputs.units import length_unit_in
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Reading
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.physics.constants import REGIONAL_HEIGHT

_HEIGHT = r"^((hub|sensor|measurement|anemometer|mast) )?(height|hgt|z|level|hohe|hauteur|altura|hoogte)( (m|ft|agl))*$"
_STATION = r"(observation )?(station|site|mast|location|stn|havaintoasema|indicativo|idema)( (id|name|abbr|code|no))?"
_MOST_HEIGHTS = 40  # with more, the column holds a measurement
_MOST_SERIES = 500
MOST_REPEATED = 0.25
"""The share of a record's times that may repeat. Downloads overlap, and a local clock has one hour twice a year."""


def _listed(values: pd.Series) -> str:
    distinct = [str(value) for value in values.unique()]
    return ", ".join(distinct[:5]) + ", and others" * (len(distinct) > 5)


def at_one_height(table: Table, reading: Reading) -> tuple[Table, float | None]:
    """The rows of one height, and that height in m, if the table has a column of heights."""
    column = next(iter(table.layout.matching(_HEIGHT)), None)
    if column is None:
        return table, None
    written = table.text(column)
    number = written.str.extract(r"^(\d+(?:[.,]\d+)?) ?(?:m|ft)?$")[0].str.replace(",", ".").astype("Float64")
    unit = length_unit_in(f"{table.layout.names[column]} {written.iloc[0].lstrip('0123456789.,')}") or 1
    heights = (number.to_numpy(float, na_value=np.nan) * unit).round(2)
    offered = np.unique(heights[heights > 0]).tolist()
    if not 0 < len(offered) <= _MOST_HEIGHTS:
        return table, None
    name = table.layout.names[column]
    if len(offered) == 1:
        if not 1 <= offered[0] <= 300:  # the station's altitude
            return table, None
        if not reading.wanted[0]:
            reading.notes.assume(Code.HEIGHT_FROM_COLUMN, file=table.layout.file.name, column=name, height=offered[0])
        return table, offered[0]
    wanted = reading.wanted[0] or REGIONAL_HEIGHT
    listed = ", ".join(f"{height:g}" for height in offered)
    chosen = min(offered, key=lambda height: abs(height - wanted))
    if abs(chosen - wanted) > 0.5:
        raise InputError(
            Message(
                "{file} has rows for {listed} m in its column '{name}'. Choose one with {--wind-height}.",
                file=table.layout.file,
                listed=listed,
                name=name,
            )
        )
    if not reading.wanted[0]:
        reading.notes.assume(Code.STANDARD_LEVEL, file=table.layout.file.name, listed=listed, height=chosen)
    return table.where(heights == chosen), chosen


def at_one_station(table: Table, speed: int, times: np.ndarray | None, reading: Reading) -> Table:
    """The rows of the nearest station. A station that has changed its name, and so repeats no time, stays whole."""
    if times is not None and repeated_share(times) <= MOST_REPEATED:
        return table
    return stations.one_station(table, _STATION, speed, reading)


def repeated_share(times: np.ndarray) -> float:
    """The share of the known times that an earlier row already has."""
    known = times[np.isfinite(times)]
    return 1 - len(np.unique(known)) / len(known) if len(known) else 0.0


def _is_part_of_the_time(values: pd.Series) -> bool:
    if values.str.fullmatch(r"\d{1,2}:\d\d(:\d\d)?").all():
        return True
    numbers = pd.to_numeric(values.astype(object), errors="coerce")
    return bool(numbers.notna().all() and numbers.min() <= 1 and 18 <= numbers.max() < 60)


def refuse_mixed_series(table: Table, times: np.ndarray) -> None:
    """Raises an InputError if the times repeat, and some column tells their rows apart."""
    if repeated_share(times) <= MOST_REPEATED:
        return
    most_at_once = pd.Series(times).value_counts().iloc[0]
    for column, name in enumerate(table.layout.names):
        values = table.text(column)
        if not 1 < values.nunique() <= min(2 * most_at_once, _MOST_SERIES) or _is_part_of_the_time(values):
            continue
        if pd.DataFrame({"time": times, "value": values.to_numpy()}).duplicated().mean() < 0.02:
            raise InputError(
                f"{table.layout.file} has several rows for each time, which differ in '{name}': {_listed(values)}. "
                "Keep the rows of one."
            )
