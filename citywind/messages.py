"""Sentences that name settings. The command shows a setting as its flag, and Python shows it as its keyword."""

from collections.abc import Mapping
from string import Formatter
from typing import Any, NamedTuple


def counted(number: int, noun: str) -> str:
    """Such as "1 building" or "1,200 buildings"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def flag(name: str) -> str:
    """A setting's name on the command line."""
    return "--" + name.replace("_", "-")


def formatted(value: Any, spec: str) -> str:
    """As `format`, but the spec "count roof" gives "3 roofs", and a list or a table of counts is spelled out."""
    if spec.startswith("count "):
        return counted(value, spec.removeprefix("count "))
    if isinstance(value, list):
        return (spec or ", ").join(map(str, value))
    if isinstance(value, Mapping):
        return "; ".join(f"{count:,} {name}" for name, count in value.items())
    return format(value, spec)


class Setting(NamedTuple):
    """A setting that a message names, perhaps with the value to give it."""

    name: str
    choice: str = ""

    @property
    def as_flag(self) -> str:
        return f"{flag(self.name)} {self.choice}".strip()

    @property
    def as_keyword(self) -> str:
        return f'`{self.name}="{self.choice}"`' if self.choice else f"`{self.name}`"


class Message:
    """A template with its values. In it, {--hub-height} or {--height-unit ft} names a setting.

    A value may be another Message or a Setting. Any other value is plain text, whatever it holds.
    """

    def __init__(self, template: str, /, **values: Any) -> None:
        self.parts: list[str | Setting] = []
        for text, field, spec, _ in Formatter().parse(template):
            self.parts.append(text)
            if field is None:
                continue
            if field.startswith("--"):
                name, _, choice = field.removeprefix("--").partition(" ")
                self.parts.append(Setting(name.replace("-", "_"), choice))
            elif isinstance(value := values[field], Message):
                self.parts += value.parts
            else:
                self.parts.append(value if isinstance(value, Setting) else formatted(value, spec or ""))

    @property
    def with_flags(self) -> str:
        return "".join(part.as_flag if isinstance(part, Setting) else part for part in self.parts)

    @property
    def with_keywords(self) -> str:
        return "".join(part.as_keyword if isinstance(part, Setting) else part for part in self.parts)

    def __str__(self) -> str:
        return self.with_flags
