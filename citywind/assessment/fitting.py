"""Whether a rotor fits on a building."""

import numpy as np
import shapely

_SLACK = 0.995  # so that a rotor as wide as its roof fits, despite rounding


def hold_the_rotor(outlines: np.ndarray, rotor_diameter: float | None) -> np.ndarray:
    """Whether each footprint has room for a circle as wide as the rotor. Any does if the rotor's size is not known."""
    radius = _SLACK * (rotor_diameter or 0) / 2
    # No footprint is narrower than its area over its perimeter, and that settles nearly all of them quickly.
    holds = shapely.area(outlines) >= radius * shapely.length(outlines)
    holds[~holds] = ~shapely.is_empty(shapely.buffer(outlines[~holds], -radius))
    return holds
