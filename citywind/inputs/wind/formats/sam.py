"""The System Advisor Model's wind resource files, .srw, whose fifth line gives each column's height."""

from dataclasses import replace

from citywind.errors import InputError
from citywind.inputs.tables.cells import Layout
from citywind.inputs.tables.headers import split_cells
from citywind.inputs.wind.formats import plain
from citywind.inputs.wind.records import Record, WindFile
from citywind.physics.constants import OPEN_ROUGHNESS

_NAMES_ROW = 2
_HEADER_ROWS = 5
_COUNT_CELL = 9
_NAMES = {"temperature", "pressure", "speed", "direction"}


def recognise(source: WindFile) -> bool:
    if len(source.lines) <= _HEADER_ROWS:
        return False
    names = {name.lower() for name in split_cells(source.lines[_NAMES_ROW], ",") if name}
    return names == _NAMES or (source.file.has_suffix(".srw") and "speed" in names)


def read(source: WindFile) -> Record:
    about, _, *header = (split_cells(line, ",") for line in source.lines[:_HEADER_ROWS])
    names = [f"{name} [{unit}] [{height} m]" for name, unit, height in zip(*header, strict=False) if name]
    table = Layout(source.file, ",", names, _HEADER_ROWS, []).read()
    stated = "".join(about[_COUNT_CELL : _COUNT_CELL + 1])
    if stated.isdigit() and len(table.cells) < int(stated):
        raise InputError(
            f"{source.file} has {len(table.cells):,} of the {int(stated):,} rows that it lists. Download it again."
        )
    # Its wind is modelled over the real ground, and not over a station's grass.
    return replace(
        plain.record_of(table, source.reading, "a SAM wind resource", is_modelled=True), roughness=OPEN_ROUGHNESS
    )
