"""Energy from Weibull-distributed speeds and a power curve (Best et al., 2008). Speeds are in m/s."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, apply, gamma
from citywind.physics.constants import AIR_DENSITY, HOURS_PER_YEAR, WEIBULL_SHAPE

_SHAPES = np.linspace(4.0, 1.0, 601)  # what real wind spans, in order of rising energy


class PowerCurve(NamedTuple):
    """Power in kW at rising speeds: linear between the points, and 0 outside them."""

    name: str
    speeds: Sequence[float]
    powers: Sequence[float]
    rated_power: float


def weibull_scale(mean_speed: Values, shape: Values = WEIBULL_SHAPE) -> Values:
    """The Weibull scale A that has this mean."""
    return mean_speed / gamma(1 + 1 / shape)


def power_density(mean_speed: Values, shape: Values = WEIBULL_SHAPE, air_density: Values = AIR_DENSITY) -> Values:
    """The mean power of the wind in W/m². Air density is in kg/m³."""
    return 0.5 * air_density * weibull_scale(mean_speed, shape) ** 3 * gamma(1 + 3 / shape)


def weibull_shape(mean_speed: Values, mean_cubed_speed: Values) -> Values:
    """The Weibull k, between 1 and 4, that has this mean and this energy."""
    pattern_factors = gamma(1 + 3 / _SHAPES) / gamma(1 + 1 / _SHAPES) ** 3
    return apply(lambda factor: np.interp(factor, pattern_factors, _SHAPES), mean_cubed_speed / mean_speed**3)


def annual_energy(mean_speed: Values, curve: PowerCurve, shape: Values = WEIBULL_SHAPE) -> Values:
    """Yearly energy in kWh: the exact mean of the power curve over the Weibull distribution, for 8766 hours."""
    from scipy.special import gammainc

    speeds, powers = np.asarray(curve.speeds, float), np.asarray(curve.powers, float)
    slopes = np.diff(powers) / np.diff(speeds)
    intercepts = powers[:-1] - slopes * speeds[:-1]

    def mean_power(mean: np.ndarray, k: np.ndarray) -> np.ndarray:
        mean, k = np.maximum(mean, 1e-9)[..., None], np.asarray(k)[..., None]
        reduced = (speeds / weibull_scale(mean, k)) ** k
        probability = -np.diff(np.exp(-reduced))
        partial_mean = mean * np.diff(gammainc(1 + 1 / k, reduced))
        return probability @ intercepts + partial_mean @ slopes

    return HOURS_PER_YEAR * apply(mean_power, mean_speed, shape)


def capacity_factor(energy: Values, rated_power: Values) -> Values:
    """Yearly energy (kWh) as a fraction of a year at rated power (kW)."""
    return energy / (HOURS_PER_YEAR * rated_power)


def gust_energy(energy: Values, excess_energy: Values, rated_power: Values) -> Values:
    """The most that gusts could add to a yearly energy (kWh), given the EEC (%) and the rated power (kW)."""
    return np.maximum(np.minimum(energy * excess_energy / 100, HOURS_PER_YEAR * rated_power - energy), 0.0)


def best_and_random_totals(energies: np.ndarray, turbines: np.ndarray, share: float) -> tuple[float, float]:
    """The total energy if a `share` of the turbines is built at the best sites, and if at random ones."""
    order = np.argsort(-energies)
    built = np.concatenate([[0], np.cumsum(turbines[order])])
    total = np.concatenate([[0], np.cumsum((turbines * energies)[order])])
    return float(np.interp(share * built[-1], built, total)), float(share * total[-1])
