"""Finding the table in a text file: its separator, and its header among title lines and unit rows."""

import csv
import re
from collections.abc import Callable
from itertools import chain, islice, pairwise, repeat

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.cells import WHITESPACE, Layout
from citywind.inputs.tables.text import open_text
from citywind.inputs.units import height_in, power_unit_in, speed_unit_in, words
from citywind.messages import Message

_LINES_SEARCHED = 700  # a logger describes each of its channels above the table
_SEPARATORS = ("\t", ";", ",", "|", WHITESPACE)
_OTHER_UNIT = re.compile(r"[\[(]?(deg(rees?|t)?|°|%|m|ft|ts|utc)[\])]?", re.IGNORECASE)
_HEIGHT_ROW = re.compile(r"((hub|sensor|measurement) )?(heights?|hohe|hauteur|altura|hoogte|z)( m| agl)*")
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[ T]\d")
_LONGEST_UNIT = 4  # words
_MOST_SHOWN = 60  # columns


def is_number(cell: str) -> bool:
    """Whether the cell is a plain number, with a decimal point or comma."""
    return re.fullmatch(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", cell.strip()) is not None


def split_cells(line: str, separator: str) -> list[str]:
    """One line's cells, without their quotes and the spaces around them."""
    line = " ".join(line.split()) if separator == WHITESPACE else line.rstrip("\n").replace("\n", " ")
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last one that holds anything."""
    return max((position + 1 for position, cell in enumerate(cells) if cell), default=0)


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell.rstrip("% ")) for cell in cells)


def _is_unit(cell: str) -> bool:
    """Whether the cell is a unit or a height, as a second line of a header has."""
    is_short = len(words(cell).split()) <= _LONGEST_UNIT
    return bool(
        _OTHER_UNIT.fullmatch(cell) or (is_short and (speed_unit_in(cell) or power_unit_in(cell) or height_in(cell)))
    )


def _is_named(cell: str, heading: str) -> bool:
    """Whether the cell is a name with its unit, and not a unit alone that is also a name, as W is."""
    return " " in words(cell) and re.search(heading, words(cell)) is not None


def _legend(lines: list[str]) -> dict[str, str]:
    """What lines such as "wdsp: - Mean Wind Speed (knot)" say of each name."""
    found = (re.match(r"\W*(\w{1,16})\s*(?:[:=]|\s[-–]\s)[\s:–-]*([^\W\d].*?)[\s,;\"]*$", line) for line in lines)
    return {entry[1].lower(): entry[2] for entry in found if entry}


def _with_legend(names: list[str], legend: dict[str, str]) -> list[str]:
    return _annotated(names, [legend.get(name.lower(), "") for name in names]) if len(names) > 1 else names


def _annotated(names: list[str], remarks: list[str]) -> list[str]:
    return [
        f"{name} [{remark}]" if remark else name
        for name, remark in zip(names, chain(remarks, repeat("")), strict=False)
    ]


def _under(header: str, line: str, separator: str) -> list[str]:
    """The line's cells, column by column. Where spaces part them and some are blank, they go by their places."""
    cells = [cell.lstrip("#") for cell in split_cells(line, separator)]
    if separator != WHITESPACE or len(cells) == len(header.split()):
        return cells
    placed = list(re.finditer(r"\S+", line))
    return [
        " ".join(cell[0] for cell in placed if cell.start() < name.end() and cell.end() > name.start())
        for name in re.finditer(r"\S+", header)
    ]


def _layout_at(file: File, lines: list[str], position: int, separator: str, legend: dict[str, str]) -> Layout | None:
    """The table under a header line, if rows of about its width follow."""
    names = split_cells(lines[position], separator)
    names = [name.lstrip("#%").strip() or name for name in names[: _filled(names)]]
    above = _under(lines[position], lines[position - 1], separator) if position else []
    is_twinned = len({*filter(None, names)}) < len([*filter(None, names)])
    is_upper_half = len(above) >= len(names) > 1 and sum(map(bool, above)) > 1 and not _is_data(above)
    names = _with_legend(names, legend)
    if is_upper_half and _filled(above) <= len(names) and (is_twinned or any(map(_is_unit, above))):
        names = _annotated(names, above)
    for row in range(position + 1, min(position + 8, len(lines))):
        is_broken = lines[row].count('"') % 2  # a quoted cell goes on over the next line
        cells = split_cells("".join(lines[row : row + 1 + is_broken]), separator)
        if len(names) > 1 and any(_HEIGHT_ROW.fullmatch(words(cell)) for cell in cells) and _is_data(cells):
            names = _annotated(
                names, [f"{float(cell.replace(',', '.')):g} m" if is_number(cell) else "" for cell in cells]
            )
        elif _is_data(cells) or (len(cells) == len(names) and _STAMP.match(cells[0])):
            if _STAMP.match(cells[0]) and words(names[0]) in ("", "variable name", "index", "unnamed 0"):
                names[0] = "time"  # as pandas writes an index
            fits = len(cells) >= min(len(names), 2) and (len(names) > 1 or _filled(cells) == 1)
            return Layout(file, separator, names, row, lines[:position]) if fits else None
        elif any(map(_is_unit, cells)):
            names = _annotated(names, _under(lines[position], lines[row], separator))
    return Layout(file, separator, names, position + 1, []) if not "".join(lines[position + 1 :]).strip() else None


def _is_steady(layout: Layout, lines: list[str]) -> bool:
    """Whether rows of data go on under it. One line of a title or a legend may hold a number too."""
    rows = [split_cells(line, layout.separator) for line in islice(filter(str.strip, lines[layout.first_row :]), 6)]
    return 2 * sum(_is_data(cells) or bool(cells and _STAMP.match(cells[0])) for cells in rows) >= len(rows)


def first_lines(file: File) -> list[str]:
    """The lines among which a header is sought. It is an error if they are all empty."""
    with open_text(file) as text:
        lines = [line[:20_000] for line in islice(text, _LINES_SEARCHED)]
    if not "".join(lines).strip():
        raise InputError(f"{file} is empty. Export it again.")
    return lines


def headless_layout(file: File, lines: list[str], names: list[str], fits: Callable[[list[str]], bool]) -> Layout | None:
    """A table with no header, from the first line that `fits`. Columns beyond `names` are numbered."""
    for position, line in enumerate(lines):
        for separator in _SEPARATORS:
            cells = split_cells(line, separator)
            if fits(cells[: _filled(cells)]):
                width = max(len(split_cells(later, separator)) for later in lines[position:])
                named = [*names, *(str(number + 1) for number in range(len(names), width))][:width]
                return Layout(file, separator, named, position, lines[:position])
    return None


def _header_over_data(lines: list[str]) -> list[str]:
    """The first line of names that has a row of data of its width just under it."""
    filled = [line for line in lines if line.strip()]
    for above, below in pairwise(filled):
        for separator in _SEPARATORS[:-1]:
            names, cells = split_cells(above, separator), split_cells(below, separator)
            if len(names) == len(cells) > 1 and _filled(names) > 1 and not _is_data(names) and _is_data(cells):
                return names
    return []


def find_layout(file: File, heading: str, expected: str | Message, unnamed: list[str] | None = None) -> Layout:
    """The table whose header has a name that fits the pattern `heading`.

    A file with no header is taken to have the columns `unnamed`, if they are given.
    """
    lines = first_lines(file)
    # BADC-CSV describes its columns above a line that says "data".
    start = next((row + 1 for row, line in enumerate(lines) if line.strip(',;\t\n"').lower() == "data"), 0)
    found: list[Layout] = []
    legend = _legend(lines)
    for position in range(start, len(lines)):
        for separator in _SEPARATORS:
            cells = split_cells(lines[position], separator)
            is_unit_row = all(_is_unit(cell) and not _is_named(cell, heading) for cell in cells if words(cell))
            if _is_data(cells) or (found and is_unit_row):
                continue
            if not any(re.search(heading, words(name)) for name in [*cells, *_with_legend(cells, legend)]):
                continue
            if layout := _layout_at(file, lines, position, separator, legend):
                found.append(layout)
        if any(position >= layout.first_row and _is_steady(layout, lines) for layout in found):
            break
    if found:
        # Of a title and a header over the same rows, the header has as many cells as they do.
        def misfit(layout: Layout) -> tuple[bool, bool, bool, int, int]:
            row = split_cells("".join(lines[layout.first_row : layout.first_row + 1]), layout.separator)
            is_spaced = layout.separator == WHITESPACE
            is_single = len(layout.names) == 1
            widths = abs(_filled(row) - len(layout.names))
            return not _is_steady(layout, lines), is_single, is_spaced, widths, -len(layout.preamble)

        return min(found, key=misfit)
    if unnamed and _is_data(re.split(r"[\s,;|]+", next(line for line in lines if line.strip()))[1:2]):
        layout = headless_layout(
            file, lines, unnamed, lambda cells: 2 <= len(cells) <= len(unnamed) and _is_data(cells)
        )
        if layout:
            return layout
    header = _header_over_data(lines)
    raise InputError(
        Message(
            "{file} has no header that citywind knows.{shown} It needs {expected}.",
            file=file,
            shown=f" Its columns are: {', '.join(header[:_MOST_SHOWN])}." if header else "",
            expected=expected,
        )
    )
