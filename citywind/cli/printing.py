"""Results on the terminal. Users' text is never read as markup."""

import json
import re
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    import pandas as pd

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
    "fits",
    "objection",
    "caution",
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


def _print_lines(console: Console, lines: list[str]) -> None:
    """The first is the verdict, in bold."""
    for position, line in enumerate(lines):
        console.print(_plain(line), style="" if position else "bold", soft_wrap=not console.is_terminal)


def _print_shortlist(console: Console, rows: list[dict[str, str]], currency: str | None) -> None:
    from citywind.assessment.columns import decimals_of
    from citywind.outputs.shortlist import heading_of

    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    for name in rows[0]:
        heading = heading_of(name, currency)
        is_text = name != "rank" and not decimals_of([name])
        # Headings break before their units, and a narrow screen folds the names.
        table.add_column(
            heading.replace(" (", "\n("),
            justify="left" if is_text else "right",
            overflow="fold",
            max_width=40 if is_text else None,
        )
    for row in rows:
        table.add_row(*map(_plain, row.values()))
    console.print("\nThe best sites", style="bold")
    console.print(table, "")


def print_results(results: "Results", verbose: bool = False) -> None:
    """Prints a run's answer, its shortlist, its warnings and what to open."""
    from citywind.assessment.columns import Shown
    from citywind.outputs import layout
    from citywind.outputs.report.answer import details, verdict_lines
    from citywind.outputs.shortlist import readable_rows
    from citywind.results.reader import summary_of

    console = _console()
    summary = summary_of(results)
    lead = verdict_lines(summary)
    _print_lines(console, lead)
    if verbose or not lead:
        console.print("\n" * bool(lead) + "\n".join(details(summary)), soft_wrap=not console.is_terminal)
    if layout.SHORTLIST in results.summary["files"] and (
        rows := readable_rows(
            results.shortlist.head(_MOST_ROWS),
            summary.settings.viable_speed,
            Shown.SCREEN | Shown.PRINT if verbose else Shown.SCREEN,
        )
    ):
        _print_shortlist(console, rows, summary.settings.currency)
    _print_warnings(console, results.summary["warnings"])
    console.print(f"\nOpen {results.folder / layout.REPORT} in a browser,", style="bold", soft_wrap=True)
    console.print(f"or {results.folder / layout.PROJECT} in QGIS.", style="bold", soft_wrap=True)


def _print_values(console: Console, findings: "Findings") -> None:
    from citywind.outputs.findings import heading, readable

    values = Table.grid(padding=(0, 2))
    values.add_column()
    values.add_column(overflow="fold")
    for name, value in findings.values.items():
        shown = f"{value:.6f}" if name in ("latitude", "longitude") else readable(value)
        values.add_row(Text(heading(name, findings.units)), _plain(shown))
    console.print(values)


def _print_table(console: Console, name: str, rows: "pd.DataFrame", units: dict[str, str]) -> None:
    from citywind.assessment.columns import decimals_of
    from citywind.outputs.findings import heading, readable
    from citywind.outputs.shortlist import figure_text

    most = 5 if name == "series" else len(rows) if name in ("sites", "unmatched") else _MOST_ROWS
    table = Table(box=None, pad_edge=False, header_style="dim")
    for column in rows:
        table.add_column(Text(heading(str(column), units)), justify="right", overflow="fold")
    rounded = decimals_of(map(str, rows))
    for row in rows.head(most).to_dict("records"):
        texts = ((figure_text(key, value) or "–") if key in rounded else readable(value) for key, value in row.items())
        table.add_row(*map(_plain, texts))
    cut = f", the first {most} of {len(rows):,} (--json has all)" if len(rows) > most else ""
    title = heading(name, units)
    console.print(f"\n{title[0].upper()}{title[1:]}{cut}", style="bold")
    console.print(table)


def print_findings(findings: "Findings", as_json: bool, verbose: bool = False) -> None:
    """Prints any other command's answer, for people or as JSON. One that has a brief form is printed whole if asked."""
    from citywind.outputs.findings import brief_of

    if as_json:
        print(json.dumps(findings.to_dict(), indent=2))
        return
    console = _console()
    brief = brief_of(findings)
    lead = brief.lines if brief else []
    _print_lines(console, [findings.title, *lead])
    if brief and not verbose:
        tables = {
            name: findings.tables[name].filter(dict.fromkeys(columns)).replace("", None).dropna(axis=1, how="all")
            for name, columns in brief.tables.items()
        }
        notes = brief.closing
    else:
        _print_values(console, findings)
        # A screen has room for only a few of the columns of a wide table.
        tables = {
            name: rows.filter(_NARROWED).dropna(axis=1, how="all") if len(rows.columns) > _MOST_COLUMNS else rows
            for name, rows in findings.tables.items()
        }
        notes = [note for note in findings.notes if note not in lead]
    for name, rows in tables.items():
        if not rows.empty:
            _print_table(console, name, rows, findings.units)
    console.print("".join(f"\n- {note}" for note in notes), soft_wrap=not console.is_terminal)
    _print_warnings(console, findings.warnings)
