"""Delimited text as people save it: any separator, title lines, unit rows, empty rows and decimal commas."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice
from operator import and_, or_

import numpy as np
import pandas as pd

from citywind.errors import InputError, suggestion
from citywind.inputs.files import File
from citywind.inputs.text import open_text

_WHITESPACE = " "
_SEPARATORS = ("\t", ";", ",", "|", _WHITESPACE)
_LINES_SEARCHED = 400
_MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "---", "–", "—", "m", "missing", "inf", "-inf")
_REMARK = r"#[^!?/\d]*(?:\s.*)?|end data|totals?:?|sum|mean|average|(?:source|notes?):.*|```.*|\x1a"
_THOUSANDS = r"-?[1-9]\d{0,2}(?:,\d{3})+"
_THOUSANDS_WITH_POINTS = r"-?[1-9]\d{0,2}(?:\.\d{3})+"
_UNIT = re.compile(r"[\[(]?(m/s|m s-1|kn(ots?)?|kts?|km/h|mph|deg(rees?)?|°|%|k?w|mw|m|ts)[\])]?", re.IGNORECASE)


def words(name: str) -> str:
    """A column name as lower-case words, so that WindSpeed, wind_speed and 'Wind Speed' are one."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Za-z])(?=\d)", " ", name)
    return " ".join(re.findall(r"[^\W_]+|%|°", spaced.lower()))


def is_number(cell: str) -> bool:
    return re.fullmatch(r"[-+−]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", cell.strip()) is not None


def split_cells(line: str, separator: str) -> list[str]:
    line = " ".join(line.split()) if separator == _WHITESPACE else line.rstrip("\n").replace("\n", " ")
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]


def _filled(cells: list[str]) -> int:
    """The number of cells up to the last one that holds anything."""
    return max((position + 1 for position, cell in enumerate(cells) if cell), default=0)


@dataclass(frozen=True)
class Layout:
    """Where a file's table lies. `names` carry the unit row's entries, if there is one."""

    file: File
    separator: str
    names: list[str]
    first_row: int
    preamble: list[str]

    def matching(self, pattern: str, but_not: str = "$^") -> list[int]:
        spelled = enumerate(words(name) for name in self.names)
        return [position for position, name in spelled if re.search(pattern, name) and not re.search(but_not, name)]

    def column(
        self, pattern: str, what: str, chosen: str | None = None, but_not: str = "$^", cure: str = ""
    ) -> int | None:
        """The one column that the user `chosen` or that fits the pattern; None if none fits."""
        if chosen is not None:
            for position, name in enumerate(self.names):
                if words(chosen) in (words(name), words(re.sub(r"\s*[\[(].*", "", name))):
                    return position
            raise InputError(f"{self.file} has no column '{chosen}'. {suggestion(chosen, self.names)}")
        found = self.matching(pattern, but_not)
        if len(found) > 1:
            names = ", ".join(self.names[position] for position in found)
            raise InputError(f"{self.file} has several columns of {what}: {names}. {cure or 'Keep one.'}")
        return found[0] if found else None

    def required(self, pattern: str, what: str, chosen: str | None = None, but_not: str = "$^", cure: str = "") -> int:
        found = self.column(pattern, what, chosen, but_not, cure)
        if found is None:
            raise InputError(
                f"{self.file} has no column of {what} among: {', '.join(self.names)}. {cure or 'Add or rename one.'}"
            )
        return found

    def chunks(self, rows: int = 500_000) -> Iterator["Table"]:
        width = len(self.names)
        with open_text(self.file) as text:
            for _ in range(self.first_row):
                text.readline()
            try:
                # Spare columns take in trailing separators, and show a row that has too many cells.
                reader = pd.read_csv(
                    text,
                    sep=r"\s+" if self.separator == _WHITESPACE else self.separator,
                    names=range(width + 4),
                    index_col=False,
                    dtype="string[pyarrow]",
                    na_filter=False,
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    chunksize=rows,
                )
                for cells in reader:
                    cells.index += self.first_row + 1
                    yield Table(self, self._data_rows(cells))
            except pd.errors.ParserError as error:
                raise InputError(
                    f"{self.file} has rows of unequal length below line {self.first_row} ({str(error).strip()}). "
                    "Check for a stray quote or separator."
                ) from None

    def _data_rows(self, cells: pd.DataFrame) -> pd.DataFrame:
        width = len(self.names)
        first = cells[0].str.strip()
        heading = re.sub(r" \[.*", "", self.names[0])
        is_remark = first.str.fullmatch(f"(?:{_REMARK})", case=False) | ((first == heading) & (heading != ""))
        is_skipped = is_remark.to_numpy(bool) | reduce(and_, (cells[column].eq("").to_numpy(bool) for column in cells))
        cells = cells[~is_skipped] if is_skipped.any() else cells
        too_long = reduce(or_, (cells[spare].str.strip().ne("") for spare in cells.columns[width:]))
        if too_long.any():
            raise InputError(
                f"{self.file}, line {too_long.idxmax()}: more cells than the {width} of the header. "
                "If commas are both separators and decimal marks, save the file with semicolons."
            )
        return cells.iloc[:, :width]

    def read(self) -> "Table":
        parts = [table.cells for table in self.chunks()]
        if not any(len(part) for part in parts):
            raise InputError(f"{self.file} has a header but no rows. Export it again.")
        return Table(self, pd.concat(parts))


@dataclass(frozen=True)
class Table:
    """Cells of text, indexed by their line in the file."""

    layout: Layout
    cells: pd.DataFrame

    def text(self, column: int) -> pd.Series:
        return self.cells[column].str.strip()

    def fault(self, column: int, wrong: pd.Series | np.ndarray, problem: str) -> InputError:
        """An error that quotes the first wrong cell."""
        first = int(np.argmax(np.asarray(wrong)))
        where = f"{self.layout.file}, line {self.cells.index[first]}, column {self.layout.names[column]}"
        return InputError(f"{where}: '{self.text(column).iloc[first]}' {problem}")

    def numbers(self, column: int, spelled: dict[str, float] | None = None) -> np.ndarray:
        """A column as floats, NaN where missing. `spelled` gives the value of words, in lower case."""
        text = self.text(column)
        if self._has_decimal_commas:
            text = text.mask(text.str.fullmatch(_THOUSANDS_WITH_POINTS), text.str.replace(".", ""))
        try:
            values = text.astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
        except ValueError:
            values = self._untidy_numbers(column, text.str.lower(), spelled or {})
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def _sample(self) -> list[str]:
        return [cell.strip() for cell in self.cells.head(_LINES_SEARCHED).to_numpy(object).ravel()]

    @cached_property
    def _has_decimal_commas(self) -> bool:
        with_comma = (cell for cell in self._sample if "," in cell and re.fullmatch(r"-?[\d.]+,\d+", cell))
        return any(not re.fullmatch(_THOUSANDS, cell) for cell in with_comma)

    def _untidy_numbers(self, column: int, text: pd.Series, spelled: dict[str, float]) -> np.ndarray:
        is_word, is_missing = text.isin(list(spelled)).to_numpy(bool), text.isin(_MISSING).to_numpy(bool)
        digits = text.mask(is_word | is_missing, "nan").str.replace("−", "-").str.replace("^[+']|[%°]$", "", regex=True)
        digits = digits.str.replace("[ '’\u00a0\u202f]", "", regex=True)
        if digits.str.contains(",").any():
            if self._comma_is_decimal(column, digits):
                digits = digits.mask(digits.str.contains(","), digits.str.replace(".", "")).str.replace(",", ".")
            else:
                digits = digits.str.replace(",", "")
        values = np.array(pd.to_numeric(digits.astype(object), errors="coerce"), float)
        wrong = np.isnan(values) & ~is_word & ~is_missing
        if wrong.any():
            raise self.fault(column, wrong, "is not a number. Correct it, or delete that row.")
        values[is_word] = [spelled[word] for word in text[is_word]]
        return values

    def _comma_is_decimal(self, column: int, digits: pd.Series) -> bool:
        with_comma = digits[digits.str.contains(",")]
        if self._has_decimal_commas or not with_comma.str.fullmatch(_THOUSANDS + r"(?:\.\d+)?").all():
            return True
        if with_comma.str.contains(r"\.|,.*,").any() or any(re.fullmatch(r"-?\d+\.\d+", cell) for cell in self._sample):
            return False
        raise self.fault(
            column, digits.str.contains(","), "could have a decimal comma or a thousands comma. Write it with neither."
        )


def _is_data(cells: list[str]) -> bool:
    return any(is_number(cell.rstrip("% ")) for cell in cells)


def _layout_at(file: File, lines: list[str], position: int, separator: str) -> Layout | None:
    """The table under a header line, if rows of about its width follow."""
    names = split_cells(lines[position], separator)
    names = [name.lstrip("#%").strip() or name for name in names[: _filled(names)]]
    for row in range(position + 1, min(position + 8, len(lines))):
        is_broken = lines[row].count('"') % 2  # a quoted cell goes on over the next line
        cells = split_cells("".join(lines[row : row + 1 + is_broken]), separator)
        if _is_data(cells):
            fits = len(cells) >= min(len(names), 2) and (len(names) > 1 or _filled(cells) == 1)
            return Layout(file, separator, names, row, lines[:position]) if fits else None
        if any(_UNIT.fullmatch(cell) for cell in cells):
            units = [*cells, *[""] * len(names)]
            names = [f"{name} [{unit}]" if unit else name for name, unit in zip(names, units, strict=False)]
    return Layout(file, separator, names, position + 1, []) if not "".join(lines[position + 1 :]).strip() else None


def first_lines(file: File) -> list[str]:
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


def find_layout(file: File, heading: str, expected: str, unnamed: list[str] | None = None) -> Layout:
    """The table whose header has a name that fits the pattern `heading`.

    A file with no header is taken to have the columns `unnamed`, if they are given.
    """
    lines = first_lines(file)
    # BADC-CSV describes its columns above a line that says "data".
    start = next((row + 1 for row, line in enumerate(lines) if line.strip(',;\t\n"').lower() == "data"), 0)
    found: list[Layout] = []
    for position in range(start, len(lines)):
        for separator in _SEPARATORS:
            cells = split_cells(lines[position], separator)
            is_unit_row = all(_UNIT.fullmatch(cell) or not words(cell) for cell in cells)
            if _is_data(cells) or (found and is_unit_row) or not any(re.search(heading, words(cell)) for cell in cells):
                continue
            if layout := _layout_at(file, lines, position, separator):
                found.append(layout)
        if found and position >= min(layout.first_row for layout in found):
            break
    if found:
        # Of a title and a header over the same rows, the header has as many cells as they do.
        def misfit(layout: Layout) -> tuple[bool, bool, int, int]:
            row = split_cells("".join(lines[layout.first_row : layout.first_row + 1]), layout.separator)
            is_spaced, is_single = layout.separator == _WHITESPACE, len(layout.names) == 1
            return is_single, is_spaced, abs(_filled(row) - len(layout.names)), -len(layout.preamble)

        return min(found, key=misfit)
    if unnamed and _is_data(re.split(r"[\s,;|]+", next(line for line in lines if line.strip()))[1:2]):
        layout = headless_layout(
            file, lines, unnamed, lambda cells: 2 <= len(cells) <= len(unnamed) and _is_data(cells)
        )
        if layout:
            return layout
    raise InputError(f"{file} has no header that citywind knows. It needs {expected}.")
