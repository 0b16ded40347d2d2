"""The wind at sites, which is all that the costly stages find. It knows no price."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from citywind.models.city import City
from citywind.models.interface import Hubs, HubWind
from citywind.physics.compass import WindRose
from citywind.physics.energy import PowerCurve, gust_energy
from citywind.physics.energy_tables import hub_energy, sector_energies
from citywind.physics.gusts import GustCurve, excess_energy
from citywind.settings.run import Settings

_USUAL_RESPONSE = 10.0  # s: every run gives the excess energy at this response time too


def mast_height(area: np.ndarray | float, settings: Settings) -> np.ndarray:
    """The mast in m for footprints of this area in m². One of exactly the limit is large, despite rounding."""
    return np.where(area < settings.large_area - 1e-6, float(settings.small_mast), float(settings.large_mast))


@dataclass(frozen=True)
class SiteWind:
    """Long-term means in m/s. `speeds` is (site, sector). `low` and `high` are the P90 and P10 of their mean."""

    rose: WindRose
    speeds: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def of(cls, rose: WindRose, wind: HubWind) -> Self:
        """From a model's answer at the hubs."""
        return cls(rose, wind.speeds, wind.low, wind.high)

    @property
    def mean(self) -> np.ndarray:
        return self.rose.weighted(self.speeds)


def wind_columns(
    city: City, hubs: Hubs, wind: HubWind, curve: PowerCurve, gust_curve: GustCurve | None, response_time: float
) -> dict[str, np.ndarray]:
    """The columns of the results that describe the hubs and their wind. Each is (hub,)."""
    rose = city.rose
    excess = {time: excess_energy(wind.intensities, time, gust_curve) for time in (_USUAL_RESPONSE, response_time)}
    by_sector = sector_energies(wind.speeds, rose.weibull_shape, curve)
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
        "gust_energy": np.where(hub_energy(wind.speeds, rose, curve) > 0, gusts, 0),
        **wind.columns,
        "sheltered": city.is_sheltered(hubs.x, hubs.y, hubs.heights, hubs.masts),
    }
