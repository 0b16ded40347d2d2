"""Correcting the modelled wind by masts: one factor for the city, and perhaps a smooth local one.

The logarithm of measured over modelled is a Gaussian process: an error that the city shares, one that fades with
distance, and each mast's own. So the factor is drawn towards 1 when the masts are few, or their own errors large.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

REACHES = (0.0, 500.0, 1500.0, 4000.0)  # m over which a local correction fades. 0 is none.
_LOCAL_ERROR = 0.1
_FEWEST_FOR_LOCAL = 6
_CLEAR_GAIN = 0.85  # a local correction must cut the leave-one-out error to this


class MastResiduals(NamedTuple):
    """Each mast's place as x + iy, the logarithm of measured over modelled, and its own standard error in that."""

    places: np.ndarray
    ratios: np.ndarray
    errors: np.ndarray

    def without(self, index: int) -> "MastResiduals":
        return MastResiduals(*(np.delete(column, index) for column in self))


class Correction(NamedTuple):
    residuals: MastResiduals
    prior: float  # the shared standard error before the masts
    reach: float

    def _local(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        apart = np.abs(first[..., None] - second)
        return _LOCAL_ERROR**2 * np.exp(-0.5 * (apart / self.reach) ** 2) if self.reach else 0 * apart

    def _weights(self, values: np.ndarray) -> np.ndarray:
        places, _, errors = self.residuals
        return np.linalg.solve(self.prior**2 + self._local(places, places) + np.diag(errors**2), values)

    @property
    def city_factor(self) -> float:
        return math.exp(self.prior**2 * self._weights(self.residuals.ratios).sum())

    @property
    def shared_error(self) -> float:
        """The city's standard error after the masts. It grows again if they disagree more than their errors allow."""
        _, ratios, _ = self.residuals
        left = self.prior**2 - self.prior**4 * self._weights(np.ones(len(ratios))).sum()
        surprise = max(ratios @ self._weights(ratios) / len(ratios), 1.0)
        return min(math.sqrt(max(left, 0) * surprise), self.prior)

    def factors(self, places: np.ndarray) -> np.ndarray:
        """What the modelled wind is multiplied by at each place, given as x + iy in m."""
        local = self._local(places, self.residuals.places) @ self._weights(self.residuals.ratios)
        return self.city_factor * np.exp(local)


def left_out_factors(residuals: MastResiduals, fit: Callable[[MastResiduals], Correction]) -> np.ndarray:
    """The factor at each mast by a `fit` to all the others."""
    return np.array([fit(residuals.without(index)).factors(place) for index, place in enumerate(residuals.places)])


def _left_out_error(correction: Correction) -> float:
    places, ratios, errors = correction.residuals
    inverse = correction._weights(np.eye(len(places)))
    return float(np.average(np.abs(inverse @ ratios / np.diag(inverse)), weights=1 / errors))


def fit_correction(residuals: MastResiduals, prior: float) -> Correction:
    """The correction that the masts support. It has a local part only if that predicts a left-out mast better."""
    plain, *local = (Correction(residuals, prior, reach) for reach in REACHES)
    if len(residuals.places) < _FEWEST_FOR_LOCAL:
        return plain
    best = min(local, key=_left_out_error)
    return best if _left_out_error(best) < _CLEAR_GAIN * _left_out_error(plain) else plain
