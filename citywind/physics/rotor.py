"""The wind that a whole rotor feels, where the speed changes from its lower tip to its upper one."""

import numpy as np

_EDGES = np.linspace(-1, 1, 6)  # of five level strips of the disc, in radii from the hub

STRIP_OFFSETS = (_EDGES[1:] + _EDGES[:-1]) / 4
"""The height of each strip's middle above the hub, in diameters."""

STRIP_SHARES = np.diff(np.arcsin(_EDGES) + _EDGES * np.sqrt(1 - _EDGES**2)) / np.pi
"""Each strip's share of the swept area."""


def rotor_equivalent_speed(speeds: np.ndarray) -> np.ndarray:
    """The even wind that carries the same power through the disc (IEC 61400-12-1). The first axis is the strip."""
    # A matrix product would round by the number of hubs, and so by the size of the tile.
    return np.cbrt(sum(float(share) * strip * strip * strip for share, strip in zip(STRIP_SHARES, speeds, strict=True)))
