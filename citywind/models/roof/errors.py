"""The roof model's errors: the one that a city shares, and each hub's own."""

import math

import numpy as np

from citywind.models.city import City
from citywind.models.roof.constants import FITTED
from citywind.physics.uncertainty import EXTRUSION_FACTOR, P90, error_of_the_mean, range_around, roof_error

# Our assumption: a height from a global grid is off by 40%, and near the roofs the wind goes with its square root.
_ESTIMATED_HEIGHT_ERROR = 0.2
WAKE_DOUBT = 1.0  # m by which the top of a wake may lie higher or lower than the model has it


def shared_error(city: City) -> float:
    """The standard error that all roofs share, as a share of the speed."""
    usual = math.hypot(city.options.wind_error / 100, FITTED.errors.district_error)
    return city.correction.shared_error if city.correction and city.correction.is_confirmed else usual


def own_error(city: City, unsheltered: np.ndarray, speed_ratios: np.ndarray, masts: np.ndarray) -> np.ndarray:
    """Each hub's own standard error in m/s, from values of (hub, sector) and the masts in m."""
    by_sector = roof_error(unsheltered, speed_ratios, masts[:, None], FITTED.errors)
    error = error_of_the_mean(by_sector, city.rose.frequency, FITTED.errors.sector_correlation)
    if city.options.has_lidar:
        return error
    of_heights = _ESTIMATED_HEIGHT_ERROR * math.sqrt(city.options.estimated_heights / 100)
    return np.hypot(EXTRUSION_FACTOR * error, of_heights * city.rose.weighted(unsheltered * speed_ratios))


def widened(errors: np.ndarray, falls: np.ndarray) -> np.ndarray:
    """Standard errors that are large enough for the range to hold these falls, which lie a short step from each hub."""
    return np.maximum(errors, falls / P90)


def speed_range(city: City, speeds: np.ndarray, own_errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The P90 and the P10 of each hub's mean speed, in m/s."""
    return range_around(speeds, own_errors, shared_error(city))


def counted_speeds(city: City, speeds: np.ndarray) -> list[np.ndarray]:
    """The speeds behind a count, and behind its low and high ends. A roof's own error averages out of a count."""
    margin = min(P90 * shared_error(city), 1.0)
    return [speeds, speeds * (1 - margin), speeds * (1 + margin)]
