"""From a town's name to a folder of open data, with a city.toml that `run` takes."""

import datetime
import json
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from filelock import FileLock, Timeout

from citywind.disk import WORK_FOLDER, write_text
from citywind.errors import InputError, RunError, redacted, suggestion
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.outputs.findings import Findings
from citywind.outputs.folder import check_writable
from citywind.progress import Listener, Progress, reporting
from citywind.settings.download import DownloadOptions
from citywind.settings.model import checked
from citywind.settings.signatures import takes
from citywind.sources.city_file import choose_wind, write_city_file
from citywind.sources.gazetteer import find_town
from citywind.sources.interface import Job, Source
from citywind.sources.place import Place
from citywind.sources.table import SOURCES

_UNITS = {
    "size": "MB",
    "width": "km",
    "height": "km",
    "airport_wind_speed": "m/s",
    "reanalysis_wind_speed": "m/s",
    "wind_error": "%",
}
_SAMPLE_RADIUS = 100.0  # m
_PUBLISHED_WITHIN = datetime.timedelta(days=30)  # of a year's end, its records are whole


def _last_years(count: int) -> range:
    this_year = (datetime.date.today() - _PUBLISHED_WITHIN).year
    return range(this_year - count, this_year)


def _about(place: Place) -> dict[str, Any]:
    longitude, latitude = place.centre
    width, height = (round(side / 1000, 1) for side in place.sides)
    return {"place": place.name, "latitude": latitude, "longitude": longitude, "width": width, "height": height}


def _dry_run(job: Job) -> Findings:
    rows = []
    for source in (kind(job) for kind in SOURCES):
        if source.is_needed():
            job.found |= source.expected()
            addresses = " ".join(f"{name}={source.url(address=name)}" for name in source.addresses)
            rows.append((source.layer, source.title, round(source.megabytes()), source.licence, addresses))
            if source.terms:
                job.notes.warn(source.terms)
    job.notes.warn(Code.SERVICES_UNTRIED)
    table = pd.DataFrame(rows, columns=["layer", "source", "size", "licence", "address"])
    values = _about(job.place) | {"size": int(table["size"].sum())}
    notes = ["The sizes are estimates. Nothing was fetched or written."]
    return Findings(
        f"What would be downloaded for {job.place.name}",
        values,
        {"sources": table},
        notes,
        job.notes.warnings,
        _UNITS,
    )


def _attempt(source: Source) -> str | None:
    """Fetches its layer. Returns why that failed, if it did."""
    try:
        source.job.found |= source.fetch()
    except (InputError, RunError) as error:
        return redacted(str(error.problem))
    return None


def _try_services(options: DownloadOptions, progress: Progress) -> Findings:
    rows = []
    jobs: dict[str, Job] = {}
    with TemporaryDirectory(prefix="citywind-") as folder:
        for kind in (kind for kind in SOURCES if not kind.terms or kind.name == options.reanalysis):
            if kind.sample not in jobs:
                place = Place.around(find_town(kind.sample), _SAMPLE_RADIUS)
                jobs[kind.sample] = Job(place, options, Path(folder) / str(len(jobs)), _last_years(1), progress)
            job = jobs[kind.sample]
            # The heights can be tried only on buildings.
            problem = (
                "It needs the buildings, which failed."
                if kind.builds_on and kind.builds_on not in job.found
                else _attempt(kind(job))
            )
            rows.append((kind.name, kind.title, problem is None, problem))
    table = pd.DataFrame(rows, columns=["service", "source", "works", "problem"])
    values = {"working": int(table["works"].sum()), "failing": int((~table["works"]).sum())}
    notes = ["If a service has moved, give its new address as --address NAME=URL."]
    return Findings(f"{values['working']} of {len(table)} services work", values, {"services": table}, notes)


@contextmanager
def _claimed(job: Job) -> Iterator[None]:
    """Holds the folder for this place. It must be empty, or hold an earlier download of the same."""
    marker = job.folder / WORK_FOLDER / "download.json"
    request = json.dumps([job.place.bounds, len(job.years)])
    if marker.exists() and marker.read_text(encoding="utf-8") != request:
        raise InputError(
            Message(
                "{folder} holds a download of another area, or of other years. Choose another {--out}.",
                folder=job.folder,
            )
        )
    check_writable(job.folder, command=None)
    if not marker.exists() and any(path.name != WORK_FOLDER and path.name[0] != "." for path in job.folder.glob("*")):
        raise InputError(
            Message("{folder} already holds other files. Choose an empty folder as {--out}.", folder=job.folder)
        )
    try:
        with FileLock(job.work("download.lock"), timeout=0):
            for unfinished in job.folder.rglob("partial-*"):  # left by a download that was killed
                unfinished.unlink()
            write_text(marker, request)
            yield
    except Timeout:
        raise InputError(
            Message(
                "Another download is writing to {folder}. Wait for it, or choose another {--out}.", folder=job.folder
            )
        ) from None
    except OSError as error:
        raise RunError(f"{job.folder} could not be written: {error}. Run again: what was fetched is kept.") from None


def _fetch_all(job: Job) -> Findings:
    used = []
    rows = []
    failures = Notes()
    for source in (source for kind in SOURCES if (source := kind(job)).is_needed()):
        if source.terms:
            job.notes.warn(source.terms)
        if problem := _attempt(source):
            failures.warn(
                Code.LAYER_NOT_FETCHED, layer=source.layer, source=source.title, problem=problem, by_hand=source.by_hand
            )
        else:
            used.append(source)
        rows.append((source.layer, source.title, problem is None, source.licence))
    job.notes.extend(failures)
    values = _about(job.place) | choose_wind(job)
    path = write_city_file(job, used)
    if "wind" not in job.found or not job.found.keys() & {"dsm", "footprints"}:
        lacking = "wind" if "wind" not in job.found else "buildings"
        failures.warn(Code.SERVICES_UNTRIED)
        problem = f"{path} cannot be run yet, as it has no {lacking}. The same command resumes."
        raise RunError("\n".join([problem, *failures.warnings]))
    job.notes.warn(Code.SERVICES_UNTRIED)
    notes = job.notes.assumptions
    if failures.notices:
        notes.append("The same command tries the missing layers again.")
    notes.append(f"Next: citywind run {shlex.quote(str(path))}")
    tables = {"sources": pd.DataFrame(rows, columns=["layer", "source", "fetched", "licence"])}
    title = f"The data for {job.place.name}"
    return Findings(title, values | {"settings_file": str(path)}, tables, notes, job.notes.warnings, _UNITS)


@takes(DownloadOptions)
def download(place: str | None = None, *, progress: bool | Listener = True, **settings: Any) -> Findings:
    """Fetch open data for a place, and write a city.toml for `run`.

    It has not yet run against the live services. A service that fails costs only its own layer, and the same call
    resumes. Raises `RunError` if there are no buildings, or there is no wind, in the end.

    Parameters
    ----------
    place
        A town, perhaps with its country, such as "Leeds, GB". Or else give `bounds` or `boundary`.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.
    **settings

    Returns
    -------
    `Findings`, with the table `sources`. Its `settings_file` is what `run` takes.

    Examples
    --------
    >>> download("Malmo", dry_run=True)["place"]
    'Malmö, SE'
    """
    options = checked(DownloadOptions, settings)
    known = [name for kind in SOURCES for name in kind.addresses]
    for name in (options.address or {}).keys() - known:
        raise InputError(
            Message("{--address} names no service '{name}'. {hint}", name=name, hint=suggestion(name, known))
        )
    if options.try_services and (place or options.bounds or options.boundary or options.out or options.dry_run):
        raise InputError(
            Message(
                "{--try-services} uses samples of its own, and keeps nothing. Give it no place, {--out} or {--dry-run}."
            )
        )
    with reporting(progress) as reporter:
        if options.try_services:
            return _try_services(options, reporter)
        folder = Path(options.out or "").expanduser().absolute()
        job = Job(Place.of(place, options), options, folder, _last_years(options.years), reporter)
        if options.dry_run:
            return _dry_run(job)
        if not options.out:
            raise InputError(Message("There is no folder for the data. Name one with {--out}."))
        with _claimed(job):
            return _fetch_all(job)
