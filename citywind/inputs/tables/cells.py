"""The columns and numbers of delimited text, with its empty rows, remarks and decimal commas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import and_, or_
from typing import Self

import numpy as np
import pandas as pd

from citywind.errors import InputError, suggestion
from citywind.inputs.files import File
from citywind.inputs.tables.text import open_text
from citywind.inputs.units import words
from citywind.messages import Message

WHITESPACE = " "
_SAMPLE_ROWS = 400
_MISSING = (
    "",
    "na",
    "n/a",
    "#n/a",
    "nan",
    "null",
    "none",
    "-",
    "--",
    "---",
    "–",
    "—",
    "m",
    "mm",
    "missing",
    "inf",
    "-inf",
)
_REMARK = r"#[^!?/\d]*(?:\s.*)?|end data|totals?:?|sum|mean|average|(?:source|notes?):.*|```.*|\x1a"
_THOUSANDS = r"-?[1-9]\d{0,2}(?:,\d{3})+"
_THOUSANDS_WITH_POINTS = r"-?[1-9]\d{0,2}(?:\.\d{3})+"


@dataclass(frozen=True)
class Layout:
    """Where a file's table lies. `names` carry, in brackets, what other lines of the header say of each column."""

    file: File
    separator: str
    names: list[str]
    first_row: int
    preamble: list[str]

    def matching(self, pattern: str, but_not: str = "$^") -> list[int]:
        """The positions of the columns whose `words` fit `pattern`, and do not fit `but_not`."""
        spelled = enumerate(words(name) for name in self.names)
        return [position for position, name in spelled if re.search(pattern, name) and not re.search(but_not, name)]

    def column(
        self, pattern: str, what: str, chosen: str | None = None, but_not: str = "$^", cure: str | Message = ""
    ) -> int | None:
        """The one column that the user `chosen` or that fits the pattern; None if none fits."""
        if chosen is not None:
            for position, name in enumerate(self.names):
                if words(chosen) in (words(name), words(re.sub(r"\s*[\[(].*", "", name))):
                    return position
            for position, name in enumerate(self.names):
                if sorted(words(chosen).split()) == sorted(words(name).split()):  # a name in two lines
                    return position
            raise InputError(f"{self.file} has no column '{chosen}'. {suggestion(chosen, self.names)}")
        found = self.matching(pattern, but_not)
        if len(found) > 1:
            names = ", ".join(self.names[position] for position in found)
            raise InputError(
                Message(
                    "{file} has several columns of {what}: {names}. {cure}",
                    file=self.file,
                    what=what,
                    names=names,
                    cure=cure or "Keep one.",
                )
            )
        return found[0] if found else None

    def required(
        self, pattern: str, what: str, chosen: str | None = None, but_not: str = "$^", cure: str | Message = ""
    ) -> int:
        """As `column`, but it is an error if none fits."""
        found = self.column(pattern, what, chosen, but_not, cure)
        if found is None:
            raise InputError(
                Message(
                    "{file} has no column of {what} among: {names}. {cure}",
                    file=self.file,
                    what=what,
                    names=self.names,
                    cure=cure or "Add or rename one.",
                )
            )
        return found

    def chunks(self, rows: int = 500_000) -> Iterator["Table"]:
        """The table, this many rows at a time."""
        width = len(self.names)
        with open_text(self.file) as text:
            for _ in range(self.first_row):
                text.readline()
            try:
                # Spare columns take in trailing separators, and show a row that has too many cells.
                reader = pd.read_csv(
                    text,
                    sep=r"\s+" if self.separator == WHITESPACE else self.separator,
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
        # Files that were joined repeat their header. A record's type may be its first cell too, so two are compared.
        headings = [(cells[n].str.strip() == re.sub(r" \[.*", "", name)) for n, name in enumerate(self.names[:2])]
        is_remark = first.str.fullmatch(f"(?:{_REMARK})", case=False) | (reduce(and_, headings) & any(self.names[:2]))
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
        """The whole table. It is an error if it has no rows."""
        parts = [table.cells for table in self.chunks()]
        if not any(len(part) for part in parts):
            raise InputError(f"{self.file} has a header but no rows. Export it again.")
        return Table(self, pd.concat(parts))


@dataclass(frozen=True)
class Table:
    """Cells of text, indexed by their line in the file."""

    layout: Layout
    cells: pd.DataFrame

    @classmethod
    def of(cls, file: File, frame: pd.DataFrame) -> Self:
        """From a frame that was made of the file's content. Its index stands for the lines."""
        cells = frame.astype(object).fillna("").astype(str).astype("string[pyarrow]")
        return cls(Layout(file, ",", list(map(str, frame)), 0, []), cells.set_axis(range(frame.shape[1]), axis=1))

    def where(self, is_kept: pd.Series | np.ndarray) -> Self:
        """With only some of its rows."""
        return replace(self, cells=self.cells[np.asarray(is_kept, bool)])

    def renamed(self, names: list[str]) -> Self:
        """With other names for its columns."""
        return replace(self, layout=replace(self.layout, names=names))

    def text(self, column: int) -> pd.Series:
        """A column's cells, without spaces around them."""
        return self.cells[column].str.strip()

    def fault(self, column: int, wrong: pd.Series | np.ndarray, problem: str | Message) -> InputError:
        """An error that quotes the first wrong cell."""
        first = int(np.argmax(np.asarray(wrong)))
        where = f"{self.layout.file}, line {self.cells.index[first]}, column {self.layout.names[column]}"
        return InputError(
            Message("{where}: '{cell}' {problem}", where=where, cell=self.text(column).iloc[first], problem=problem)
        )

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
        return [cell.strip() for cell in self.cells.head(_SAMPLE_ROWS).to_numpy(object).ravel()]

    @cached_property
    def _has_decimal_commas(self) -> bool:
        with_comma = (cell for cell in self._sample if "," in cell and re.fullmatch(r"-?[\d.]+,\d+", cell))
        return any(not re.fullmatch(_THOUSANDS, cell) for cell in with_comma)

    def _untidy_numbers(self, column: int, text: pd.Series, spelled: dict[str, float]) -> np.ndarray:
        is_word = text.isin(list(spelled)).to_numpy(bool)
        is_missing = text.isin(_MISSING).to_numpy(bool)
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
