"""The nearest sound airport record, from NOAA's Global Historical Climatology Network, hourly."""

import csv
import io
import re
import shutil
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd
import pyproj

from citywind.disk import replacing, write_text
from citywind.errors import InputError
from citywind.inputs.remote.retries import RefusedError
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record
from citywind.notices.codes import Code
from citywind.sources.interface import Found, Source

_FURTHEST = 80.0  # km
_MOST_TRIED = 8  # stations
_LINE = re.compile(r"(?m)^(\w{11}) +(-?\d+\.\d+) +(-?\d+\.\d+) +\S+ +(.*)$")
# The third letter of an id is I for one that is made from an ICAO code, and W for the US Weather Bureau's airfields.
_AIRPORT_ID = r"..[IW]"
# Else its name says so, or an ICAO code stands in a column after the name.
_AIRPORT_NAME = r"\b(AIRPORT|AIRFIELD|AERO\w+|ARPT|AP|INTL|AFB|RAF|FLUGHAFEN)\b|[\s\d]\s[A-Z]{4}(\s+[A-Z]{2})?$"
_KEPT = (
    r"(?i)station(_id)?|date|year|month|day|hour|minute|latitude|longitude|wind_(speed|direction)(_(quality|"
    r"measurement)_code)?"
)
_FEWEST_READINGS = 2000  # in a sound year, which is about one every three hours
_MOST_CALMS = 0.25  # their greatest share of a sound year


class Station(NamedTuple):
    distance: float  # km
    identifier: str
    name: str


def _station_list(content: bytes) -> list[tuple[str, ...]]:
    if not (lines := _LINE.findall(content.decode("latin-1").replace("\r", ""))):
        raise ValueError("it lists no station")
    return lines


def _wind_columns(content: bytes) -> str:
    """Keeps only the wind and its times. A year's file has over two hundred columns."""
    options = {"sep": "|", "dtype": str, "quoting": csv.QUOTE_NONE, "encoding": "latin-1"}
    table = pd.read_csv(io.BytesIO(content), usecols=lambda name: bool(re.fullmatch(_KEPT, name)), **options)
    return table.dropna(subset="wind_speed").to_csv(sep="|", index=False)


def _is_sound(path: Path) -> bool:
    """Whether the year has readings by day and by night in nearly every month, and few enough calms."""
    try:
        record = read_record(str(path), Reading(with_times=True))
    except InputError:
        return False
    is_known = np.isfinite(record.speeds)
    times = pd.to_datetime(np.asarray(record.times)[is_known], unit="s")
    is_spread = (times.month.value_counts() > 100).sum() >= 11 and (times.hour // 6).nunique() == 4
    return bool(
        is_known.sum() >= _FEWEST_READINGS and is_spread and (record.speeds[is_known] == 0).mean() <= _MOST_CALMS
    )


class Airports(Source):
    name = "ghcnh"
    layer = "measured wind"
    title = "NOAA GHCNh airport records"
    addresses: ClassVar = {"ghcnh": "https://noaa-ghcnh-pds.s3.amazonaws.com/hourly"}
    licence = "CC0; some stations outside the US may restrict reuse"
    credit = "Measured wind: NOAA's Global Historical Climatology Network, hourly"
    by_hand = "Get an airport's hourly record from your weather service, and set wind."

    def megabytes(self) -> float:
        return 3 + 12 * len(self.job.years)

    def _nearest(self) -> list[Station]:
        if not (path := self.job.work("stations.csv")).exists():
            with replacing(path) as partial:
                pd.DataFrame(self.get(self.url("/doc/ghcnh-station-list.txt"), _station_list)).to_csv(
                    partial, index=False
                )
        ids, latitudes, longitudes, names = (column for _, column in pd.read_csv(path, keep_default_na=False).items())
        east, north = np.broadcast_to(self.place.centre, (len(ids), 2)).T.copy()
        km = pyproj.Geod(ellps="WGS84").inv(east, north, longitudes.to_numpy(), latitudes.to_numpy())[2] / 1000
        near = (Station(km[row], ids[row], str(names[row]).strip()) for row in np.flatnonzero(km <= _FURTHEST))
        return sorted(
            station
            for station in near
            if re.match(_AIRPORT_ID, station.identifier) or re.search(_AIRPORT_NAME, station.name)
        )[:_MOST_TRIED]

    def _year(self, station: Station, year: int) -> Path:
        """Its wind, in a file that is empty if the station has none for that year."""
        if not (path := self.job.work(f"airports/{station.identifier}_{year}.psv")).exists():
            try:
                text = self.get(
                    self.url(f"/access/by-year/{year}/psv/GHCNh_{station.identifier}_{year}.psv"), _wind_columns
                )
            except RefusedError as error:
                if error.status != 404:
                    raise
                text = ""
            write_text(path, text)
        return path

    def _sound_years(self, station: Station) -> list[Path]:
        """The files of the station's sound years. It gives none if half of them, or the latest three, are unsound."""
        years = self.job.years[::-1]
        sound = []
        for tried, year in enumerate(self.job.each(f"Wind at {station.identifier}", years), 1):
            sound += [path] if _is_sound(path := self._year(station, year)) else []
            if tried - len(sound) > len(years) / 2 or (tried == 3 and not sound):
                return []
        return sound

    def fetch(self) -> Found:
        for station in self._nearest():
            if years := self._sound_years(station):
                for path in years:
                    with replacing(kept := self.job.path(f"wind/{station.identifier}/{path.name}")) as partial:
                        shutil.copyfile(path, partial)
                name = re.split(r"\s{2,}", re.sub(r"^[A-Z]{2} ", "", station.name))[0].title()
                self.job.notes.assume(
                    Code.AIRPORT, name=name, identifier=station.identifier, distance=station.distance, years=len(years)
                )
                return {"airport": kept.parent}
        raise InputError(f"No airport within {_FURTHEST:g} km has a sound record.")
