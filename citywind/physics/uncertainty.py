"""The range around an estimated mean speed."""

import math
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, where

# Mean absolute errors in m/s that Millward-Hopkins et al. (2013) measured at 12 masts.
EXPOSED_ERROR = 0.30
OVERALL_ERROR = 0.41
ERROR_WITHOUT_LIDAR = 0.7
EXTRUSION_FACTOR = ERROR_WITHOUT_LIDAR / OVERALL_ERROR  # by which their error grew with extruded footprints
_NEAR_A_ROOF = 10.0  # m: the mast on which the part of the error that comes from the roof is halved
P90 = 1.2815515655446004  # standard deviations
# The normal distribution as a table, since importing scipy for it would slow every run.
_SCORES = np.linspace(-6, 6, 2401)
_CHANCES = np.array([math.erfc(-score / math.sqrt(2)) / 2 for score in _SCORES.tolist()]).round(8)


def measured_error(sheltered: Values, has_lidar: bool) -> Values:
    """The published mean absolute error (m/s) that is nearest to this kind of site."""
    return where(sheltered, OVERALL_ERROR, EXPOSED_ERROR) if has_lidar else ERROR_WITHOUT_LIDAR


def speed_range(
    speed: Values, method_spread: Values, regional_error: Values, mean_absolute_error: Values
) -> tuple[Values, Values]:
    """The published model's range, from three independent normal errors.

    Parameters
    ----------
    speed
        Mean wind speed, in m/s: over 0.
    method_spread
        The standard deviation among roughness methods, as a fraction of the speed.
    regional_error
        That of the regional wind, as a fraction.
    mean_absolute_error
        Of the rest, in m/s: 0 or more.

    Returns
    -------
    The speeds, in m/s, that are exceeded with 90% and with 10% probability.

    Source
    ------
    Ours. The errors at masts are those of Millward-Hopkins et al. (2013).

    Examples
    --------
    >>> print(f"{speed_range(5, 0, 0.1, 0)[1]:.2f}")
    5.64
    """
    variance = speed**2 * (method_spread**2 + regional_error**2) + np.pi / 2 * mean_absolute_error**2
    margin = P90 * np.sqrt(variance)
    return np.maximum(speed - margin, 0.0), speed + margin


class ErrorConstants(NamedTuple):
    """Standard errors of the roof model, as shares of a speed."""

    open_error: float  # of any hub
    near_error: float  # that a hub close over its roof adds
    wake_error: float  # and that the edge of a wake adds
    district_error: float  # that all the hubs of a district share
    sector_correlation: float = 1.0  # between one hub's errors in different sectors


def roof_error(unsheltered: Values, speed_ratio: Values, mast: Values, constants: ErrorConstants) -> Values:
    """The standard error that belongs to one hub alone, in the unit of the `unsheltered` speed between the wakes.

    It is largest where wakes take half of the wind, and least on a tall `mast`, in m over the roof or the ground.
    """
    ratio = np.minimum(speed_ratio, 1.0)
    nearness = _NEAR_A_ROOF / (_NEAR_A_ROOF + np.maximum(mast, 0))
    steady = (constants.open_error + constants.near_error * nearness) * ratio
    return unsheltered * (steady + constants.wake_error * 4 * ratio * (1 - ratio))


def range_around(speeds: np.ndarray, own_errors: np.ndarray, shared_error: float) -> tuple[np.ndarray, np.ndarray]:
    """The P90 and the P10 in m/s, from each hub's own standard error in m/s and the one that all share, as a share."""
    margin = P90 * np.hypot(own_errors, shared_error * speeds)
    return np.maximum(speeds - margin, 0), speeds + margin


def error_of_the_mean(errors: np.ndarray, frequency: np.ndarray, correlation: float) -> np.ndarray:
    """The standard error of a mean over the rose, from each sector's. They partly cancel, unless `correlation` is 1."""
    parts = errors * frequency.astype(errors.dtype)
    return np.sqrt(correlation * parts.sum(axis=-1) ** 2 + (1 - correlation) * (parts**2).sum(axis=-1))


def chance_of_reaching(target: float, speed: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The probability that a mean speed is `target` or more. It is normal on each side, by its P90 or P10."""
    scores = (speed - target) / np.maximum(_deviation(speed, low, high, speed > target), 1e-9)
    return np.interp(scores, _SCORES, _CHANCES)


def _deviation(speed: np.ndarray, low: np.ndarray, high: np.ndarray, is_below: np.ndarray | bool) -> np.ndarray:
    """The standard error below or above a speed. It is never less below, though the P90 may be cut off at 0."""
    return np.maximum(high - speed, (speed - low) * is_below) / P90


def speed_at_score(score: float, speed: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The mean speed if the estimate is off by so many standard errors."""
    return np.maximum(speed + score * _deviation(speed, low, high, score < 0), 0)


SCORES = np.array([-4, -3, -2.5, -2, -P90, -0.85, -0.4, 0, 0.4, 0.85, P90, 2, 2.5, 3, 4])
"""Standard errors from an estimate, at which a result is worked out to find its odds."""


def chance_of_at_least(needed: Values, results: np.ndarray) -> np.ndarray:
    """The probability of `needed` or more, from the results at each of SCORES, which is their first axis.

    The results may rise and fall again, as a turbine's energy does with the wind.
    """
    spare = results - needed
    before, after = spare[:-1], spare[1:]
    starts, ends = SCORES[:-1, None], SCORES[1:, None]
    crossings = starts + (ends - starts) * np.clip(before / np.where(before == after, 1, before - after), 0, 1)
    below_start, below_crossing, below_end = (np.interp(at, _SCORES, _CHANCES) for at in (starts, crossings, ends))
    within = (before >= 0) * (below_crossing - below_start) + (after >= 0) * (below_end - below_crossing)
    return within.sum(axis=0) + (spare[0] >= 0) * below_start[0] + (spare[-1] >= 0) * (1 - below_end[-1])
