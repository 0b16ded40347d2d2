"""Whether a rotor fits on a building."""

import numpy as np
import shapely

_SLACK = 0.995  # so that a rotor as wide as its roof fits, despite rounding


def hold_the_rotor(outlines: np.ndarray, rotor_diameter: float | None) -> np.ndarray:
    """Whether each footprint has room for a circle as wide as the rotor. Any does if the rotor's size is not known."""
    radius = _SLACK * (rotor_diameter or 0) / 2
    # No footprint is narrower than its area over its perimeter, and that settles nearly all of them quickly.
    areas = shapely.area(outlines)
    holds = areas >= radius * shapely.length(outlines)
    # Most of the rest are too small, or hold the circle around their centre.
    unsure = np.flatnonzero(~holds & (areas >= np.pi * radius**2))
    centres = shapely.centroid(outlines[unsure])
    is_roomy = shapely.distance(centres, shapely.boundary(outlines[unsure])) > radius
    holds[unsure] = is_roomy & shapely.contains(outlines[unsure], centres)
    unsure = unsure[~holds[unsure]]
    holds[unsure] = ~shapely.is_empty(shapely.buffer(outlines[unsure], -radius))
    return holds
