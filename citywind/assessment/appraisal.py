"""The decision: from a site's wind, a turbine, a mast and the prices to the energy, the money and the verdict.

Every command calls `appraise`, so they cannot disagree.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from citywind.assessment.site_wind import SiteWind
from citywind.assessment.verdicts import Reason, can_stand, verdicts_of
from citywind.physics import finance
from citywind.physics.energy import PowerCurve, capacity_factor
from citywind.physics.energy_tables import hub_energy
from citywind.physics.noise import sound_level
from citywind.physics.siting import clears_the_roof
from citywind.physics.uncertainty import SCORES, chance_of_at_least, chance_of_reaching, speed_at_score
from citywind.settings.run import Settings

_SLACK = 1e-6  # so that a site exactly at a limit keeps to it


@dataclass(frozen=True)
class Prices:
    """The prices and the limits by which a site is judged. They mean what the settings of the same names do."""

    turbine_cost: float | None
    energy_price: float | None
    losses: float
    upkeep: float
    lifetime: int
    discount_rate: float
    carbon_factor: float | None
    viable_speed: float
    grant: float = 0.0
    max_tip_height: float | None = None
    noise_limit: float | None = None
    sound_power: float | None = None

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Picks them from a run's settings."""
        return cls(**{field.name: getattr(settings, field.name) for field in fields(cls)})

    @property
    def granted(self) -> float:
        """The grant, which is never more than the cost. Upkeep stays that of the whole cost."""
        return min(self.grant, self.turbine_cost or np.inf)

    @property
    def terms(self) -> finance.Terms:
        return finance.Terms(self.upkeep / 100, self.lifetime, self.discount_rate / 100)


class Mounting(NamedTuple):
    """How the turbine would stand at each site. `masts` are in m, above the roof or the ground."""

    masts: np.ndarray
    is_wide_enough: np.ndarray | bool = True  # the roof, for the rotor
    roofs: np.ndarray | float = 0.0  # m above the ground
    neighbour_distances: np.ndarray | float = np.inf  # m
    is_excluded: np.ndarray | bool = False
    has_room: np.ndarray | bool = True  # on the ground, between buildings and trees


@dataclass
class Appraisal:
    """Each field is a column of the results, as (site,). It is None if the prices that it needs were not given.

    Where the turbine cannot stand, the money and the carbon are NaN.
    """

    annual_energy: np.ndarray
    capacity_factor: np.ndarray
    net_energy: np.ndarray
    net_energy_low: np.ndarray
    net_energy_high: np.ndarray
    chance_viable: np.ndarray
    break_even_kwh: np.ndarray
    verdict_reason: np.ndarray
    tip_height: np.ndarray
    neighbour_distance: np.ndarray
    break_even_cost: np.ndarray | None = None
    cost_of_energy: np.ndarray | None = None
    net_present_value: np.ndarray | None = None
    payback_years: np.ndarray | None = None
    co2_saved: np.ndarray | None = None
    chance_pays: np.ndarray | None = None
    noise: np.ndarray | None = None

    def columns(self) -> dict[str, np.ndarray]:
        """The fields that are known, and the verdict that the reason gives."""
        known = {name: values for name, values in vars(self).items() if values is not None}
        return known | {"verdict": verdicts_of(self.verdict_reason)}


def _energy_at(mean_speeds: np.ndarray, wind: SiteWind, turbine: PowerCurve) -> np.ndarray:
    """The kWh a year before losses, if every sector's wind were scaled alike to give these means."""
    return hub_energy(wind.driving * (mean_speeds / np.maximum(wind.mean, 1e-9))[:, None], wind.rose, turbine)


def energy_range(wind: SiteWind, turbine: PowerCurve) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The kWh a year before losses, with its P90 and its P10."""
    energy = hub_energy(wind.driving, wind.rose, turbine)
    ends = [_energy_at(end, wind, turbine) for end in (wind.low, wind.high)]
    # In a wind that often passes the cut-out, more wind gives less energy.
    return energy, np.min([energy, *ends], axis=0), np.max([energy, *ends], axis=0)


def possible_energies(wind: SiteWind, turbine: PowerCurve) -> np.ndarray:
    """The kWh a year before losses as (score, site), if the wind were off by each of the standard SCORES."""
    speeds = (speed_at_score(score, wind.mean, wind.low, wind.high) for score in SCORES)
    return np.array([_energy_at(speed, wind, turbine) for speed in speeds])


def _graded(expected: np.ndarray, hoped: np.ndarray, needed: float, reasons: tuple[Reason, ...]) -> np.ndarray:
    """The first reason if the expected value is enough, the second if only the high estimate is, or else the third."""
    return np.select([expected >= needed, hoped >= needed], reasons[:2], reasons[2])


def reasons_by_wind(speeds: np.ndarray, high: np.ndarray, viable_speed: float) -> np.ndarray:
    """The `Reason` of each site where no prices are known, from its mean wind and the high estimate of that."""
    return _graded(speeds, high, viable_speed, (Reason.WINDY, Reason.MAYBE_WINDY, Reason.CALM))


def _affordable(net_energy: np.ndarray, prices: Prices) -> np.ndarray:
    """The most that the installed turbine may cost, before any grant is taken off."""
    earned = finance.break_even_cost(net_energy, prices.terms) * (prices.energy_price or 0)
    return earned + prices.granted / prices.terms.whole_cost


def _reasons(wind: SiteWind, net_energy: np.ndarray, net_energy_high: np.ndarray, prices: Prices) -> np.ndarray:
    """By the money if both a cost and a price are known, and otherwise by the wind."""
    if not prices.turbine_cost or prices.energy_price is None:
        return reasons_by_wind(wind.mean, wind.high, prices.viable_speed)
    expected, hoped = (_affordable(energy, prices) for energy in (net_energy, net_energy_high))
    return _graded(expected, hoped, prices.turbine_cost, (Reason.PAYS, Reason.MAY_PAY, Reason.LOSES))


def appraise(wind: SiteWind, turbine: PowerCurve, mounting: Mounting, prices: Prices) -> Appraisal:
    """What the turbine gives at each site. It reads no file, and changes nothing."""
    energy, low, high = energy_range(wind, turbine)
    delivered = 1 - prices.losses / 100
    tips = mounting.roofs + mounting.masts + (turbine.rotor_diameter or np.nan) / 2
    distances = np.where(np.isfinite(mounting.neighbour_distances), mounting.neighbour_distances, np.nan) + 0 * energy
    noise = sound_level(prices.sound_power or np.nan, distances)
    objections = {
        Reason.EXCLUDED: mounting.is_excluded,
        Reason.TOO_WIDE: np.logical_not(mounting.is_wide_enough),
        Reason.NO_CLEARANCE: bool(turbine.rotor_diameter)
        & ~clears_the_roof(mounting.masts, turbine.rotor_diameter or 0),
        Reason.TOO_TALL: tips > (prices.max_tip_height or np.inf) + _SLACK,
        Reason.NO_ROOM: np.logical_not(mounting.has_room),
        Reason.TOO_LOUD: noise > (prices.noise_limit or np.inf) + _SLACK,
    }
    # The first objection comes before any other reason.
    otherwise = _reasons(wind, energy * delivered, high * delivered, prices)
    reasons = np.select(np.broadcast_arrays(*objections.values()), list(objections), otherwise).astype(np.int8)
    built = np.where(can_stand(reasons), energy, np.nan)
    net = built * delivered
    appraisal = Appraisal(
        annual_energy=energy,
        capacity_factor=capacity_factor(energy, turbine.rated_power),
        net_energy=energy * delivered,
        net_energy_low=low * delivered,
        net_energy_high=high * delivered,
        chance_viable=chance_of_reaching(prices.viable_speed, wind.mean, wind.low, wind.high),
        break_even_kwh=finance.break_even_cost(net, prices.terms),
        verdict_reason=reasons,
        tip_height=tips,
        neighbour_distance=distances,
        noise=noise if prices.sound_power else None,
    )
    cost = prices.turbine_cost
    price = prices.energy_price
    if price is not None:
        appraisal.break_even_cost = _affordable(net, prices)
    if cost:
        appraisal.cost_of_energy = finance.cost_of_energy(
            net, cost - prices.granted / prices.terms.whole_cost, prices.terms
        )
    if cost and price is not None:
        appraisal.net_present_value = finance.net_present_value(net * price, cost, prices.terms) + prices.granted
        appraisal.payback_years = (cost - prices.granted) / np.where(built * price > 0, built * price, np.nan)
        worth = _affordable(possible_energies(wind, turbine) * delivered, prices)
        appraisal.chance_pays = np.where(can_stand(reasons), chance_of_at_least(cost, worth), np.nan)
    if prices.carbon_factor is not None:
        appraisal.co2_saved = built * prices.carbon_factor
    return appraisal
