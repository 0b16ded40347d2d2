"""The nearest sound airport record, from NOAA's Global Historical Climatology Network, hourly."""

import csv
import io
import re
import shutil
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from citywind.disk import replacing, write_text
from citywind.errors import InputError, RunError
from citywind.inputs.remote.retries import RefusedError
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record
from citywind.notices.codes import Code
from citywind.sources.interface import Found, Source
from citywind.sources.station_list import FURTHEST, Station, read_station_list, stations_near

_MOST_TRIED = 15  # stations. The list does not say which have closed.
_FAR = 50.0  # km
_KEPT = (
    r"(?i)station(_id)?|date|year|month|day|hour|minute|latitude|longitude|wind_(speed|direction)(_(quality|"
    r"measurement|source)_code)?"
)
_FEWEST_READINGS = 2000  # in a sound year, which is about one every three hours
_MOST_CALMS = 0.25  # their greatest share of a sound year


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
        if not (path := self.job.work("station-list.csv")).exists():
            table = self.get(self.url("/doc/ghcnh-station-list.csv"), read_station_list)
            write_text(path, table.to_csv(index=False))
        return stations_near(pd.read_csv(path, dtype=str, keep_default_na=False), *self.place.centre)

    def _year(self, station: Station, year: int) -> Path | str:
        """The file of its wind, or else why there is none. Only a sound year is kept, so others are asked for again."""
        if (path := self.job.work(f"sound-years/{station.identifier}_{year}.psv")).exists():
            return path
        url = self.url(f"/access/by-year/{year}/psv/GHCNh_{station.identifier}_{year}.psv")
        try:
            write_text(draft := self.job.work("year.psv"), self.get(url, _wind_columns))
        except RefusedError as error:
            return "it has no recent record" if error.status == 404 else f"the server answers {error.status}"
        return draft.replace(path) if _is_sound(draft) else "its record has gaps, or too many calms"

    def _sound_years(self, station: Station) -> list[Path] | str:
        """The files of the station's sound years. If half of them or the latest three are not, it says why instead."""
        years = self.job.years[::-1]
        sound = []
        for tried, year in enumerate(self.job.each(f"Wind at {station.identifier}", years), 1):
            if isinstance(found := self._year(station, year), Path):
                sound.append(found)
            elif tried - len(sound) > len(years) / 2 or (tried == 3 and not sound):
                return found
        return sound

    def _keep(self, station: Station, years: list[Path]) -> Path:
        for path in years:
            with replacing(kept := self.job.path(f"wind/{station.identifier}/{path.name}")) as partial:
                shutil.copyfile(path, partial)
        remark = self.job.notes.assume if station.is_airport and station.distance <= _FAR else self.job.notes.warn
        code = Code.AIRPORT if station.is_airport else Code.NO_AIRPORT
        remark(code, name=station.name, identifier=station.identifier, distance=station.distance, years=len(years))
        return kept.parent

    def fetch(self) -> Found:
        passed_over: list[str] = []
        tried = 0
        unanswered = 0
        for station in self._nearest():
            try:
                found = station.objection or self._sound_years(station)
            except RunError:
                if (unanswered := unanswered + 1) > 1:
                    raise
                found = "its files could not be fetched"
            if isinstance(found, list):
                if passed_over:
                    self.job.notes.assume(Code.STATIONS_PASSED_OVER, stations=passed_over)
                return {"airport": self._keep(station, found)}
            passed_over.append(f"{station.name} ({station.identifier}), as {found}")
            if (tried := tried + (not station.objection)) == _MOST_TRIED:
                break
        reasons = f" Passed over: {'; '.join(passed_over)}." if passed_over else ""
        raise InputError(f"No station within {FURTHEST:g} km has a sound record.{reasons}")
