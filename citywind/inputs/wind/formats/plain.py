"""Any table of speeds and directions, or of their components."""

from dataclasses import replace

import numpy as np

from citywind.errors import InputError
from citywind.inputs.tables.cells import Layout, Table
from citywind.inputs.tables.times import day_columns, states_utc
from citywind.inputs.units import has_unusable_height, height_in, in_metres_per_second, is_in_tenths
from citywind.inputs.wind import columns, rows
from citywind.inputs.wind.records import Reading, Record, WindFile
from citywind.messages import Message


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


def _components(layout: Layout, height: float | None) -> tuple[int, int] | None:
    """The columns of the eastward and the northward wind. Of several heights, it is the nearest to `height`."""
    east = layout.matching(r"^(wind )?u\b|eastward", columns.NOT_A_MEAN)
    north = layout.matching(r"^(wind )?v\b|northward", columns.NOT_A_MEAN)
    if len(east) != len(north) or not east or (len(east) > 1 and not height):
        return None
    pairs = zip(east, north, strict=True)
    return min(pairs, key=lambda pair: abs((height_in(layout.names[pair[0]]) or 0) - (height or 0)))


def _wind_of(table: Table, components: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    return columns.speed_and_direction(
        *(np.where(abs(part) < 99, part, np.nan) for part in map(table.numbers, components))
    )


def _height(layout: Layout, speed: int, reading: Reading) -> float | None:
    name = layout.names[speed]
    if has_unusable_height(name) and not reading.wanted[0]:
        raise InputError(
            Message(
                "In {file}, '{name}' is at a level that cannot be used. Choose a column from below 300 m, or give its "
                "height in m with {--wind-height}.",
                file=layout.file,
                name=name,
            )
        )
    return height_in(name) or columns.height_in_title(layout.preamble)


def _directions(table: Table, height: float | None, reading: Reading) -> np.ndarray:
    if (column := _direction_column(table.layout, height, reading)) is not None:
        return columns.read_directions(table, column)
    if components := _components(table.layout, height):
        return _wind_of(table, components)[1]
    return np.full(len(table.cells), np.nan)


def record_of(table: Table, reading: Reading, kind: str = "a record", is_modelled: bool = False) -> Record:
    """From whichever columns are named like speeds and directions. Other formats build on this."""
    layout = table.layout
    speed = _speed_column(layout, reading, is_modelled)
    components = _components(layout, reading.wanted[0]) if speed is None else None
    if speed is None:
        cure = reading.column_cure("speed")
        speed = components[0] if components else layout.required("(?!)", "wind speeds", cure=cure)
    unit = columns.speed_unit(layout, speed, reading.unit, reading.on_guessed_unit)
    if not (height := _height(layout, speed, reading)):
        table, height = rows.at_one_height(table, reading)
    times = reading.times(table)
    if len((of_station := rows.at_one_station(table, speed, times, reading)).cells) < len(table.cells):
        table = of_station
        times = reading.times(table)
    if times is not None:
        rows.refuse_mixed_series(table, times)
    if components:
        kind = "components"
        written, directions = _wind_of(table, components)
        speeds = in_metres_per_second(written * (0.1 if is_in_tenths(layout.names[speed]) else 1), unit)
    else:
        speeds = columns.read_speeds(table, speed, unit)
        directions = _directions(table, height, reading)
    return Record(
        kind, speeds, directions, height, times, utc_offset=0 if times is not None and states_utc(table) else None
    )


def read(source: WindFile) -> Record:
    return record_of(source.table, source.reading)
