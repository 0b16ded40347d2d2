"""The kinds of value that settings take, in all the ways that people write them."""

import codecs
import os
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field


def _as_text(value: Any) -> Any:
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _as_number_or_text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("it must be a speed in m/s or a file")
    try:
        return float(value.lower().removesuffix("m/s").replace(",", ".")) if isinstance(value, str) else _as_text(value)
    except ValueError:
        return value


def as_list(value: Any) -> Any:
    """A number, a sequence, or text such as "1, 10", as a list."""
    if isinstance(value, str):
        return value.replace(",", " ").split()
    return [value] if isinstance(value, int | float) else list(value)


def id_text(identifier: Any) -> str:
    """A building's id as text. An id that has passed through a table of floats is still a whole number."""
    return str(int(identifier) if isinstance(identifier, float) and identifier.is_integer() else identifier)


def _as_names(value: Any) -> Any:
    """A list of names, split at commas unless the text is a file whose name has one."""
    parts = [_as_text(part) for part in (value if isinstance(value, list | tuple) else [value])]
    lists = ([part] if not isinstance(part, str) or Path(part).is_file() else part.split(",") for part in parts)
    return [name.strip() if isinstance(name, str) else name for names in lists for name in names]


def _as_encoding(value: Any) -> Any:
    try:
        # Windows saves Shift-JIS with its own additions.
        return value and codecs.lookup(str(value)).name.replace("shift_jis", "cp932")
    except LookupError:
        raise ValueError("it is no encoding. Give one such as utf-8, cp1250, cp1251 or shift-jis") from None


Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
Lines = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Encoding = Annotated[str | None, BeforeValidator(_as_encoding)]
Source = Annotated[str | None, BeforeValidator(_as_text)]
Wind = Annotated[float | str | None, BeforeValidator(_as_number_or_text)]
Crs = Annotated[str | None, BeforeValidator(lambda value: None if value is None else str(value))]
Seconds = Annotated[tuple[Annotated[float, Field(ge=1, le=600)], ...], BeforeValidator(as_list)]
Speeds = Annotated[tuple[Annotated[float, Field(gt=0, le=30)], ...], BeforeValidator(as_list)]
SpeedUnit = Literal["m/s", "knots", "km/h", "mph", "ft/s", "cm/s", "beaufort"]
Currency = Annotated[str | None, Field(min_length=1, max_length=8)]
Masts = Annotated[tuple[Annotated[float, Field(gt=0, le=300)], ...], BeforeValidator(as_list)]
DateOrder = Literal["day-first", "month-first"]
Point = Annotated[tuple[float, float], BeforeValidator(as_list)]


Box = Annotated[tuple[float, float, float, float], BeforeValidator(as_list)]
