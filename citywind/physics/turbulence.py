"""Turbulence intensity, in percent, by the six models of Emejeamara and Tomlin's table 1.

Heights are in metres above ground, and speeds in m/s.
"""

import inspect
from collections.abc import Callable, Mapping

import numpy as np

from citywind.physics.arrays import Values, call_by_name
from citywind.physics.profile import Exposure, wind_speed

ROTH_RANGE = (0.8, 6.3)  # of height over effective height
_EARTH_ROTATION = 7.2921e-5  # rad/s
_LOWEST_LATITUDE = 5.0  # ESDU scales with the Coriolis parameter, which vanishes at the equator


def roth(height: Values, effective_height: Values) -> Values:
    """Roth's fit to cities, which holds for 0.8 < z/hmeff < 6.3.

        T.I. = 0.259 + 0.582 exp(−0.943 z/hmeff)

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    effective_height
        hmeff, the top of the canopy, in m: over 0.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Roth (2000), as Emejeamara and Tomlin, table 1, row 1.

    Examples
    --------
    >>> print(f"{roth(20, 10):.2f}")
    34.73
    """
    return 100 * (0.259 + 0.582 * np.exp(-0.943 * height / effective_height))


def _normal_turbulence(speed: Values, alpha: float, beta: float) -> Values:
    return 18 * (0.75 + 1.28 * alpha + (3.8 + 1.28 * beta) / speed)


def iec(speed: Values) -> Values:
    """The normal turbulence model of IEC 61400.

        T.I. = 0.18 (0.75 + 1.28 α + (3.8 + 1.28 β)/U), with α = 0 and β = 1.4

    Parameters
    ----------
    speed
        Mean wind speed, in m/s: over 0.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1, row 2.

    Examples
    --------
    >>> print(f"{iec(5.592):.1f}")
    31.5
    """
    return _normal_turbulence(speed, 0.0, 1.4)


def ishihara(speed: Values) -> Values:
    """The IEC model with Ishihara's constants, α = 0.27 and β = 2.7.

    Parameters
    ----------
    speed
        Mean wind speed, in m/s: over 0.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1, row 5.

    Examples
    --------
    >>> print(f"{ishihara(7.256):.1f}")
    37.7
    """
    return _normal_turbulence(speed, 0.27, 2.7)


def ds472(height: Values, roughness_length: Values) -> Values:
    """The Danish standard DS 472: T.I. = 1/ln(z/z0), held to 100% close to the ground.

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    roughness_length
        z0, in m: over 0.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1, row 4.

    Examples
    --------
    >>> print(f"{ds472(10, 1):.1f}")
    43.4
    """
    return 100 / np.log(np.maximum(height / roughness_length, np.e))


def mertens(height: Values, roughness_length: Values, displacement_height: Values) -> Values:
    """Mertens's model: T.I. = 1/ln((z − d)/z0), with z at least 1.5 d.

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    roughness_length
        z0, in m: over 0.
    displacement_height
        d, in m: 0 or more.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1, row 6, and equation 13.

    Examples
    --------
    >>> print(f"{mertens(15, 1, 5):.1f}")
    43.4
    """
    return ds472(np.maximum(height, 1.5 * displacement_height) - displacement_height, roughness_length)


def esdu(height: Values, speed: Values, roughness_length: Values, effective_height: Values, latitude: Values) -> Values:
    """ESDU 85020, with Roth's friction velocity.

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    speed
        Mean wind speed, in m/s: over 0.
    roughness_length
        z0, in m: over 0.
    effective_height
        hmeff, the top of the canopy, in m: over 0.
    latitude
        In degrees, from −90 to 90. It is taken as at least 5° from the equator.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1, row 3, and equation 12.

    Examples
    --------
    >>> print(esdu(20, 4, 1, 10, 50) > esdu(60, 4, 1, 10, 50))
    True
    """
    coriolis = 2 * _EARTH_ROTATION * np.sin(np.radians(np.maximum(np.abs(latitude), _LOWEST_LATITUDE)))
    friction = speed * (0.094 + 0.353 * np.exp(-0.946 * height / effective_height))
    eta = np.maximum(1 - 6 * coriolis * height / friction, 0.0)
    shape = (0.538 + 0.09 * np.log(np.maximum(height / roughness_length, 1.0))) ** (eta**16)
    rossby = np.maximum(friction / (coriolis * roughness_length), 1.0)
    return 100 * 7.5 * eta * friction * shape / ((1 + 0.156 * np.log(rossby)) * speed)


# A model's parameters are `height`, `speed`, `latitude`, or fields of Exposure.
TURBULENCE_MODELS: Mapping[str, Callable[..., Values]] = {
    "roth": roth,
    "iec": iec,
    "ishihara": ishihara,
    "ds472": ds472,
    "mertens": mertens,
    "esdu": esdu,
}


def turbulence_intensity(height: Values, exposure: Exposure, model: str = "roth", latitude: Values = 50.0) -> Values:
    """Turbulence intensity by any of the models.

    Parameters
    ----------
    height
        Height above the ground, in m: over 0.
    exposure
        The place and direction, as an `Exposure`.
    model
        One of roth, iec, ishihara, ds472, mertens and esdu.
    latitude
        In degrees, from −90 to 90. Only ESDU uses it.

    Returns
    -------
    Turbulence intensity, in percent.

    Source
    ------
    Emejeamara and Tomlin, table 1.

    Examples
    --------
    >>> place = Exposure(5, 8, 0.712, 10, 0.25, 0, 6, 0.7, 5000)
    >>> print(f"{turbulence_intensity(10, place):.2f}")
    48.57
    """
    return intensity_by(model, height, exposure, latitude, lambda: wind_speed(height, exposure))


def intensity_by(
    model: str, height: Values, exposure: Exposure, latitude: Values, speed: Callable[[], Values]
) -> Values:
    """The T.I. in percent by a named model. `speed` is called only if that model needs a speed."""
    if model not in TURBULENCE_MODELS:
        raise ValueError(f"Unknown turbulence model {model!r}. Choose from {', '.join(TURBULENCE_MODELS)}.")
    offered = {"height": height, "latitude": latitude, **exposure._asdict()}
    if "speed" in inspect.signature(TURBULENCE_MODELS[model]).parameters:
        offered["speed"] = speed()
    return call_by_name(TURBULENCE_MODELS[model], offered)
