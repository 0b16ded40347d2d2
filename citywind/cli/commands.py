"""Each subcommand: its arguments, one call of the public function, and its printing."""

import json
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import citywind
from citywind.cli.description import describe_commands
from citywind.cli.flags import with_flags
from citywind.cli.plugin_zip import write_plugin
from citywind.cli.printing import print_findings, print_results
from citywind.cli.progress_lines import ProgressStyle, as_progress
from citywind.settings.compare import CompareOptions
from citywind.settings.download import DownloadOptions
from citywind.settings.gusts import GustOptions
from citywind.settings.landuse import LandUseOptions
from citywind.settings.mcp import McpOptions
from citywind.settings.run import Settings
from citywind.settings.site import SimulateOptions, SiteOptions
from citywind.settings.validate import ValidateOptions
from citywind.settings.worksheet import WorksheetOptions

AsJson = Annotated[bool, Option("--json", help="Print JSON instead of tables.")]
Verbose = Annotated[bool, Option("--verbose", help="Print all the figures, and not only the answer.")]
Progress = Annotated[
    ProgressStyle,
    Option("--progress", metavar="CHOICE", help="How to show progress on standard error. One of: bars, json, none."),
]
SettingsFile = Annotated[str | None, Argument(metavar="CITY.TOML", help="Settings, which flags override.")]
Folder = Annotated[str, Argument(metavar="FOLDER", help="The results folder of a run.")]


def demo(
    out: Annotated[str, Option(metavar="FOLDER", help="The results folder.")] = "citywind-demo",
    progress: Progress = ProgressStyle.BARS,
    verbose: Verbose = False,
) -> None:
    print_results(citywind.demo(out, progress=as_progress(progress)), verbose)


@with_flags(DownloadOptions)
def download(
    place: Annotated[
        str | None, Argument(metavar="PLACE", help='A town, perhaps with its country: "Leeds, GB".')
    ] = None,
    as_json: AsJson = False,
    progress: Progress = ProgressStyle.BARS,
    **settings: Any,
) -> None:
    print_findings(citywind.download(place, progress=as_progress(progress), **settings), as_json)


@with_flags(Settings)
def run(
    settings_file: SettingsFile = None,
    progress: Progress = ProgressStyle.BARS,
    verbose: Verbose = False,
    **settings: Any,
) -> None:
    print_results(citywind.run(settings_file, progress=as_progress(progress), **settings), verbose)


@with_flags(Settings)
def check(settings_file: SettingsFile = None, as_json: AsJson = False, **settings: Any) -> None:
    print_findings(citywind.check(settings_file, **settings), as_json)


@with_flags(SiteOptions)
def site(folder: Folder, as_json: AsJson = False, verbose: Verbose = False, **settings: Any) -> None:
    if len(settings["building"] or ()) == 1:
        (settings["building"],) = settings["building"]
    print_findings(
        citywind.assess_site(folder, **settings | {"building": settings["building"] or None}), as_json, verbose
    )


@with_flags(SimulateOptions)
def simulate(
    folder: Folder,
    as_json: AsJson = False,
    progress: Progress = ProgressStyle.BARS,
    verbose: Verbose = False,
    **settings: Any,
) -> None:
    print_findings(citywind.simulate(folder, progress=as_progress(progress), **settings), as_json, verbose)


def turbines(as_json: AsJson = False) -> None:
    print_findings(citywind.turbines(), as_json)


@with_flags(CompareOptions)
def compare(
    before: Annotated[str, Argument(metavar="BEFORE", help="The results folder of the first run.")],
    after: Annotated[str, Argument(metavar="AFTER", help="That of the second run.")],
    as_json: AsJson = False,
    **settings: Any,
) -> None:
    print_findings(citywind.compare(before, after, **settings), as_json)


@with_flags(ValidateOptions)
def validate(
    folder: Folder,
    masts: Annotated[str, Argument(metavar="MASTS", help="A CSV of x, y, height and wind_speed.")],
    as_json: AsJson = False,
    **settings: Any,
) -> None:
    print_findings(citywind.validate(folder, masts, **settings), as_json)


@with_flags(GustOptions)
def gusts(
    records: Annotated[list[str], Argument(metavar="RECORDS...", help="TOA5 or CSV files, folders, globs or zips.")],
    as_json: AsJson = False,
    **settings: Any,
) -> None:
    print_findings(citywind.gusts(*records, **settings), as_json)


@with_flags(LandUseOptions)
def landuse(as_json: AsJson = False, **settings: Any) -> None:
    print_findings(citywind.landuse(**settings), as_json)


@with_flags(WorksheetOptions)
def worksheet(as_json: AsJson = False, **settings: Any) -> None:
    print_findings(citywind.worksheet(**settings), as_json)


@with_flags(McpOptions)
def mcp(
    site: Annotated[str, Argument(metavar="SITE", help="The short record, measured at the site.")],
    reference: Annotated[str, Argument(metavar="REFERENCE", help="A long record nearby that overlaps it.")],
    as_json: AsJson = False,
    **settings: Any,
) -> None:
    print_findings(citywind.mcp(site, reference, **settings), as_json)


def qgis_plugin(
    out: Annotated[str, Option(metavar="FILE", help="The zip to write.")] = "citywind.zip",
    describe: Annotated[
        bool, Option("--describe", help="Write nothing, and print the settings of its dialogs as JSON.")
    ] = False,
) -> None:
    if describe:
        print(json.dumps(describe_commands()))
        return
    write_plugin(path := Path(out).expanduser())
    print(f"In QGIS, open Plugins > Manage and Install Plugins > Install from ZIP, and choose {path.absolute()}.")
