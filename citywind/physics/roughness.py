"""Displacement height and roughness length from the form of the obstacles.

Heights are in metres. Densities are areas per unit of ground area.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from citywind.physics.arrays import Values, clip, ratio, where
from citywind.physics.constants import OPEN_ROUGHNESS, VON_KARMAN

RoughnessMethod = Literal["mh", "macdonald", "kanda", "raupach", "rule-of-thumb"]
ROUGHNESS_METHODS: tuple[RoughnessMethod, ...] = get_args(RoughnessMethod)

SPARSEST, DENSEST = 0.03, 0.75  # plan area densities between which the methods hold
MOST_FRONTAL = 0.6  # above this frontal area density the height-variability fit runs away
_DRAG_COEFFICIENT = 1.2
_TINY = 1e-6
_OPEN_HEIGHT = 1.4
_WOODLAND_ROUGHNESS = 0.95


class Roughness(NamedTuple):
    """The aerodynamic description of a surface, in metres."""

    displacement_height: Values
    roughness_length: Values
    effective_height: Values


class Morphology(NamedTuple):
    """The obstacles of an area. `tree_share` is the part of their plan area that is trees."""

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
    """The closed form of the Millward-Hopkins model, which allows for unequal heights.

    The effective height is that of the uniform array with the same d and z0.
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
    """Macdonald et al. (1998), for staggered or square arrays of one height."""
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
    """Kanda et al. (2013), which corrects Macdonald's method for tall and unequal buildings."""
    x = np.minimum(ratio(height_deviation + mean_height, max_height), 1.0)
    y = plan_area_density * ratio(height_deviation, mean_height)
    displacement = max_height * (-0.17 * x**2 + (1.29 * plan_area_density**0.36 + 0.17) * x)
    uniform = macdonald(plan_area_density, frontal_area_density, mean_height).roughness_length
    return with_effective_height(displacement, uniform * (20.21 * y**2 - 0.77 * y + 0.71), mean_height)


def raupach(frontal_area_density: Values, mean_height: Values) -> Roughness:
    """Raupach (1994), from frontal area alone."""
    x = np.sqrt(15 * np.maximum(frontal_area_density, _TINY))
    exposed = -np.expm1(-x) / x
    friction = np.minimum(np.sqrt(0.003 + 0.3 * frontal_area_density), 0.3)
    roughness = mean_height * exposed * np.exp(-VON_KARMAN / friction + 0.193)
    return with_effective_height(mean_height * (1 - exposed), roughness, mean_height)


def rule_of_thumb(mean_height: Values) -> Roughness:
    """d = 0.7 hm and z0 = 0.1 hm."""
    return with_effective_height(0.7 * mean_height, 0.1 * mean_height, mean_height)


def is_open(form: Morphology) -> Values:
    return form.plan_area_density < SPARSEST


def is_woodland(form: Morphology) -> Values:
    return (form.plan_area_density > DENSEST) & (form.tree_share > 0.5)


def surface_roughness(form: Morphology, method: RoughnessMethod = "mh") -> Roughness:
    """The roughness of any surface: the method where it holds, open terrain below, woodland or its limit above.

    No surface comes out smoother than open terrain.
    """
    plan = clip(form.plan_area_density, SPARSEST, DENSEST)
    frontal, height, deviation = form.frontal_area_density, form.mean_height, form.height_deviation
    match method:
        case "mh":
            built = millward_hopkins(plan, frontal, height, deviation)
        case "macdonald":
            built = macdonald(plan, frontal, height)
        case "kanda":
            built = kanda(plan, frontal, height, deviation, form.max_height)
        case "raupach":
            built = raupach(frontal, height)
        case "rule-of-thumb":
            built = rule_of_thumb(height)
        case _:
            raise ValueError(f"Unknown roughness method {method!r}. Choose from {', '.join(ROUGHNESS_METHODS)}.")
    open_terrain = Roughness(0.0, OPEN_ROUGHNESS, _OPEN_HEIGHT)
    woodland = Roughness(2 / 3 * height, _WOODLAND_ROUGHNESS, height)
    displacement, roughness, effective = (
        where(is_open(form), if_open, where(is_woodland(form), if_wooded, if_built))
        for if_open, if_wooded, if_built in zip(open_terrain, woodland, built, strict=True)
    )
    return with_effective_height(displacement, np.maximum(roughness, OPEN_ROUGHNESS), effective)
