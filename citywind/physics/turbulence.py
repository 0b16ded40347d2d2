"""Turbulence intensity, in percent, by the six models of Emejeamara and Tomlin's table 1.

Heights are in metres above ground, and speeds in m/s.
"""

from typing import Literal, get_args

import numpy as np

from citywind.physics.arrays import Values
from citywind.physics.profile import Exposure, wind_speed

TurbulenceModel = Literal["roth", "iec", "ishihara", "ds472", "mertens", "esdu"]
TURBULENCE_MODELS: tuple[TurbulenceModel, ...] = get_args(TurbulenceModel)

ROTH_RANGE = (0.8, 6.3)  # of height over effective height
_EARTH_ROTATION = 7.2921e-5  # rad/s
_LOWEST_LATITUDE = 5.0  # ESDU scales with the Coriolis parameter, which vanishes at the equator


def roth(height: Values, effective_height: Values) -> Values:
    """Roth (2000), fitted to cities for 0.8 < z/hmeff < 6.3."""
    return 100 * (0.259 + 0.582 * np.exp(-0.943 * height / effective_height))


def _normal_turbulence(speed: Values, alpha: float, beta: float) -> Values:
    return 18 * (0.75 + 1.28 * alpha + (3.8 + 1.28 * beta) / speed)


def iec(speed: Values) -> Values:
    """The normal turbulence model of IEC 61400."""
    return _normal_turbulence(speed, 0.0, 1.4)


def ishihara(speed: Values) -> Values:
    """The IEC model with Ishihara's constants."""
    return _normal_turbulence(speed, 0.27, 2.7)


def ds472(height: Values, roughness_length: Values) -> Values:
    """The Danish standard DS 472, held to 100% close to the ground."""
    return 100 / np.log(np.maximum(height / roughness_length, np.e))


def mertens(height: Values, roughness_length: Values, displacement_height: Values) -> Values:
    """Mertens: DS 472 above the displacement height, with z at least 1.5 d."""
    return ds472(np.maximum(height, 1.5 * displacement_height) - displacement_height, roughness_length)


def esdu(height: Values, speed: Values, roughness_length: Values, effective_height: Values, latitude: Values) -> Values:
    """ESDU 85020, with Roth's friction velocity. `latitude` is in degrees."""
    coriolis = 2 * _EARTH_ROTATION * np.sin(np.radians(np.maximum(np.abs(latitude), _LOWEST_LATITUDE)))
    friction = speed * (0.094 + 0.353 * np.exp(-0.946 * height / effective_height))
    eta = np.maximum(1 - 6 * coriolis * height / friction, 0.0)
    shape = (0.538 + 0.09 * np.log(np.maximum(height / roughness_length, 1.0))) ** (eta**16)
    rossby = np.maximum(friction / (coriolis * roughness_length), 1.0)
    return 100 * 7.5 * eta * friction * shape / ((1 + 0.156 * np.log(rossby)) * speed)


def turbulence_intensity(
    height: Values, exposure: Exposure, model: TurbulenceModel = "roth", latitude: Values = 50.0
) -> Values:
    """Turbulence intensity at `height` by any of the models. Only ESDU uses the latitude."""
    match model:
        case "roth":
            return roth(height, exposure.effective_height)
        case "iec":
            return iec(wind_speed(height, exposure))
        case "ishihara":
            return ishihara(wind_speed(height, exposure))
        case "ds472":
            return ds472(height, exposure.roughness_length)
        case "mertens":
            return mertens(height, exposure.roughness_length, exposure.displacement_height)
        case "esdu":
            speed = wind_speed(height, exposure)
            return esdu(height, speed, exposure.roughness_length, exposure.effective_height, latitude)
    raise ValueError(f"Unknown turbulence model {model!r}. Choose from {', '.join(TURBULENCE_MODELS)}.")
