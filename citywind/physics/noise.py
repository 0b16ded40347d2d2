"""A turbine's noise at a neighbour, by the method of the BWEA Small Wind Turbine Performance and Safety Standard.

The sound spreads over a hemisphere, and nothing absorbs or screens it. Levels are in dB(A), and distances in m.
"""

import numpy as np

from citywind.physics.arrays import Values

_NEAREST = 1.0  # m: no level is worked out closer than this


def sound_level(sound_power: Values, distance: Values) -> Values:
    """The sound pressure level at a distance: Lw − 10 log(2π r²)."""
    return sound_power - 10 * np.log10(2 * np.pi * np.maximum(distance, _NEAREST) ** 2)


def quiet_distance(sound_power: float, limit: float) -> float:
    """The distance at which the level has fallen to the limit."""
    return float(np.sqrt(10 ** ((sound_power - limit) / 10) / (2 * np.pi)))
