"""The range around an estimated mean speed."""

import numpy as np

from citywind.physics.arrays import Values, where

# Mean absolute errors in m/s that Millward-Hopkins et al. (2013) measured at 12 masts.
EXPOSED_ERROR, OVERALL_ERROR, ERROR_WITHOUT_LIDAR = 0.30, 0.41, 0.7
_P90 = 1.2815515655446004  # standard deviations


def measured_error(sheltered: Values, has_lidar: bool) -> Values:
    """The published mean absolute error (m/s) that is nearest to this kind of site."""
    return where(sheltered, OVERALL_ERROR, EXPOSED_ERROR) if has_lidar else ERROR_WITHOUT_LIDAR


def speed_range(
    speed: Values, method_spread: Values, regional_error: Values, mean_absolute_error: Values
) -> tuple[Values, Values]:
    """The speeds exceeded with 90% and with 10% probability, from three independent normal errors.

    `method_spread` and `regional_error` are standard deviations as fractions of the speed.
    """
    variance = speed**2 * (method_spread**2 + regional_error**2) + np.pi / 2 * mean_absolute_error**2
    margin = _P90 * np.sqrt(variance)
    return np.maximum(speed - margin, 0.0), speed + margin
