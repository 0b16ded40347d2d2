"""Sums per cell, from which the morphology of any region is pooled exactly."""

from collections.abc import Sequence

import numpy as np

from citywind.physics.arrays import ratio
from citywind.physics.roughness import Morphology

VALID_AREA, OBSTACLE_AREA, BUILDING_AREA, HEIGHT_SUM, SQUARE_SUM, MAX_HEIGHT, FRONTAL_AREA = range(7)
"""The layers of an array of sums, in m² and m. From FRONTAL_AREA on there is a layer for each sector."""


def morphology(sums: Sequence[np.ndarray]) -> Morphology:
    """The morphology that the sums describe. They are layers as `by_sector` gives them."""
    mean = ratio(sums[HEIGHT_SUM], sums[OBSTACLE_AREA])
    variance = ratio(sums[SQUARE_SUM], sums[OBSTACLE_AREA]) - mean**2
    return Morphology(
        plan_area_density=ratio(sums[OBSTACLE_AREA], sums[VALID_AREA]),
        frontal_area_density=ratio(np.maximum(sums[-1], 0), sums[VALID_AREA]),
        mean_height=mean,
        height_deviation=np.sqrt(np.where(variance > 1e-9 * mean**2, variance, 0)),
        max_height=sums[MAX_HEIGHT],
        tree_share=ratio(sums[OBSTACLE_AREA] - sums[BUILDING_AREA], sums[OBSTACLE_AREA]),
    )


def by_sector(sums: np.ndarray) -> list[np.ndarray]:
    """The layers with the sector as a last axis, which has length 1 for all but the frontal area."""
    return [*sums[:FRONTAL_AREA, ..., None], np.moveaxis(sums[FRONTAL_AREA:], 0, -1)]
