"""The wind at sites, which is all that the costly stages find. It knows no price."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from citywind.models.interface import Hubs, HubWind, WindModel
from citywind.physics.compass import WindRose
from citywind.physics.constants import AIR_DENSITY
from citywind.physics.energy import PowerCurve, at_standard_density, gust_energy, standard_air_density
from citywind.physics.energy_tables import hub_energy, sector_energies
from citywind.physics.gusts import GustCurve, excess_energy
from citywind.settings.run import Settings

_USUAL_RESPONSE = 10.0  # s: every run gives the excess energy at this response time too


def mast_height(area: np.ndarray | float, settings: Settings) -> np.ndarray:
    """The mast in m for footprints of this area in m². One of exactly the limit is large, despite rounding."""
    return np.where(area < settings.large_area - 1e-6, float(settings.small_mast), float(settings.large_mast))


def air_densities(model: WindModel, hubs: Hubs, settings: Settings) -> np.ndarray:
    """The density of the air at each hub, in kg/m³."""
    if settings.air_density is None and has_thinner_air(model):
        return standard_air_density(hubs.grounds + hubs.heights)
    return np.full(len(hubs.x), settings.air_density or AIR_DENSITY)


def has_thinner_air(model: WindModel) -> bool:
    """Whether the air's density follows the terrain, unless the user gives one."""
    return model.has_real_air and model.city.options.has_terrain


@dataclass(frozen=True)
class SiteWind:
    """Long-term means in m/s. `speeds` is (site, sector). `low` and `high` are the P90 and P10 of their mean.

    `driving` is what a power curve is read at: the speeds over the whole rotor, in air of the standard density.
    """

    rose: WindRose
    speeds: np.ndarray
    driving: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, rose: WindRose, wind: HubWind, densities: np.ndarray) -> Self:
        """From a model's answer at the hubs, and the air's density there."""
        over_rotor = wind.speeds if wind.rotor_speeds is None else wind.rotor_speeds
        return cls(rose, wind.speeds, at_standard_density(over_rotor, densities[:, None]), wind.low, wind.high)

    @cached_property
    def mean(self) -> np.ndarray:
        return self.rose.weighted(self.speeds)


def wind_columns(
    model: WindModel, hubs: Hubs, wind: HubWind, curve: PowerCurve, gust_curve: GustCurve | None, settings: Settings
) -> dict[str, np.ndarray]:
    """The columns of the results that describe the hubs and their wind. Each is (hub,)."""
    city = model.city
    rose = city.rose
    response_time = settings.response_time
    densities = air_densities(model, hubs, settings)
    driving = SiteWind.of(rose, wind, densities).driving
    excess = {time: excess_energy(wind.intensities, time, gust_curve) for time in (_USUAL_RESPONSE, response_time)}
    by_sector = sector_energies(driving, rose.weibull_shape, curve)
    gusts = rose.weighted(gust_energy(by_sector, excess[response_time], curve.rated_power))
    return {
        "x": hubs.x,
        "y": hubs.y,
        "roof_height": hubs.roofs,
        "mast_height": hubs.masts,
        "hub_height": hubs.heights,
        "wind_speed": rose.weighted(wind.speeds),
        "wind_speed_low": wind.low,
        "wind_speed_high": wind.high,
        "turbulence_intensity": rose.weighted(wind.intensities),
        **{f"excess_energy_{time:g}s": rose.weighted(values) for time, values in excess.items()},
        "gust_energy": np.where(hub_energy(driving, rose, curve) > 0, gusts, 0),
        **wind.columns,
        **({"air_density": densities} if model.has_real_air or settings.air_density else {}),
        "sheltered": city.is_sheltered(hubs.x, hubs.y, hubs.heights, hubs.masts),
    }
