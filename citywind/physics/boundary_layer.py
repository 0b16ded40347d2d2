"""The wind over a neighbourhood, as a boundary layer that is marched downwind through the drag of its obstacles.

    U ∂U/∂x = ∂/∂z (ν ∂U/∂z) − a U²
    U ∂e/∂x = ∂/∂z (ν ∂e/∂z) + √Cμ (ν (∂U/∂z)² − e^1.5 / l),     ν = l √e

`a` is the drag per metre of wind, and `e` is the turbulent energy times √Cμ, which makes it the stress where the flow
is in balance. Speeds are in friction velocities of open country. Every array has the layer as its first axis.
compiled/march.py does the same as `march_step`, in compiled loops.
"""

from typing import NamedTuple

import numpy as np

from citywind.physics.arrays import Values
from citywind.physics.constants import OPEN_ROUGHNESS, REGIONAL_HEIGHT, VON_KARMAN

LAYERS = 20
_LAYER_SCALE = 10.0  # m: with the growth, the lowest layer is 2.3 m deep and the highest ends at 618 m
_LAYER_GROWTH = 1.23
EDGES = _LAYER_SCALE * (_LAYER_GROWTH ** np.arange(LAYERS + 1) - 1)
CENTRES = (EDGES[1:] + EDGES[:-1]) / 2
DEPTHS = np.diff(EDGES)
GAPS = np.diff(CENTRES)
LOG_MEANS = GAPS / np.diff(np.log(CENTRES))  # the heights between layers at which the log law is exact
OPEN_FRICTION = VON_KARMAN / float(np.log(REGIONAL_HEIGHT / OPEN_ROUGHNESS))  # u* over the wind at 10 m
ROOT_C_MU = 0.3  # of the k-ε model
CUP_EXCESS = 1.9**2  # (σv/u*)²: gusts from the side add this times e to the square of the speed that a cup reads
SIDEWAYS = 1 / 8  # of the difference between neighbours passes in a step: a wake spreads about as a sector does
TRUNK_SHARE = 0.25  # of a tree's height, which is open under its crown


class MarchConstants(NamedTuple):
    """The fitted constants of the march. Only `foliage_drag` has a unit, which is per m."""

    wall_drag: float  # the force on a wall is this times its area times U²
    foliage_drag: float
    foliage_edge: float  # what the outline of a crown adds, as a share of a wall
    drag_damping: float  # how strongly drag shortens the mixing length
    roof_damping: float  # and how strongly roofs do


class Air(NamedTuple):
    """The mean wind along the march, and `e`."""

    speed: np.ndarray
    energy: np.ndarray


def open_country_speed(height: Values) -> Values:
    """The log law as a share of the wind at 10 m. Within 0.4 m of the ground it falls to 0 along its tangent."""
    lowest = float(np.e) * OPEN_ROUGHNESS
    shape = np.log(np.maximum(height, lowest) / OPEN_ROUGHNESS) * np.clip(height / lowest, 0, 1)
    return shape / float(np.log(REGIONAL_HEIGHT / OPEN_ROUGHNESS))


def open_country(columns: int) -> Air:
    """The air over open country, as (layer, column)."""
    speed = np.log(CENTRES / OPEN_ROUGHNESS) / VON_KARMAN
    return Air(np.repeat(speed[:, None], columns, axis=1), np.ones((LAYERS, columns)))


def ground_drag(roughness_length: Values) -> Values:
    """The ground's stress over the squared speed of the lowest layer, for a roughness length in m."""
    return (VON_KARMAN / np.log(CENTRES[0] / roughness_length)) ** 2


def layer_of(height: np.ndarray) -> np.ndarray:
    """The place of heights in m among the layers' centres, from 0 to LAYERS − 1. It is linear in ln z between them."""
    return np.interp(np.log(np.maximum(height, CENTRES[0])), np.log(CENTRES), np.arange(LAYERS)).astype(np.float32)


def at_heights(profiles: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Interpolates the last axis of `profiles`, which is the layer, to the last axis of `heights` in m."""
    places = layer_of(heights)
    below = np.minimum(places.astype(int), LAYERS - 2)
    below = below.reshape((1,) * (profiles.ndim - below.ndim) + below.shape)
    lower, upper = (np.take_along_axis(profiles, below + step, axis=-1) for step in (0, 1))
    return lower + (places - below).astype(np.float32) * (upper - lower)


def _mixing_length(drag: np.ndarray, roofs: np.ndarray, constants: MarchConstants) -> np.ndarray:
    """The mixing length grows upward as κz, and each layer's obstacles shorten it. That replaces a displacement
    height.
    """
    lengths = np.empty_like(drag)
    length = 0.0
    for layer, rise in enumerate(np.diff(CENTRES, prepend=0)):
        damping = constants.drag_damping * drag[layer] * DEPTHS[layer] + constants.roof_damping * roofs[layer]
        lengths[layer] = length = (length + VON_KARMAN * rise) / (1 + damping)
    return lengths


def _carried(
    old: np.ndarray, advection: np.ndarray, viscosity: np.ndarray, sink: np.ndarray, source: Values
) -> np.ndarray:
    """One implicit step of advection and vertical diffusion, by Thomas's algorithm. The top layer keeps its value."""
    below, above = np.zeros_like(old), np.zeros_like(old)
    below[1:-1] = (viscosity / (GAPS * DEPTHS[1:])[:, None])[:-1]
    above[:-1] = viscosity / (GAPS * DEPTHS[:-1])[:, None]
    diagonal = advection + below + above + sink
    new = advection * old + source
    diagonal[-1] = 1
    new[-1] = old[-1]
    for layer in range(1, LAYERS):
        share = below[layer] / diagonal[layer - 1]
        diagonal[layer] -= share * above[layer - 1]
        new[layer] += share * new[layer - 1]
    for layer in reversed(range(LAYERS - 1)):
        new[layer] = (new[layer] + above[layer] * new[layer + 1]) / diagonal[layer]
    return new


def march_step(
    air: Air, drag: np.ndarray, roofs: np.ndarray, ground: Values, length: Values, constants: MarchConstants
) -> Air:
    """The air `length` m further on, in columns that do not feel each other.

    `drag` is per m, and `roofs` is the share of the ground that has a roof at each layer's floor. Both are (layer,
    column). `ground` is from `ground_drag`.
    """
    mixing_length = _mixing_length(drag, roofs, constants)
    viscosity = np.sqrt(air.energy) * mixing_length
    per_height = viscosity / CENTRES[:, None]
    between = (per_height[1:] + per_height[:-1]) / 2 * LOG_MEANS[:, None]

    sink = drag * air.speed
    sink[0] += ground * air.speed[0] / DEPTHS[0]
    speed = _carried(air.speed, air.speed / length, between, sink, 0)

    stress = between * np.diff(speed, axis=0) / GAPS[:, None]
    stress = np.vstack([ground * speed[0] ** 2, (stress[1:] + stress[:-1]) / 2, stress[-1]])
    production = ROOT_C_MU * stress**2 / viscosity
    dissipation = ROOT_C_MU * np.sqrt(air.energy) / mixing_length
    return Air(speed, _carried(air.energy, speed / length, between, dissipation, production))


def spread_sideways(air: Air, is_active: np.ndarray) -> Air:
    """Neighbouring columns exchange air, if both are active. What one gains, the other loses."""
    fluxes = (SIDEWAYS * (is_active[1:] & is_active[:-1]) * np.diff(field, axis=1) for field in air)
    return Air(*(field + np.diff(flux, axis=1, prepend=0, append=0) for field, flux in zip(air, fluxes, strict=True)))


def relative_to_open_country(air: Air) -> np.ndarray:
    """As (2, layer, column): the speed that a cup reads, and the size of the gusts, each over that in open country."""
    cup, open_cup = (np.sqrt(state.speed**2 + CUP_EXCESS * state.energy) for state in (air, open_country(1)))
    return np.array([cup / open_cup, np.sqrt(air.energy)])
