"""The land-use method under one set of assumptions, and its sensitivity to them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from citywind.physics.arrays import Values
from citywind.physics.constants import REFERENCE_HEIGHT
from citywind.physics.energy import PowerCurve, annual_energy, switched_off_if_negative
from citywind.physics.land_use import (
    LandClass,
    land_use_wind_speed,
    taller_buildings,
)
from citywind.settings.landuse import LandUseOptions

_ABOVE_MEAN = 10.0


@dataclass(frozen=True)
class Case:
    """One set of assumptions, over one site or many cells."""

    options: LandUseOptions
    fractions: dict[str, Values]
    regional_speed: Values
    shape: float
    curve: PowerCurve
    classes: Mapping[str, LandClass]
    reference_height: float = REFERENCE_HEIGHT

    def hub_height(self, site: str) -> float:
        """In m above the ground, for a turbine on the land class `site`."""
        canopy = self.classes[site].canopy_height
        # Over grass and shrubs a turbine stands on a pole, and its height is from the ground.
        return self.options.hub_height or (canopy if canopy > 2 else 0) + (self.options.above_mean or _ABOVE_MEAN)

    def speed(self, site: str) -> Values:
        """The mean wind at that hub, in m/s, for each cell."""
        model = {"classes": self.classes, "reference_height": self.reference_height}
        return land_use_wind_speed(self.hub_height(site), self.regional_speed, self.fractions, site, **model)  # type: ignore[arg-type]

    def energy(self, site: str) -> Values:
        """The turbine's kWh in a year there, for each cell."""
        # Speeds repeat at this precision, which keeps a national map small.
        speeds, inverse = np.unique(np.round(self.speed(site), 4), return_inverse=True)
        return switched_off_if_negative(annual_energy(speeds, self.curve, self.shape))[inverse]


def sensitivity(case: Case, turbines: dict[str, Values]) -> pd.DataFrame:
    """How the result changes under the Met Office's other assumptions. A tenth more and less wind stands for its
    other database.
    """
    runs = {
        "as given": case,
        "wind 10% stronger": replace(case, regional_speed=1.1 * case.regional_speed),
        "wind 10% weaker": replace(case, regional_speed=0.9 * case.regional_speed),
        "reference height 400 m": replace(case, reference_height=400.0),
        "taller buildings": replace(case, classes=taller_buildings()),
        "Weibull k of 2": replace(case, shape=2.0),
    }
    count = sum(np.sum(number) for number in turbines.values())
    table = pd.DataFrame({"run": list(runs)})
    for name, measure in ("wind_speed", Case.speed), ("annual_energy", Case.energy):
        table[name] = [
            sum(np.sum(number * measure(run, site)) for site, number in turbines.items()) / count
            for run in runs.values()
        ]
    return table.assign(energy_change=100 * (table["annual_energy"] / (table["annual_energy"][0] or np.nan) - 1))
