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
from citywind.physics.siting import clears_the_roof
from citywind.physics.uncertainty import P90, SCORES, chance_of_at_least, chance_of_reaching
from citywind.settings.run import Settings


@dataclass(frozen=True)
class Prices:
    """The terms on which a site is judged. They have the meanings and the units of the settings of the same names."""

    turbine_cost: float | None
    energy_price: float | None
    losses: float
    upkeep: float
    lifetime: int
    discount_rate: float
    carbon_factor: float | None
    viable_speed: float

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Picks them from a run's settings."""
        return cls(**{field.name: getattr(settings, field.name) for field in fields(cls)})

    @property
    def terms(self) -> finance.Terms:
        return finance.Terms(self.upkeep / 100, self.lifetime, self.discount_rate / 100)


class Mounting(NamedTuple):
    """How the turbine would stand at each site. `masts` are in m, above the roof or the ground."""

    masts: np.ndarray
    is_wide_enough: np.ndarray | bool = True  # the roof, for the rotor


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
    break_even_cost: np.ndarray | None = None
    cost_of_energy: np.ndarray | None = None
    net_present_value: np.ndarray | None = None
    payback_years: np.ndarray | None = None
    co2_saved: np.ndarray | None = None
    chance_pays: np.ndarray | None = None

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
    error = (wind.high - wind.mean) / P90
    return np.array([_energy_at(np.maximum(wind.mean + score * error, 0), wind, turbine) for score in SCORES])


def _graded(expected: np.ndarray, hoped: np.ndarray, needed: float, reasons: tuple[Reason, ...]) -> np.ndarray:
    """The first reason if the expected value is enough, the second if only the high estimate is, or else the third."""
    return np.select([expected >= needed, hoped >= needed], reasons[:2], reasons[2])


def _reasons(wind: SiteWind, net_energy: np.ndarray, net_energy_high: np.ndarray, prices: Prices) -> np.ndarray:
    """By the money if both a cost and a price are known, and otherwise by the wind."""
    if not prices.turbine_cost or prices.energy_price is None:
        return _graded(wind.mean, wind.high, prices.viable_speed, (Reason.WINDY, Reason.MAYBE_WINDY, Reason.CALM))
    expected = finance.break_even_cost(net_energy, prices.terms) * prices.energy_price
    hoped = finance.break_even_cost(net_energy_high, prices.terms) * prices.energy_price
    return _graded(expected, hoped, prices.turbine_cost, (Reason.PAYS, Reason.MAY_PAY, Reason.LOSES))


def _with_objections(reasons: np.ndarray, turbine: PowerCurve, mounting: Mounting) -> np.ndarray:
    """Why a turbine cannot stand comes before any other reason."""
    if turbine.rotor_diameter:
        reasons = np.where(clears_the_roof(mounting.masts, turbine.rotor_diameter), reasons, Reason.NO_CLEARANCE)
    return np.where(mounting.is_wide_enough, reasons, Reason.TOO_WIDE).astype(np.int8)


def appraise(wind: SiteWind, turbine: PowerCurve, mounting: Mounting, prices: Prices) -> Appraisal:
    """What the turbine gives at each site. It reads no file, and changes nothing."""
    energy, low, high = energy_range(wind, turbine)
    delivered = 1 - prices.losses / 100
    reasons = _with_objections(_reasons(wind, energy * delivered, high * delivered, prices), turbine, mounting)
    built = np.where(can_stand(reasons), energy, np.nan)
    net = built * delivered
    appraisal = Appraisal(
        annual_energy=energy,
        capacity_factor=capacity_factor(energy, turbine.rated_power),
        net_energy=energy * delivered,
        net_energy_low=low * delivered,
        net_energy_high=high * delivered,
        chance_viable=chance_of_reaching(prices.viable_speed, wind.mean, wind.high),
        break_even_kwh=finance.break_even_cost(net, prices.terms),
        verdict_reason=reasons,
    )
    cost = prices.turbine_cost
    price = prices.energy_price
    if price is not None:
        appraisal.break_even_cost = appraisal.break_even_kwh * price
    if cost:
        appraisal.cost_of_energy = finance.cost_of_energy(net, cost, prices.terms)
    if cost and price is not None:
        appraisal.net_present_value = finance.net_present_value(net * price, cost, prices.terms)
        appraisal.payback_years = cost / np.where(built * price > 0, built * price, np.nan)
        worth = finance.break_even_cost(possible_energies(wind, turbine) * delivered * price, prices.terms)
        appraisal.chance_pays = np.where(can_stand(reasons), chance_of_at_least(cost, worth), np.nan)
    if prices.carbon_factor is not None:
        appraisal.co2_saved = built * prices.carbon_factor
    return appraisal
