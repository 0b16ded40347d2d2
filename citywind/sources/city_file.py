"""What a download leaves for people to read: city.toml, with its choice of wind, and the licences."""

import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from citywind.disk import write_text
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record
from citywind.notices.codes import Code
from citywind.physics.profile import regional_wind_speed
from citywind.settings.run import SETTINGS_VERSION, Settings
from citywind.sources import gazetteer
from citywind.sources.interface import Job, Source

CITY_FILE = "city.toml"
LICENCES = "LICENCES.txt"
BOUNDARY = "boundary.geojson"
_LARGEST_ERROR = 50  # percent, that `run` takes
_TO_FILL_IN = """
# Give these for a verdict that goes by the money. `citywind turbines` lists the turbines.
# turbine = "Skystream3.7"
# turbine_cost = 15000
# energy_price = 0.25
"""


def _standard_mean(folder: Path) -> float:
    """A record's mean in m/s at 10 m over open country, so that different heights can be compared."""
    record = read_record(str(folder), Reading())
    return round(float(regional_wind_speed(np.nanmean(record.speeds), record.height or 10, record.roughness)), 2)


def choose_wind(job: Job) -> dict[str, float]:
    """Sets `wind` and `wind_error` in what was found, and returns the figures behind them."""
    folders = {name: job.found.pop(name) for name in ("airport", "reanalysis") if name in job.found}
    means = {name: _standard_mean(folder) for name, folder in folders.items()}
    error = Settings.model_fields["wind_error"].default
    if len(means) == 2:
        gap = round(200 * abs(means["airport"] - means["reanalysis"]) / sum(means.values()))
        error = min(max(error, gap), _LARGEST_ERROR)
        job.notes.assume(
            Code.TWO_WIND_SOURCES, airport=means["airport"], reanalysis=means["reanalysis"], gap=gap, error=error
        )
    elif means:
        job.notes.warn(Code.ONE_WIND_SOURCE)
    if folders:
        job.found |= {"wind": next(iter(folders.values())), "wind_error": error}
    return {f"{name}_wind_speed": mean for name, mean in means.items()} | ({"wind_error": error} if folders else {})


def _line(name: str, value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        value = (value.relative_to(folder) if value.is_relative_to(folder) else value).as_posix()
    if name == "credits":
        return f"credits = {json.dumps(value, ensure_ascii=False, indent=4)}"
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"


def _boundary(job: Job) -> Path:
    """The file of the area to count roofs in. The data reach beyond it."""
    if job.options.boundary and (given := Path(job.options.boundary).expanduser()).suffix == ".parquet":
        return Path(shutil.copyfile(given, job.path("boundary.parquet")))  # it may be a frame's, and so not last
    if job.options.boundary:
        return given.absolute()
    outline = json.loads(shapely.to_geojson(shapely.box(*job.place.bounds)))
    write_text(
        path := job.path(BOUNDARY),
        json.dumps({"type": "Feature", "properties": {"name": job.place.name}, "geometry": outline}),
    )
    return path


def write_city_file(job: Job, used: list[Source]) -> Path:
    """Writes the licences and city.toml. If the user has edited that, the new one goes beside it."""
    licences = (
        f"{source.title}\nFrom: {source.addresses[source.name]}\nLicence: {source.licence}\nCredit: {source.credit}\n"
        for source in used
    )
    write_text(
        job.path(LICENCES),
        "\n".join(["Give these credits wherever you publish the results.\n", *licences, f"{gazetteer.CREDIT}\n"]),
    )
    settings = job.found | {"boundary": _boundary(job), "credits": [source.credit for source in used], "out": "results"}
    remarks = [f"{job.place.name}. Paths are relative to this file.", *job.notes.assumptions, *job.notes.warnings]
    lines = [*(f"# {' '.join(remark.split())}" for remark in remarks), "", f"format_version = {SETTINGS_VERSION}"]
    text = "\n".join([*lines, *(_line(*entry, job.folder) for entry in settings.items())]) + "\n" + _TO_FILL_IN
    path = job.path(CITY_FILE)
    last = job.work(CITY_FILE)
    if path.exists() and not (last.exists() and last.read_bytes() == path.read_bytes()):
        job.notes.warn(Code.CITY_FILE_EDITED, city_file=CITY_FILE)
        path = path.with_name("city.new.toml")
    else:
        write_text(last, text)
    write_text(path, text)
    return path
