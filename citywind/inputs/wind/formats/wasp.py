"""WAsP's observed wind climates, in .tab files."""

import re

import numpy as np

from citywind.errors import InputError
from citywind.inputs.tables.headers import is_number
from citywind.inputs.tables.text import read_text
from citywind.inputs.wind.records import HEADING, WindFile
from citywind.inputs.wind.roses import Rose
from citywind.physics.arrays import ratio
from citywind.physics.compass import sector_centres


def recognise(source: WindFile) -> bool:
    return source.file.has_suffix(".tab") and not re.search(HEADING, " ".join(source.lines[1:3]).lower())


def read(source: WindFile) -> Rose:
    file = source.file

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
    table = np.array(rows[3:])
    frequency = np.array(rows[2])
    if kind != 0 or (table < 0).any() or (frequency < 0).any() or not (frequency @ table[:, 1:].sum(axis=0)):
        raise InputError(f"{file} does not hold a plain table of frequencies. Export it as an observed wind climate.")
    upper_edges = table[:, 0] * factor
    centres = (upper_edges + np.concatenate([[0], upper_edges[:-1]])) / 2
    shares = ratio(table[:, 1:], table[:, 1:].sum(axis=0))
    moments = np.column_stack([frequency, frequency * (centres @ shares), frequency * (centres**3 @ shares)])
    return Rose("a WAsP climate", offset + sector_centres(count), 360 / count, moments, rows[0][2] or None)
