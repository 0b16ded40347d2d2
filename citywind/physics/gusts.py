"""Excess energy content (EEC): the energy in gusts, in percent of that in the 10-minute mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, apply, clip

LOWEST_INTENSITY = 10.0  # percent: the published fit holds from here
HIGHEST_INTENSITY = 70.0  # percent: and up to here
BURST_SECONDS = 600
_LONGEST_FITTED_RESPONSE = 180.0
_EXCESS_FIT = (4.2, 14, 45, 99, 74)
_LOSS_FIT = (37.681, -233.7, 379.74, -121.66, -75.06, -2.0584, 41.493, 65.304)
_FIT_OF_2015 = (0.00022, 0.019, 0.15, -0.38)


class GustCurve(NamedTuple):
    """A site's own excess energy at 1 s, against turbulence intensity.

    Parameters
    ----------
    turbulence_intensity
        In percent, rising.
    excess_energy
        In percent, at each of those.
    """

    turbulence_intensity: Sequence[float]
    excess_energy: Sequence[float]


def _polynomial(coefficients: Sequence[float], x: Values) -> Values:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def response_loss(response_time: Values) -> Values:
    """The share of the 1 s excess energy that a slower turbine misses.

    The published fit holds from 2 to 180 s. It is joined to no loss at 1 s, and to total loss at 600 s.

    Parameters
    ----------
    response_time
        The turbine's response time, in s: 1 to 600.

    Returns
    -------
    The loss, in percent.

    Source
    ------
    Emejeamara and Tomlin, the polynomial below equation 17.

    Examples
    --------
    >>> print(f"{response_loss(10):.2f}")
    25.21
    """
    fitted = _polynomial(_LOSS_FIT, (clip(response_time, 2.0, _LONGEST_FITTED_RESPONSE) - 80.773) / 135.92)
    onset = clip(response_time - 1.0, 0.0, 1.0)
    slow = clip(response_time, _LONGEST_FITTED_RESPONSE, BURST_SECONDS) / _LONGEST_FITTED_RESPONSE
    return onset * fitted + (100 - fitted) * np.log(slow) / np.log(BURST_SECONDS / _LONGEST_FITTED_RESPONSE)


def excess_energy(turbulence_intensity: Values, response_time: Values = 1.0, curve: GustCurve | None = None) -> Values:
    """The energy in gusts, from turbulence intensity.

        EEC = 4.2 B⁴ + 14 B³ + 45 B² + 99 B + 74, with B = (T.I. − 47)/28

    Above 70% the intensity is held. Below 10%, EEC falls to 0 with its square.

    Parameters
    ----------
    turbulence_intensity
        T.I. in percent: 0 or more.
    response_time
        The turbine's response time, in s: 1 to 600.
    curve
        A `GustCurve` to use in place of the published fit.

    Returns
    -------
    Excess energy content, in percent of the energy in the 10-minute mean.

    Source
    ------
    Emejeamara and Tomlin, equations 15 and 17.

    Examples
    --------
    >>> print(f"{excess_energy(30):.2f}")
    27.92
    """
    if curve is None:
        lowest = LOWEST_INTENSITY
        fitted = _polynomial(_EXCESS_FIT, (clip(turbulence_intensity, lowest, HIGHEST_INTENSITY) - 47) / 28)
    else:
        lowest = max(curve.turbulence_intensity[0], 1e-9)
        fitted = apply(lambda intensity: np.interp(intensity, *curve), turbulence_intensity)
    calm = np.minimum(turbulence_intensity / lowest, 1.0) ** 2
    return fitted * calm * (1 - response_loss(response_time) / 100)


def excess_energy_2015(turbulence_intensity: Values) -> Values:
    """The earlier, cubic fit.

        EEC = 0.00022 T.I.³ + 0.019 T.I.² + 0.15 T.I. − 0.38

    Parameters
    ----------
    turbulence_intensity
        T.I. as seen at the response time, in percent: 0 or more.

    Returns
    -------
    Excess energy content, in percent of the energy in the 10-minute mean.

    Source
    ------
    Emejeamara et al. (2015), equation 10.

    Examples
    --------
    >>> print(f"{excess_energy_2015(50):.2f}")
    82.12
    """
    return _polynomial(_FIT_OF_2015, turbulence_intensity)


def burst_statistics(u: np.ndarray, v: np.ndarray, block: int = 1) -> tuple[float, float, float]:
    """The statistics of one burst of an anemometer's samples, along its mean direction.

    Parameters
    ----------
    u
        One horizontal component, in m/s. NaN where missing.
    v
        The other.
    block
        The number of samples to average over first: 1 or more.

    Returns
    -------
    The mean speed in m/s, and T.I. and EEC in percent. The last two are NaN if the mean is 0.

    Source
    ------
    Emejeamara et al. (2015), equations 4, 6 and 7.

    Examples
    --------
    >>> burst_statistics(np.array([1.0, 3.0]), np.zeros(2))
    (2.0, 50.0, 75.0)
    """
    present = np.flatnonzero(np.isfinite(u + v))
    u, v = u[present], v[present]
    direction = np.arctan2(v.mean(), u.mean())
    along = u * np.cos(direction) + v * np.sin(direction)
    counts = np.bincount(present // block)
    speeds = np.bincount(present // block, along) / np.maximum(counts, 1)
    # Weighting blocks by their samples keeps the mean the same at every response time.
    weights = counts / counts.sum()
    mean = along.mean()
    if mean <= 0:
        return 0.0, np.nan, np.nan
    deviation = np.sqrt(weights @ (speeds - mean) ** 2)
    return float(mean), float(100 * deviation / mean), float(100 * (weights @ speeds**3 / mean**3 - 1))
