"""Collecting the warnings and the assumptions of a command."""

from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import PurePath
from typing import Any, Self

import numpy as np

from citywind.errors import redacted
from citywind.messages import Message
from citywind.notices.codes import Code

_MOST_NAMED = 10  # buildings in one sentence

Values = dict[str, Any]


def _plain(value: Any) -> Any:
    """The value as JSON can hold it, without any URL's password or token."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    return value if isinstance(value, int | float) else redacted(str(value))


@dataclass(frozen=True)
class Notice:
    """A warning may change a decision, and an assumption is routine.

    `buildings` has the values of each building that it concerns, by id. If it is empty, the notice concerns them all.
    """

    code: Code
    is_warning: bool
    values: Values = field(default_factory=dict)
    buildings: dict[str, Values] = field(default_factory=dict)

    def about(self, building: str | None) -> Self | None:
        """The part of it that concerns one building, if any does."""
        if not self.buildings:
            return self
        return replace(self, buildings={building: self.buildings[building]}) if building in self.buildings else None

    @property
    def sentence(self) -> str:
        ids = list(self.buildings)
        named = [str(Message(self.code.for_each, id=name, **self.buildings[name])) for name in ids[:_MOST_NAMED]]
        if len(ids) > _MOST_NAMED:
            named.append("and others")
        return str(Message(self.code.template, building_count=len(ids), buildings=named, **self.values))

    def to_json(self) -> dict[str, Any]:
        """The entry in summary.json."""
        kind = "warning" if self.is_warning else "assumption"
        return {"code": self.code.name.lower(), "kind": kind, "values": self.values, "buildings": self.buildings}

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        return cls(Code[entry["code"].upper()], entry["kind"] == "warning", entry["values"], entry["buildings"])


@dataclass
class Notes:
    """`inputs` says what each setting's files hold. Each notice is kept once."""

    inputs: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)

    def add(self, notice: Notice) -> None:
        """Adds the notice, unless it is there already."""
        if notice not in self.notices:
            self.notices.append(notice)

    def assume(self, code: Code, /, **values: Any) -> None:
        """Adds an assumption, with the values that its sentence needs."""
        self.add(Notice(code, False, _plain(values)))

    def warn(self, code: Code, /, buildings: dict[str, Values] | None = None, **values: Any) -> None:
        """Adds a warning, with the values that its sentence needs."""
        self.add(Notice(code, True, _plain(values), _plain(buildings or {})))

    def extend(self, other: "Notes") -> None:
        """Adds all that `other` holds."""
        self.inputs |= other.inputs
        for notice in other.notices:
            self.add(notice)

    def without_folders(self, paths: list[str]) -> "Notes":
        """A copy that names these files without their folders, for a page that will be sent on."""
        folders = sorted({path[: -len(PurePath(path).name)] for path in paths} - {"", "/"}, key=len, reverse=True)

        def shortened(value: Any) -> Any:
            if isinstance(value, list):
                return [shortened(item) for item in value]
            return (
                reduce(lambda text, folder: text.replace(folder, ""), folders, value)
                if isinstance(value, str)
                else value
            )

        notices = (
            replace(notice, values={name: shortened(value) for name, value in notice.values.items()})
            for notice in self.notices
        )
        return Notes({name: shortened(found) for name, found in self.inputs.items()}, list(notices))

    @property
    def assumptions(self) -> list[str]:
        return [notice.sentence for notice in self.notices if not notice.is_warning]

    @property
    def warnings(self) -> list[str]:
        return [notice.sentence for notice in self.notices if notice.is_warning]

    def to_json(self) -> dict[str, Any]:
        """The entries `inputs` and `notices` of summary.json."""
        return {"inputs": self.inputs, "notices": [notice.to_json() for notice in self.notices]}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """The inverse of `to_json`."""
        return cls(dict(stored["inputs"]), [Notice.from_json(entry) for entry in stored["notices"]])
