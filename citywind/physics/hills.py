"""The wind over hills: linear theory where the flow follows the ground, and a wake where it separates.

Nothing here is fitted to measurements. Best et al. (2008), part 1, section 4.4, describes the theory and its range.
"""

from collections.abc import Callable, Iterator

import numpy as np

from citywind.physics.arrays import Values, clip
from citywind.physics.constants import OPEN_ROUGHNESS, VON_KARMAN
from citywind.physics.profile import log_law

HILL_LEVELS = 5.0 * 2 ** np.arange(8)
"""The heights above ground, in m, at which a hill's effect is worked out."""

STEEPEST = 0.3  # rise over run: on a steeper lee slope the flow separates, and linear theory fails
EDGE_SPREAD = 0.36  # a mixing layer's depth per distance: twice its vorticity thickness (Brown and Roshko, 1974)
SLOWEST = 0.3  # the least share of the wind over flat ground that the theory may give
FASTEST = 2.0  # and the greatest


def _solved(depth_from: Callable[[np.ndarray], np.ndarray], guess: np.ndarray) -> np.ndarray:
    for _ in range(6):
        guess = depth_from(np.log(np.maximum(guess / OPEN_ROUGHNESS, np.e)))
    return guess


def speed_up_spectra(east: np.ndarray, north: np.ndarray) -> Iterator[np.ndarray]:
    """For each of HILL_LEVELS, Δu/U per metre of a wave of terrain with these wavenumbers, in radians per m.

    A wind along (sin θ, cos θ) weights the three parts by sin² θ, 2 sin θ cos θ and cos² θ. The pressure is set by the
    wind in the middle layer, and acts on the slower wind below it, down to the inner layer.
    """
    wavenumber = np.maximum(np.hypot(east, north), 1e-9)
    length = 1 / wavenumber
    inner = _solved(lambda logarithm: 2 * VON_KARMAN**2 * length / logarithm, length / 20)
    middle = _solved(lambda logarithm: length / np.sqrt(logarithm), length / 3)
    pressure = np.stack(np.broadcast_arrays(east * east, east * north, north * north)) / wavenumber
    for height in HILL_LEVELS:
        shear = log_law(np.maximum(middle, height), np.maximum(inner, height), OPEN_ROUGHNESS)
        yield pressure * shear**2 * np.exp(-wavenumber * height)


def separation(horizon: Values) -> Values:
    """The share of the wind that is left where the ground upwind rises to this slope above the hub.

    The wake's edge comes down from the crest at the steepest slope that the flow can follow, and deepens as a
    mixing layer does.
    """
    inside = clip((horizon - STEEPEST) / EDGE_SPREAD + 0.5, 0.0, 1.0)
    return 1 - (1 - SLOWEST) * inside**2 * (3 - 2 * inside)
