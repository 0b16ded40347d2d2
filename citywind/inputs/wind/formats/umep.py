"""The forcing files of UMEP and SUEWS."""

from citywind.inputs.units import words
from citywind.inputs.wind import columns
from citywind.inputs.wind.records import Record, WindFile

_SPEED = 9
_DIRECTION = 23


def recognise(source: WindFile) -> bool:
    names = source.layout.names
    return [words(name) for name in names[:2]] == ["iy", "id"] and len(names) > _DIRECTION


def read(source: WindFile) -> Record:
    table = source.layout.read()
    speeds = columns.read_speeds(table, _SPEED)
    directions = columns.read_directions(table, _DIRECTION)
    return Record("UMEP weather", speeds, directions, times=source.reading.times(table))
