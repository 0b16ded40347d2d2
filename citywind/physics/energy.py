"""Energy from Weibull-distributed speeds and a power curve (Best et al., 2008). Speeds are in m/s."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, apply, gamma
from citywind.physics.constants import AIR_DENSITY, HOURS_PER_YEAR, WEIBULL_SHAPE

_SHAPES = np.linspace(4.0, 1.0, 601)  # what real wind spans, in order of rising energy


class PowerCurve(NamedTuple):
    """A turbine's power: linear between the points, and 0 outside them.

    Parameters
    ----------
    name
        What to call it.
    speeds
        In m/s, rising.
    powers
        In kW, at each speed.
    rated_power
        In kW: over 0.
    rotor_diameter
        In m, if it is known.
    """

    name: str
    speeds: Sequence[float]
    powers: Sequence[float]
    rated_power: float
    rotor_diameter: float | None = None


def weibull_scale(mean_speed: Values, shape: Values = WEIBULL_SHAPE) -> Values:
    """The Weibull scale that has this mean: A = U / Γ(1 + 1/k).

    Parameters
    ----------
    mean_speed
        Mean wind speed, in m/s: 0 or more.
    shape
        The Weibull k: 1 to 4.

    Returns
    -------
    A, in m/s.

    Source
    ------
    Best et al. (2008), part 2, section 4.2.3.2.

    Examples
    --------
    >>> print(f"{weibull_scale(1, 1.8):.3f}")
    1.124
    """
    return mean_speed / gamma(1 + 1 / shape)


def power_density(mean_speed: Values, shape: Values = WEIBULL_SHAPE, air_density: Values = AIR_DENSITY) -> Values:
    """The mean power of the wind: ½ ρ A³ Γ(1 + 3/k).

    Parameters
    ----------
    mean_speed
        Mean wind speed, in m/s: 0 or more.
    shape
        The Weibull k: 1 to 4.
    air_density
        ρ, in kg/m³: over 0.

    Returns
    -------
    The power in W/m².

    Source
    ------
    Best et al. (2008), part 2, section 4.2.3.3.

    Examples
    --------
    >>> print(f"{power_density(2, 1, air_density=1):.1f}")
    24.0
    """
    return 0.5 * air_density * weibull_scale(mean_speed, shape) ** 3 * gamma(1 + 3 / shape)


def weibull_shape(mean_speed: Values, mean_cubed_speed: Values) -> Values:
    """The Weibull shape that has this mean and this energy.

    Parameters
    ----------
    mean_speed
        In m/s: over 0.
    mean_cubed_speed
        The mean of the cubed speeds, in m³/s³.

    Returns
    -------
    k, held between 1 and 4.

    Source
    ------
    The inverse of `power_density`. Best et al. (2008), part 2, section 4.2.3.2 has the distribution.

    Examples
    --------
    >>> print(f"{weibull_shape(1, 6 / np.pi):.2f}")
    2.00
    """
    pattern_factors = gamma(1 + 3 / _SHAPES) / gamma(1 + 1 / _SHAPES) ** 3
    return apply(lambda factor: np.interp(factor, pattern_factors, _SHAPES), mean_cubed_speed / mean_speed**3)


def annual_energy(mean_speed: Values, curve: PowerCurve, shape: Values = WEIBULL_SHAPE) -> Values:
    """The exact mean of a power curve over a Weibull distribution, for 8766 hours.

    Parameters
    ----------
    mean_speed
        Mean wind speed, in m/s: 0 or more.
    curve
        The turbine, as a `PowerCurve`.
    shape
        The Weibull k: 1 to 4.

    Returns
    -------
    The energy in a year, in kWh.

    Source
    ------
    Best et al. (2008), part 2, section 4.2.3.3.

    Examples
    --------
    >>> steady = PowerCurve("1 kW in any wind", [0, 100], [1, 1], 1)
    >>> print(f"{annual_energy(5, steady):.0f}")
    8766
    """
    from scipy.special import gammainc

    speeds = np.asarray(curve.speeds, float)
    powers = np.asarray(curve.powers, float)
    slopes = np.diff(powers) / np.diff(speeds)
    intercepts = powers[:-1] - slopes * speeds[:-1]

    def mean_power(mean: np.ndarray, k: np.ndarray) -> np.ndarray:
        mean = np.maximum(mean, 1e-9)[..., None]
        k = np.asarray(k)[..., None]
        reduced = (speeds / weibull_scale(mean, k)) ** k
        probability = -np.diff(np.exp(-reduced))
        partial_mean = mean * np.diff(gammainc(1 + 1 / k, reduced))
        return probability @ intercepts + partial_mean @ slopes

    return HOURS_PER_YEAR * apply(mean_power, mean_speed, shape)


def capacity_factor(energy: Values, rated_power: Values) -> Values:
    """A year's energy, over that of a year at rated power.

    Parameters
    ----------
    energy
        Energy in a year, in kWh: 0 or more.
    rated_power
        In kW: over 0.

    Returns
    -------
    A fraction, from 0 to 1.

    Source
    ------
    A definition, with a year of 8766 hours.

    Examples
    --------
    >>> capacity_factor(4383, 2)
    0.25
    """
    return energy / (HOURS_PER_YEAR * rated_power)


def gust_energy(energy: Values, excess_energy: Values, rated_power: Values) -> Values:
    """The most that gusts could add to a year's energy, which never takes it past the rated output.

    Parameters
    ----------
    energy
        Energy in a year, in kWh: 0 or more.
    excess_energy
        EEC, in percent: 0 or more.
    rated_power
        In kW: over 0.

    Returns
    -------
    The addition, in kWh.

    Source
    ------
    Emejeamara et al. (2015), equation 7, defines the excess. The limit is ours.

    Examples
    --------
    >>> print(f"{gust_energy(1000, 40, 1.5):.0f}")
    400
    """
    return np.maximum(np.minimum(energy * excess_energy / 100, HOURS_PER_YEAR * rated_power - energy), 0.0)


def best_and_random_totals(energies: np.ndarray, turbines: np.ndarray, share: float) -> tuple[float, float]:
    """The total energy if a `share` of the turbines is built at the best sites, and if at random ones."""
    order = np.argsort(-energies)
    built = np.concatenate([[0], np.cumsum(turbines[order])])
    total = np.concatenate([[0], np.cumsum((turbines * energies)[order])])
    return float(np.interp(share * built[-1], built, total)), float(share * total[-1])


def switched_off_if_negative(energy: Values) -> Values:
    """Yearly energy of at least 0. Measured curves draw power on standby, but nobody runs a turbine at a loss."""
    return np.maximum(energy, 0)


def standard_air_density(altitude: Values) -> Values:
    """The density in kg/m³ at an altitude in m, in the International Standard Atmosphere (ISO 2533)."""
    return AIR_DENSITY * (1 - 2.25577e-5 * altitude) ** 4.25588


def at_standard_density(speed: np.ndarray, air_density: Values) -> np.ndarray:
    """The speed that carries the same power in the standard air that power curves are for (IEC 61400-12-1)."""
    return (speed * np.cbrt(air_density / AIR_DENSITY)).astype(speed.dtype)
