"""Excess energy content (EEC): the energy in gusts, in percent of that in the 10-minute mean."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, apply, clip

LOWEST_INTENSITY, HIGHEST_INTENSITY = 10.0, 70.0  # where the published fit holds
BURST_SECONDS = 600
_LONGEST_FITTED_RESPONSE = 180.0
_EXCESS_FIT = (4.2, 14, 45, 99, 74)
_LOSS_FIT = (37.681, -233.7, 379.74, -121.66, -75.06, -2.0584, 41.493, 65.304)
_FIT_OF_2015 = (0.00022, 0.019, 0.15, -0.38)


class GustCurve(NamedTuple):
    """EEC at 1 s against rising turbulence intensity, both in percent."""

    turbulence_intensity: Sequence[float]
    excess_energy: Sequence[float]


def _polynomial(coefficients: Sequence[float], x: Values) -> Values:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


def response_loss(response_time: Values) -> Values:
    """The percentage of the 1 s excess energy that a turbine with this response time (s) misses.

    The published fit holds from 2 to 180 s. It is joined to no loss at 1 s, and to total loss at 600 s.
    """
    fitted = _polynomial(_LOSS_FIT, (clip(response_time, 2.0, _LONGEST_FITTED_RESPONSE) - 80.773) / 135.92)
    onset = clip(response_time - 1.0, 0.0, 1.0)
    slow = clip(response_time, _LONGEST_FITTED_RESPONSE, BURST_SECONDS) / _LONGEST_FITTED_RESPONSE
    return onset * fitted + (100 - fitted) * np.log(slow) / np.log(BURST_SECONDS / _LONGEST_FITTED_RESPONSE)


def excess_energy(turbulence_intensity: Values, response_time: Values = 1.0, curve: GustCurve | None = None) -> Values:
    """EEC from turbulence intensity (%) for a response time (s), by Emejeamara and Tomlin's fit or by `curve`.

    Above the fit's range the intensity is held. Below it, EEC falls to 0 with the square of the intensity.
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
    """The cubic fit of Emejeamara et al. (2015). The intensity (%) is that seen at the response time."""
    return _polynomial(_FIT_OF_2015, turbulence_intensity)


def burst_statistics(u: np.ndarray, v: np.ndarray, block: int = 1) -> tuple[float, float, float]:
    """Mean speed, turbulence intensity and EEC of one burst of horizontal components, NaN where missing.

    The wind is taken along the burst's mean direction, and first averaged over blocks of `block` samples.
    """
    present = np.flatnonzero(np.isfinite(u + v))
    u, v = u[present], v[present]
    direction = np.arctan2(v.mean(), u.mean())
    along = u * np.cos(direction) + v * np.sin(direction)
    counts = np.bincount(present // block)
    speeds = np.bincount(present // block, along) / np.maximum(counts, 1)
    # Weighting blocks by their samples keeps the mean the same at every response time.
    weights, mean = counts / counts.sum(), along.mean()
    if mean <= 0:
        return 0.0, np.nan, np.nan
    deviation = np.sqrt(weights @ (speeds - mean) ** 2)
    return float(mean), float(100 * deviation / mean), float(100 * (weights @ speeds**3 / mean**3 - 1))
