"""Any table of speeds and directions, or of their components."""

from dataclasses import replace

import numpy as np

from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.tables.times import day_columns, states_utc
from citywind.inputs.units import height_in, in_metres_per_second, is_in_tenths
from citywind.inputs.wind import columns
from citywind.inputs.wind.records import Reading, Record, WindFile


def recognise(source: WindFile) -> bool:
    return True


def _speed_pattern(layout: Layout) -> str:
    """The pattern of the speed's column. One named only "wind" counts if none is named as a speed."""
    return columns.SPEED_WORD if layout.matching(columns.SPEED_WORD, columns.NOT_SPEED) else columns.SPEED


def _speed_column(layout: Layout, reading: Reading, is_modelled: bool) -> int | None:
    """The column of speeds. The user must choose one of a mast's heights. Of a model's heights, the highest is used."""
    found = layout.matching(_speed_pattern(layout), columns.NOT_SPEED)
    by_height = {height: column for column in found if (height := height_in(layout.names[column]))}
    if not reading.speed_column and len(by_height) == len(found) > 1 and (is_modelled or reading.wanted[0]):
        return by_height[reading.height_among(list(by_height), layout.file)]
    return layout.column(
        _speed_pattern(layout), "speeds", reading.speed_column, columns.NOT_SPEED, reading.column_cure("speed")
    )


def _direction_column(layout: Layout, height: float | None, reading: Reading) -> int | None:
    names = [name if column not in day_columns(layout) else "day" for column, name in enumerate(layout.names)]
    layout = layout if reading.direction_column else replace(layout, names=names)
    found = layout.matching(columns.DIRECTION, columns.NOT_DIRECTION)
    by_height = {vane_height: column for column in found if (vane_height := height_in(layout.names[column]))}
    if height and not reading.direction_column and len(by_height) == len(found) > 1:
        return by_height[min(by_height, key=lambda vane_height: abs(vane_height - height))]
    return layout.column(
        columns.DIRECTION,
        "directions",
        reading.direction_column,
        columns.NOT_DIRECTION,
        reading.column_cure("direction"),
    )


def record_of(table: Table, reading: Reading, kind: str = "a record", is_modelled: bool = False) -> Record:
    """From whichever columns are named like speeds and directions. Other formats build on this."""
    layout = table.layout
    speed = _speed_column(layout, reading, is_modelled)
    east, north = layout.matching(r"^(wind )?u\b|eastward"), layout.matching(r"^(wind )?v\b|northward")
    is_components = speed is None and len(east) == len(north) == 1
    if speed is None:
        speed = east[0] if is_components else layout.required("(?!)", "wind speeds", cure=reading.column_cure("speed"))
    unit = columns.speed_unit(layout, speed, reading.unit, reading.on_guessed_unit)
    height = height_in(layout.names[speed]) or columns.height_in_title(layout.preamble)
    if is_components:
        step = 0.1 if is_in_tenths(layout.names[speed]) else 1
        parts = (np.where(abs(component) < 99, component, np.nan) for component in map(table.numbers, (*east, *north)))
        kind = "components"
        written, directions = columns.speed_and_direction(*parts)
        speeds = in_metres_per_second(written * step, unit)
    else:
        speeds = columns.read_speeds(table, speed, unit)
        direction = _direction_column(layout, height, reading)
        directions = np.full(len(speeds), np.nan) if direction is None else columns.read_directions(table, direction)
    times = reading.times(table)
    return Record(
        kind, speeds, directions, height, times, utc_offset=0 if times is not None and states_utc(table) else None
    )


def read(source: WindFile) -> Record:
    return record_of(source.layout.read(), source.reading)
