"""Results on the terminal. Users' text is never read as markup."""

import json
import re
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from citywind import Findings, Results

_MOST_ROWS = 30
_MOST_COLUMNS = 12
_NARROWED = (
    "rank",
    "asked_for",
    "id",
    "name",
    "verdict",
    "rated_power",
    "wind_speed",
    "net_energy",
    "net_present_value",
    "suits",
    "objection",
)
_PIPE_WIDTH = 160


def _console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False)
    return console if console.is_terminal else Console(markup=False, highlight=False, emoji=False, width=_PIPE_WIDTH)


def _print_warnings(console: Console, warnings: list[str]) -> None:
    for warning in warnings:
        console.print(Text.assemble(("Warning: ", "yellow"), warning), soft_wrap=not console.is_terminal)


def _plain(text: str) -> Text:
    """The text without control characters, which could rewrite the screen."""
    return Text(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text))


def _print_shortlist(console: Console, rows: list[dict[str, str]]) -> None:
    from citywind.assessment.columns import COLUMNS

    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for name in rows[0]:
        heading = COLUMNS[name].heading
        is_text = name != "rank" and COLUMNS[name].decimals is None
        # Headings break before their units, and a narrow screen folds the names.
        table.add_column(
            heading.replace(" (", "\n("),
            justify="left" if is_text else "right",
            overflow="fold",
            max_width=40 if is_text else None,
        )
    for row in rows:
        table.add_row(*map(_plain, row.values()))
    console.print("\nThe best buildings", style="bold")
    console.print(table, "")


def print_results(results: "Results") -> None:
    """Prints a run's answer, its shortlist, its warnings and what to open."""
    from citywind.assessment.columns import Shown
    from citywind.outputs import layout
    from citywind.outputs.report.answer import details, verdict_lines
    from citywind.outputs.shortlist import readable_rows
    from citywind.results.reader import summary_of

    console = _console()
    summary = summary_of(results)
    for position, line in enumerate(verdict_lines(summary)):
        console.print(
            line, style="" if position else "bold", soft_wrap=not console.is_terminal, end="\n" * (position + 1)
        )
    console.print("\n".join(details(summary)), soft_wrap=not console.is_terminal)
    if layout.SHORTLIST in results.summary["files"] and (
        rows := readable_rows(results.shortlist.head(_MOST_ROWS), Shown.SCREEN | Shown.PRINT)
    ):
        _print_shortlist(console, rows)
    _print_warnings(console, results.summary["warnings"])
    console.print(f"\nOpen {results.folder / layout.REPORT} in a browser,", style="bold", soft_wrap=True)
    console.print(f"or {results.folder / layout.PROJECT} in QGIS.", style="bold", soft_wrap=True)


def print_findings(findings: "Findings", as_json: bool) -> None:
    """Prints any other command's values, tables and notes, for people or as JSON."""
    from citywind.outputs.findings import heading, readable

    if as_json:
        print(json.dumps(findings.to_dict(), indent=2))
        return
    console = _console()
    console.print(_plain(findings.title), style="bold", soft_wrap=not console.is_terminal)
    values = Table.grid(padding=(0, 2))
    values.add_column()
    values.add_column(overflow="fold")
    for name, value in findings.values.items():
        shown = f"{value:.6f}" if name in ("latitude", "longitude") else readable(value)
        values.add_row(Text(heading(name, findings.units)), _plain(shown))
    console.print(values)
    for name, rows in findings.tables.items():
        if rows.empty:
            continue
        # A screen has room for only a few of the columns of a wide table.
        rows = rows.filter(_NARROWED).dropna(axis=1, how="all") if len(rows.columns) > _MOST_COLUMNS else rows
        most = 5 if name == "series" else len(rows) if name in ("sites", "unmatched") else _MOST_ROWS
        table = Table(box=None, pad_edge=False, header_style="dim")
        for column in rows:
            table.add_column(Text(heading(column, findings.units)), justify="right", overflow="fold")
        for row in rows.head(most).itertuples(index=False):
            table.add_row(*(_plain(readable(value)) for value in row))
        cut = f", the first {most} of {len(rows):,} (--json has all)" if len(rows) > most else ""
        title = heading(name, findings.units)
        console.print(f"\n{title[0].upper()}{title[1:]}{cut}", style="bold")
        console.print(table)
    console.print("".join(f"\n- {note}" for note in findings.notes), soft_wrap=not console.is_terminal)
    _print_warnings(console, findings.warnings)
