"""The equations. They take numbers, numpy arrays or xarray objects, and import nothing else of citywind."""

from citywind.physics.correlation import linear_regression, variance_ratio
from citywind.physics.energy import (
    PowerCurve,
    annual_energy,
    capacity_factor,
    gust_energy,
    power_density,
    weibull_scale,
    weibull_shape,
)
from citywind.physics.gusts import GustCurve, burst_statistics, excess_energy, excess_energy_2015, response_loss
from citywind.physics.land_use import blended_roughness, land_use_wind_speed
from citywind.physics.profile import Exposure, blending_height, boundary_layer_height, regional_wind_speed, wind_speed
from citywind.physics.roughness import (
    Morphology,
    Roughness,
    kanda,
    macdonald,
    millward_hopkins,
    raupach,
    rule_of_thumb,
    surface_roughness,
)
from citywind.physics.siting import flat_roof_clearance, is_sheltered, pitched_roof_clearance
from citywind.physics.turbulence import ds472, esdu, iec, ishihara, mertens, roth, turbulence_intensity
from citywind.physics.uncertainty import speed_range
from citywind.physics.worksheet import RooftopWind, rooftop_wind

__all__ = [
    "Exposure",
    "GustCurve",
    "Morphology",
    "PowerCurve",
    "RooftopWind",
    "Roughness",
    "annual_energy",
    "blended_roughness",
    "blending_height",
    "boundary_layer_height",
    "burst_statistics",
    "capacity_factor",
    "ds472",
    "esdu",
    "excess_energy",
    "excess_energy_2015",
    "flat_roof_clearance",
    "gust_energy",
    "iec",
    "is_sheltered",
    "ishihara",
    "kanda",
    "land_use_wind_speed",
    "linear_regression",
    "macdonald",
    "mertens",
    "millward_hopkins",
    "pitched_roof_clearance",
    "power_density",
    "raupach",
    "regional_wind_speed",
    "response_loss",
    "rooftop_wind",
    "roth",
    "rule_of_thumb",
    "speed_range",
    "surface_roughness",
    "turbulence_intensity",
    "variance_ratio",
    "weibull_scale",
    "weibull_shape",
    "wind_speed",
]
