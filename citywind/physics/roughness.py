"""Displacement height and roughness length from the form of the obstacles.

Heights are in metres. Densities are areas per unit of ground area.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values, call_by_name, clip, ratio, where
from citywind.physics.constants import OPEN_ROUGHNESS, VON_KARMAN

SPARSEST = 0.03  # the lowest plan area density at which the methods hold
DENSEST = 0.75  # and the highest
MOST_FRONTAL = 0.6  # above this frontal area density the height-variability fit runs away
_DRAG_COEFFICIENT = 1.2
_TINY = 1e-6
_OPEN_HEIGHT = 1.4
_WOODLAND_ROUGHNESS = 0.95


class Roughness(NamedTuple):
    """The aerodynamic description of a surface.

    Parameters
    ----------
    displacement_height
        d, in m: 0 or more.
    roughness_length
        z0, in m: over 0.
    effective_height
        hmeff, the top of the canopy, in m: over 0.
    """

    displacement_height: Values
    roughness_length: Values
    effective_height: Values


class Morphology(NamedTuple):
    """The obstacles of an area.

    Parameters
    ----------
    plan_area_density
        λp, the share of the ground that obstacles cover: 0 to 1.
    frontal_area_density
        λf, the area that faces the wind per area of ground: 0 or more.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.
    height_deviation
        σ, the standard deviation of their height, in m: 0 or more.
    max_height
        The height of the tallest obstacle, in m: at least the mean.
    tree_share
        The part of their plan area that is trees: 0 to 1.
    """

    plan_area_density: Values
    frontal_area_density: Values
    mean_height: Values
    height_deviation: Values
    max_height: Values
    tree_share: Values = 0.0


def height_variability(mean_height: Values, height_deviation: Values) -> Values:
    """σ/hm, held to 1 at most."""
    return np.minimum(ratio(height_deviation, mean_height), 1.0)


def _drag_factor(frontal_area_density: Values) -> Values:
    drag = 0.5 * _DRAG_COEFFICIENT * np.maximum(frontal_area_density, _TINY) / VON_KARMAN**2
    return np.exp(-(drag**-0.5))


def with_effective_height(displacement: Values, roughness: Values, height: Values) -> Roughness:
    """Lift the canopy top far enough above d for the log law to be positive there."""
    return Roughness(displacement, roughness, np.maximum(height, displacement + 1.5 * roughness))


def millward_hopkins(
    plan_area_density: Values, frontal_area_density: Values, mean_height: Values, height_deviation: Values
) -> Roughness:
    """The Millward-Hopkins model, which allows for unequal heights.

        d = hm f(λp) + (0.2375 ln λp + 1.1738) σ
        z0 = hm (1 − f) g(λf) + hm (exp(0.8867 λf) − 1) (σ/hm)^exp(2.3271 λf)

    In the last term λf is held to 0.6 and σ/hm to 1. hmeff is the height of the uniform array with the same d and
    z0.

    Parameters
    ----------
    plan_area_density
        λp, the share of the ground that obstacles cover: 0.03 to 0.75.
    frontal_area_density
        λf, the area that faces the wind per area of ground: 0 or more.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.
    height_deviation
        σ, the standard deviation of their height, in m: 0 or more.

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    The published closed form of the model that Millward-Hopkins et al. (2013) use. Its own paper was not available,
    so no equation number is given.

    Examples
    --------
    >>> print(f"{millward_hopkins(0.25, 0.20, 10, 3).displacement_height:.2f}")
    10.53
    """
    plan = np.maximum(plan_area_density, _TINY)
    rise = 1 - np.exp(-19.2 * plan)
    uniform = where(
        plan >= 0.19,
        (19.2 * plan - rise) / (19.2 * plan * rise),
        (117 * plan + (187.2 * plan**3 - 6.1) * rise) / ((1 + 114 * plan + 187 * plan**3) * rise),
    )
    drag = _drag_factor(frontal_area_density)
    frontal = np.minimum(frontal_area_density, MOST_FRONTAL)
    variability = height_variability(mean_height, height_deviation)
    unevenness = np.expm1(0.8867 * frontal) * variability ** np.exp(2.3271 * frontal)

    displacement = mean_height * uniform + (0.2375 * np.log(plan) + 1.1738) * height_deviation
    roughness = mean_height * ((1 - uniform) * drag + unevenness)
    effective = clip(displacement + roughness / drag, mean_height, 2.5 * mean_height)
    return with_effective_height(displacement, np.maximum(roughness, OPEN_ROUGHNESS), effective)


def macdonald(
    plan_area_density: Values, frontal_area_density: Values, mean_height: Values, *, staggered: bool = True
) -> Roughness:
    """Macdonald's method, for arrays of one height.

        d = hm (1 + A^−λp (λp − 1))
        z0 = (hm − d) exp(−(0.6 β (1 − d/hm) λf / κ²)^−0.5)

    Parameters
    ----------
    plan_area_density
        λp, the share of the ground that obstacles cover: 0.03 to 0.75.
    frontal_area_density
        λf, the area that faces the wind per area of ground: 0 or more.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.
    staggered
        True for a staggered array (A 4.43, β 1), and False for a square one (3.59, 0.55).

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    Macdonald et al. (1998), as Best et al. (2008), part 1, equation 3.

    Examples
    --------
    >>> print(f"{macdonald(0.22, 0.22, 10).roughness_length:.2f}")
    1.29
    """
    packing, drag_correction = (4.43, 1.0) if staggered else (3.59, 0.55)
    exposed = packing**-plan_area_density * (1 - plan_area_density)
    roughness = mean_height * exposed * _drag_factor(drag_correction * exposed * frontal_area_density)
    return with_effective_height(mean_height * (1 - exposed), roughness, mean_height)


def kanda(
    plan_area_density: Values,
    frontal_area_density: Values,
    mean_height: Values,
    height_deviation: Values,
    max_height: Values,
) -> Roughness:
    """Kanda's method, which corrects Macdonald's for tall and unequal buildings.

        d = hmax (−0.17 X² + (1.29 λp^0.36 + 0.17) X), with X = (σ + hm)/hmax
        z0 = z0_Macdonald (20.21 Y² − 0.77 Y + 0.71), with Y = λp σ/hm

    Parameters
    ----------
    plan_area_density
        λp, the share of the ground that obstacles cover: 0.03 to 0.75.
    frontal_area_density
        λf, the area that faces the wind per area of ground: 0 or more.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.
    height_deviation
        σ, the standard deviation of their height, in m: 0 or more.
    max_height
        The height of the tallest obstacle, in m: at least the mean.

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    Kanda et al. (2013). Its paper was not available; the values are checked against those of Urban-PLUMBER.

    Examples
    --------
    >>> print(f"{kanda(0.25, 0.25, 10, 0, 10).displacement_height:.2f}")
    7.83
    """
    x = np.minimum(ratio(height_deviation + mean_height, max_height), 1.0)
    y = plan_area_density * ratio(height_deviation, mean_height)
    displacement = max_height * (-0.17 * x**2 + (1.29 * plan_area_density**0.36 + 0.17) * x)
    uniform = macdonald(plan_area_density, frontal_area_density, mean_height).roughness_length
    return with_effective_height(displacement, uniform * (20.21 * y**2 - 0.77 * y + 0.71), mean_height)


def raupach(frontal_area_density: Values, mean_height: Values) -> Roughness:
    """Raupach's method, from frontal area alone.

        d = hm (1 − (1 − exp(−x))/x), with x = √(15 λf)
        z0 = (hm − d) exp(0.193 − κ / min(√(0.003 + 0.3 λf), 0.3))

    Parameters
    ----------
    frontal_area_density
        λf, the area that faces the wind per area of ground: 0 or more.
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    Raupach (1994), as Best et al. (2008), part 1, section 4.1.

    Examples
    --------
    >>> print(f"{raupach(0.2, 10).displacement_height:.2f}")
    5.25
    """
    x = np.sqrt(15 * np.maximum(frontal_area_density, _TINY))
    exposed = -np.expm1(-x) / x
    friction = np.minimum(np.sqrt(0.003 + 0.3 * frontal_area_density), 0.3)
    roughness = mean_height * exposed * np.exp(-VON_KARMAN / friction + 0.193)
    return with_effective_height(mean_height * (1 - exposed), roughness, mean_height)


def rule_of_thumb(mean_height: Values) -> Roughness:
    """d = 0.7 hm and z0 = 0.1 hm.

    Parameters
    ----------
    mean_height
        hm, the area-weighted mean height of the obstacles, in m: over 0.

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    The customary rule, which has no equation of its own.

    Examples
    --------
    >>> print(f"{rule_of_thumb(10).displacement_height:.2f}")
    7.00
    """
    return with_effective_height(0.7 * mean_height, 0.1 * mean_height, mean_height)


# A method's parameters are fields of Morphology. Add new ones last: results folders keep profiles in this order.
ROUGHNESS_METHODS: Mapping[str, Callable[..., Roughness]] = {
    "mh": millward_hopkins,
    "macdonald": macdonald,
    "kanda": kanda,
    "raupach": raupach,
    "rule-of-thumb": rule_of_thumb,
}


def is_open(form: Morphology) -> Values:
    """Whether so little is covered that it counts as open terrain."""
    return form.plan_area_density < SPARSEST


def is_woodland(form: Morphology) -> Values:
    """Whether so much is covered, mostly by trees, that it counts as woodland."""
    return (form.plan_area_density > DENSEST) & (form.tree_share > 0.5)


def surface_roughness(form: Morphology, method: str = "mh") -> Roughness:
    """The roughness of any surface: the method where it holds, open terrain below, woodland or its limit above.

    No surface comes out smoother than open terrain.

    Parameters
    ----------
    form
        The obstacles, as a `Morphology`.
    method
        One of mh, macdonald, kanda, raupach and rule-of-thumb.

    Returns
    -------
    A `Roughness`: d, z0 and hmeff, in m.

    Source
    ------
    The limits of λp, 0.03 and 0.75, are those of Millward-Hopkins et al. (2013).

    Examples
    --------
    >>> print(f"{surface_roughness(Morphology(0.01, 0.01, 6, 0, 6)).roughness_length:.2f}")
    0.14
    """
    if method not in ROUGHNESS_METHODS:
        raise ValueError(f"Unknown roughness method {method!r}. Choose from {', '.join(ROUGHNESS_METHODS)}.")
    in_range = form._replace(plan_area_density=clip(form.plan_area_density, SPARSEST, DENSEST))
    built = call_by_name(ROUGHNESS_METHODS[method], in_range._asdict())
    height = form.mean_height
    open_terrain = Roughness(0.0, OPEN_ROUGHNESS, _OPEN_HEIGHT)
    woodland = Roughness(2 / 3 * height, _WOODLAND_ROUGHNESS, height)
    displacement, roughness, effective = (
        where(is_open(form), if_open, where(is_woodland(form), if_wooded, if_built))
        for if_open, if_wooded, if_built in zip(open_terrain, woodland, built, strict=True)
    )
    return with_effective_height(displacement, np.maximum(roughness, OPEN_ROUGHNESS), effective)
