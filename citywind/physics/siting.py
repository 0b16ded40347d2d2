"""Where on and among buildings a turbine should stand. Lengths are in metres."""

import numpy as np

from citywind.physics.arrays import Values

WAKE_LENGTH = 10.0  # obstacle heights: the far end of the recirculation behind it (Best et al., 2008)
SEARCH_RADIUS = 200.0
LOWEST_EXPOSED_MAST = 2.0


def is_sheltered(hub_height: Values, mast_height: Values, mean_height: Values) -> Values:
    """A hub below the local mean height, or under 2 m above its roof (Millward-Hopkins et al., 2013)."""
    return (hub_height < mean_height) | (mast_height < LOWEST_EXPOSED_MAST)


def flat_roof_clearance(building_width: Values, building_height: Values) -> Values:
    """The depth of the wake over a flat roof. The width is the building's longer side (Best et al., 2008)."""
    w, h = building_width, building_height
    return 0.28 * np.minimum(w ** (7 / 9) * h ** (2 / 9), w ** (5 / 9) * h ** (4 / 9))


def pitched_roof_clearance(roof_depth: Values) -> Values:
    """The height to keep above a ridge: half the rise from eaves to ridge (Best et al., 2008)."""
    return 0.5 * roof_depth
