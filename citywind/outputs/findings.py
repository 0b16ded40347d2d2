"""What every command but `run` gives back: figures, tables and notes, for people or as JSON."""

import json
import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from citywind.outputs.csv_files import write_csv
from citywind.outputs.folder import Draft
from citywind.outputs.templating import render


def readable(value: Any) -> str:
    """Any value as short text for people."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or value is pd.NA or (isinstance(value, float | np.floating) and math.isnan(value)):
        return "–"
    if isinstance(value, float | np.floating):
        return f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:.4g}"
    return ", ".join(map(readable, value)) or "none" if isinstance(value, list) else str(value)


def _for_json(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Brief(NamedTuple):
    """What the terminal shows under the title, unless all is asked for: some lines, and some columns of some tables."""

    lines: list[str]
    tables: dict[str, tuple[str, ...]]
    closing: list[str]  # those of the notes that say where files are


@dataclass(frozen=True)
class Findings:
    """`findings["name"]` gives one of the `values` or one of the `tables`. `units` holds the unit of either's names."""

    title: str
    values: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    _brief: Brief | None = None

    def __getitem__(self, name: str) -> Any:
        return self.values[name] if name in self.values else self.tables[name]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `--json` prints it."""
        tables = {
            name: json.loads(table.to_json(orient="records", date_format="iso")) for name, table in self.tables.items()
        }
        values = {name: _for_json(value) for name, value in self.values.items()}
        return values | tables | {"notes": self.notes, "warnings": self.warnings, "units": self.units}

    def _repr_html_(self) -> str:
        return render("findings.html", findings=self, readable=readable, heading=heading)


def brief_of(findings: Findings) -> Brief | None:
    """The short form of an answer, if it has one."""
    return findings._brief


def lead_of(findings: Findings) -> list[str]:
    """The lines under the title in the short form."""
    return findings._brief.lines if findings._brief else []


def say_last(findings: Findings, note: str) -> None:
    """Adds a note that even the short form ends with."""
    findings.notes.append(note)
    if findings._brief:
        findings._brief.closing.append(note)


def publish(findings: Findings, draft: Draft) -> None:
    """Add each table to the draft as a CSV and the rest as summary.json, and put it all in place."""
    for name, table in findings.tables.items():
        write_csv(draft.path(f"{name}.csv"), table)
    draft.publish(replace(findings, tables={}).to_dict())
    say_last(findings, f"The files are in {draft.out}.")


def heading(name: str, units: dict[str, str]) -> str:
    """A value's or a column's name in words, with its unit."""
    return name.replace("_", " ") + (
        f" ({units[name]})" if units.get(name) and not name.endswith(f"_{units[name].lower()}") else ""
    )
