"""Mean wind against height over a city, in neutral air (Emejeamara and Tomlin, equations 1-4).

Heights are in metres above ground, and speeds in m/s.
"""

from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, clip
from citywind.physics.constants import OPEN_ROUGHNESS, REFERENCE_HEIGHT, REGIONAL_HEIGHT

_DEEPEST_BOUNDARY_LAYER = 500.0


class Exposure(NamedTuple):
    """All that sets the wind profile of one place in one direction.

    `regional_wind_speed` is the long-term mean at 10 m over open terrain. `height_variability` is σ/hm, at most 1.
    `edge_distance` is the distance in metres to the upwind edge of the city.
    """

    regional_wind_speed: Values
    displacement_height: Values
    roughness_length: Values
    effective_height: Values
    frontal_area_density: Values
    height_variability: Values
    fetch_displacement_height: Values
    fetch_roughness_length: Values
    edge_distance: Values


def log_law(height: Values, from_height: Values, roughness_length: Values, displacement_height: Values = 0.0) -> Values:
    """The speed at `height` as a multiple of the speed at `from_height`, over one surface."""
    return np.log((height - displacement_height) / roughness_length) / np.log(
        (from_height - displacement_height) / roughness_length
    )


def canopy_decay(height: Values, canopy_height: Values, frontal_area_density: Values) -> Values:
    """The speed at `height` as a multiple of the speed at the canopy top; 1 above it (Macdonald, 2000)."""
    return np.exp(9.6 * frontal_area_density * (np.minimum(height / canopy_height, 1.0) - 1))


def regional_wind_speed(speed: Values, height: Values, roughness_length: Values) -> Values:
    """Carry a mean measured at `height` over another surface to 10 m over open terrain, by way of 200 m."""
    aloft = speed * log_law(REFERENCE_HEIGHT, height, roughness_length)
    return aloft / log_law(REFERENCE_HEIGHT, REGIONAL_HEIGHT, OPEN_ROUGHNESS)


def blending_height(
    effective_height: Values, fetch_displacement_height: Values, fetch_roughness_length: Values
) -> Values:
    """The height above which the wind feels the fetch, and no longer the neighbourhood."""
    return np.maximum(np.maximum(2 * effective_height, fetch_displacement_height + 10 * fetch_roughness_length), 10.0)


def boundary_layer_height(edge_distance: Values, fetch_roughness_length: Values) -> Values:
    """The depth of the urban boundary layer by Elliott's formula, at most 500 m."""
    growth = 0.65 - 0.03 * np.log(fetch_roughness_length / OPEN_ROUGHNESS)
    depth = growth * fetch_roughness_length * (edge_distance / fetch_roughness_length) ** 0.8
    return np.minimum(depth, _DEEPEST_BOUNDARY_LAYER)


def wind_speed(height: Values, exposure: Exposure) -> Values:
    """The long-term mean speed at `height`.

    Four layers each scale the speed at their top: open country aloft, the fetch, the neighbourhood and the canopy.
    """
    fetch = exposure.fetch_roughness_length, exposure.fetch_displacement_height
    local = exposure.roughness_length, exposure.displacement_height
    canopy = exposure.effective_height
    blending = blending_height(canopy, exposure.fetch_displacement_height, exposure.fetch_roughness_length)
    top = np.maximum(boundary_layer_height(exposure.edge_distance, exposure.fetch_roughness_length), blending)
    return (
        exposure.regional_wind_speed
        * log_law(np.maximum(height, top), REGIONAL_HEIGHT, OPEN_ROUGHNESS)
        * log_law(clip(height, blending, top), top, *fetch)
        * log_law(clip(height, canopy, blending), blending, *local)
        * canopy_decay(height, canopy, exposure.frontal_area_density * (1 - exposure.height_variability))
    )
