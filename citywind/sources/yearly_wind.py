"""What the reanalyses share: a file of hourly wind for each year, which is read before it is kept."""

from abc import abstractmethod
from functools import partial
from pathlib import Path

import numpy as np

from citywind.errors import InputError
from citywind.inputs.wind.records import Reading
from citywind.inputs.wind.sources import read_record
from citywind.sources.interface import Found, Source

_FEWEST_HOURS = 8700


def _keep(path: Path, draft: Path, content: bytes) -> None:
    draft.write_bytes(content)
    try:
        hours = np.isfinite(read_record(str(draft), Reading(with_times=True)).speeds).sum()
    except InputError as error:
        raise ValueError(error) from None
    if hours < _FEWEST_HOURS:
        raise ValueError(f"it has only {hours:,} hours of the year")
    draft.replace(path)


class Reanalysis(Source):
    layer = "modelled wind"
    pause = 1.0

    @abstractmethod
    def year_url(self, year: int, longitude: float, latitude: float) -> str:
        """The request for one whole year."""

    def is_needed(self) -> bool:
        return self.job.options.reanalysis == self.name

    def megabytes(self) -> float:
        return 0.3 * len(self.job.years)

    def _fetch_year(self, year: int) -> None:
        if not (path := self.job.path(f"wind/{self.name}/{year}.csv")).exists():
            self.get(self.year_url(year, *self.place.centre), partial(_keep, path, self.job.work("year.csv")))

    def fetch(self) -> Found:
        self.each_piece(self.job.years, self._fetch_year)
        return {"reanalysis": self.job.folder / "wind" / self.name}
