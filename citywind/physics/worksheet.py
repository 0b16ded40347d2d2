"""Popovac's worksheet for the wind over one building."""

from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values
from citywind.physics.profile import log_law


class RooftopWind(NamedTuple):
    """The worksheet's steps: lengths in metres, and the speed in m/s at `separation_height` above the roof."""

    roughness_length: Values
    displacement_height: Values
    boundary_layer_height: Values
    separation_height: Values
    correction_factor: Values
    wind_speed: Values


def rooftop_wind(
    *,
    wind: Values,
    wind_height: Values,
    wind_roughness: Values,
    height: Values,
    width: Values,
    length: Values,
    spacing: Values,
    mean_height: Values,
    plan_area_density: Values,
    edge_distance: Values,
) -> RooftopWind:
    """The wind over a building, from a station's mean `wind` (m/s) and the district around it.

    `width` is across the wind, `length` along it, and `spacing` the gap to the next building upwind, in metres.
    """
    roughness = 0.08 * plan_area_density * mean_height
    displacement = mean_height - 4.3 * roughness * (1 - plan_area_density)
    layer = 0.28 * roughness * (edge_distance / roughness) ** 0.8
    exposed = height - displacement
    effective_width = np.minimum(exposed, width) ** 0.66 * np.maximum(exposed, width) ** 0.33
    separation = 0.28 * effective_width**0.66 * (length / 2) ** 0.33
    correction = displacement**0.292 / (spacing**0.044 * height**0.248)
    aloft = wind * log_law(layer, wind_height, wind_roughness)
    speed = aloft * log_law(height + separation, layer, roughness, displacement) / correction
    return RooftopWind(roughness, displacement, layer, separation, correction, speed)
