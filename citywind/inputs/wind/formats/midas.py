"""The Met Office's MIDAS Open observations."""

import re
from dataclasses import replace

from citywind.inputs.wind import columns
from citywind.inputs.wind.records import Record, WindFile
from citywind.notices.codes import Code


def recognise(source: WindFile) -> bool:
    return bool(source.layout.matching("^ob (end )?time$"))


def _place(source: WindFile) -> tuple[float, float] | None:
    found = re.search(r"(?m)^location,G,(-?[\d.]+\d),(-?[\d.]+\d)", "".join(source.lines))
    return (float(found[2]), float(found[1])) if found else None


def read(source: WindFile) -> Record:
    layout = source.layout
    reading = source.reading
    table = layout.read()
    for name in "version num", "ob hour count":  # 1 marks the checked version, and an hourly mean
        for column in layout.matching(f"^{name}$"):
            if (selected := table.numbers(column) == 1).any():
                table = replace(table, cells=table.cells[selected])
    if not reading.unit and any((table.numbers(code) <= 1).any() for code in layout.matching("^wind speed unit id$")):
        reading.notes.warn(Code.MIDAS_UNITS)
    speeds = columns.read_speeds(
        table, layout.required("^(mean )?wind speed$", "wind speeds", reading.speed_column), reading.unit or "knots"
    )
    directions = columns.read_directions(
        table, layout.required("^(mean )?wind dir(ection)?$", "wind directions", reading.direction_column)
    )
    return Record(
        "MIDAS observations",
        speeds,
        columns.without_variable_winds(directions),
        times=reading.times(table),
        place=_place(source),
        utc_offset=0,
    )
