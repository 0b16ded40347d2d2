"""Where on and among buildings a turbine should stand. Lengths are in metres."""

import math

import numpy as np

from citywind.physics.arrays import Values

WAKE_LENGTH = 10.0  # obstacle heights: the far end of the recirculation behind it (Best et al., 2008)
SEARCH_RADIUS = 200.0
WAKE_REACH = 140.0  # how far the roof model follows the wake of a single obstacle
LOWEST_EXPOSED_MAST = 2.0
TIP_CLEARANCE = 0.5  # that we ask for between a blade and the roof. Local rules may ask for more.
FALL_DISTANCE = 1.1  # tip heights between a free-standing mast and any building
DESIGN_TURBULENCE = 18.0  # percent, at 15 m/s: what IEC 61400-2 designs every class of small turbine for


def is_sheltered(hub_height: Values, mast_height: Values, mean_height: Values) -> Values:
    """Whether a hub is below the local mean height, or under 2 m above its roof.

    Parameters
    ----------
    hub_height
        Above the ground, in m.
    mast_height
        Above the roof, in m.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.

    Returns
    -------
    True or False.

    Source
    ------
    Millward-Hopkins et al. (2013), in its validation against masts.

    Examples
    --------
    >>> is_sheltered(hub_height=8, mast_height=3, mean_height=10)
    True
    """
    return (hub_height < mean_height) | (mast_height < LOWEST_EXPOSED_MAST)


def flat_roof_clearance(building_width: Values, building_height: Values) -> Values:
    """The depth of the wake over a flat roof: 0.28 min(W^(7/9) H^(2/9), W^(5/9) H^(4/9)).

    Parameters
    ----------
    building_width
        W, its longer side, in m: over 0.
    building_height
        H, in m: over 0.

    Returns
    -------
    The height to keep above the roof, in m.

    Source
    ------
    Best et al. (2008), part 1, section 7.

    Examples
    --------
    >>> print(f"{flat_roof_clearance(10, 10):.2f}")
    2.80
    """
    w, h = building_width, building_height
    return 0.28 * np.minimum(w ** (7 / 9) * h ** (2 / 9), w ** (5 / 9) * h ** (4 / 9))


def pitched_roof_clearance(roof_depth: Values) -> Values:
    """Half the rise of a pitched roof.

    Parameters
    ----------
    roof_depth
        The rise from eaves to ridge, in m: 0 or more.

    Returns
    -------
    The height to keep above the ridge, in m.

    Source
    ------
    Best et al. (2008), part 1, section 7.

    Examples
    --------
    >>> pitched_roof_clearance(4)
    2.0
    """
    return 0.5 * roof_depth


def shortest_mast(rotor_diameter: float) -> float:
    """The lowest height of the hub above the roof at which the blades clear it, rounded up to a tenth of a metre."""
    return math.ceil(10 * (rotor_diameter / 2 + TIP_CLEARANCE) - 1e-6) / 10


def clears_the_roof(mast: Values, rotor_diameter: float) -> Values:
    """Whether the blades clear the roof on a mast of this height. The shortest mast passes, despite rounding."""
    return mast >= rotor_diameter / 2 + TIP_CLEARANCE - 1e-6
