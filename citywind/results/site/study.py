"""One hub and its turbines: what `site`, its sheet and its figures are all made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.appraisal import Prices
from citywind.assessment.remedies import Remedy, taller_mast
from citywind.assessment.site_wind import SiteWind
from citywind.assessment.verdicts import Verdict
from citywind.inputs.turbines.catalogue import generic_curve
from citywind.inputs.wind.records import Record
from citywind.models.interface import HubWind, LocalWind
from citywind.outputs.words import frame_in_words
from citywind.physics.compass import sector_of
from citywind.physics.energy import PowerCurve
from citywind.physics.energy_tables import sector_energies
from citywind.results.reader import RunFolder, summary_of
from citywind.results.site.place import Place
from citywind.results.site.series import hub_series, record_of
from citywind.simulation.domain import Size
from citywind.simulation.local_wind import SimulatedWind

_HIGHEST_OBSTACLE = 1500  # m above the ground, hills included


def own_turbine(results: RunFolder) -> PowerCurve:
    """The power curve that a run used."""
    curve = summary_of(results).model.turbine
    generic = generic_curve()
    # Earlier releases stored no rotor.
    return (
        curve._replace(rotor_diameter=curve.rotor_diameter or generic.rotor_diameter)
        if curve.name == generic.name
        else curve
    )


@dataclass(frozen=True)
class Study:
    results: RunFolder
    place: Place
    height: float
    curves: list[PowerCurve]
    sector: int | None = None  # if the figures are to show this one
    option: str = ""  # the name of the option that it is the study of
    simulated: Size | None = None  # the domain, if the place's wind is a simulation's
    best_spot: tuple[float, float] | None = None  # x and y, if the figures are to mark one beside the hub

    @property
    def shown_sector(self) -> int:
        """The sector of the figures: the commonest, or west if the wind has no directions."""
        commonest = self.rose["frequency"].idxmax() if self.has_directions else sector_of(np.array(270), len(self.rose))
        if isinstance(wind := self.place.wind, SimulatedWind) and int(commonest) not in wind.flows:
            commonest = self.rose["frequency"][list(wind.flows)].idxmax()
        return int(commonest) if self.sector is None else self.sector

    @cached_property
    def record(self) -> Record | None:
        return record_of(self.results)

    @property
    def has_directions(self) -> bool:
        return summary_of(self.results).has_directions

    @cached_property
    def _winds(self) -> tuple[SiteWind, HubWind]:
        return self.place.site_wind([self.height], self.curves[0])

    @property
    def hub_wind(self) -> HubWind:
        return self._winds[1]

    @property
    def mast(self) -> float:
        """The hub's height above the roof, or above open ground."""
        return float(self.place.hubs([self.height]).masts[0])

    @property
    def delivered(self) -> float:
        """The share of the energy that is left after losses."""
        return 1 - self.place.settings.losses / 100

    def appraisal(self, curve: PowerCurve, prices: Prices | None = None) -> dict[str, Any]:
        """The energy, the money and the verdict for one turbine at the hub, by the names of the columns."""
        return frame_in_words(pd.DataFrame(self.place.appraise([self.height], curve, prices).columns())).to_dict(
            "records"
        )[0]

    def remedy(self, prices: Prices | None = None) -> Remedy | None:
        """The taller mast that would give the first turbine a better verdict."""

        def verdicts_on(masts: np.ndarray) -> np.ndarray:
            return self.place.appraise(self.place.around.roof_height + masts, self.curves[0], prices).columns()[
                "verdict"
            ]

        return taller_mast(self.mast, Verdict(verdicts_on(np.array([self.mast]))[0]), verdicts_on)

    @cached_property
    def rose(self) -> pd.DataFrame:
        rose = self.place.city.rose
        height = self.height
        wind = self.hub_wind
        # Each whole metre above the hub is tried too, to find where a blocked sector opens.
        heights = np.concatenate([[height], np.arange(np.floor(height) + 1, _HIGHEST_OBSTACLE)])
        blocked = self.place.around.blocked(heights, len(rose.frequency))
        return self.results.rose[["sector", "direction", "frequency"]].assign(
            wind_speed=wind.speeds[0],
            turbulence_intensity=wind.intensities[0],
            annual_energy=rose.frequency
            * sector_energies(self._winds[0].driving[0], rose.weibull_shape, self.curves[0]),
            blocked=blocked[0],
            clear_above=np.where(blocked[0], heights[blocked.argmin(axis=0)], np.nan),
        )

    def series(self, curve: PowerCurve, zone: str | None = None) -> pd.DataFrame:
        """The speed, direction and power at each step of the record, with times in `zone`."""
        assert self.record is not None
        wind = self.place.site_wind([self.height], curve)[0]
        return hub_series(self.record, self.results.rose, wind, curve, zone)

    @cached_property
    def district_wind(self) -> LocalWind:
        """The model over all the pixels that the figures show."""
        if self.simulated:
            return self.place.wind
        return self.place.model.local_wind(self.place.around.grid.bounds)
