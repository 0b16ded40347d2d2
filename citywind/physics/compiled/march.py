"""`march_step` and `spread_sideways` of boundary_layer.py, in place and in single precision.

Each inner loop runs across the columns, so that the compiler can take eight at a time.
"""

import numpy as np

from citywind.physics.boundary_layer import (
    CENTRES,
    DEPTHS,
    GAPS,
    LAYERS,
    LOG_MEANS,
    ROOT_C_MU,
    SIDEWAYS,
    MarchConstants,
)
from citywind.physics.compiled.jit import float_loop
from citywind.physics.constants import VON_KARMAN

_ZERO, _HALF, _ONE, _ROOT_C_MU, _SIDEWAYS = np.array([0, 0.5, 1, ROOT_C_MU, SIDEWAYS], np.float32)
_DEPTHS, _PER_CENTRE, _GROWTH = np.array([DEPTHS, 1 / CENTRES, VON_KARMAN * np.diff(CENTRES, prepend=0)], np.float32)
_CONDUCTANCE = (LOG_MEANS / GAPS / 2).astype(np.float32)


@float_loop
def _solve(values: np.ndarray, diagonal: np.ndarray, conductance: np.ndarray) -> None:
    """Adds the vertical diffusion and solves for the new `values`, in place. `conductance[n]` lies below layer n."""
    columns = values.shape[1]
    for layer in range(LAYERS - 1):
        per_depth = _ONE / _DEPTHS[layer]
        lower = max(layer - 1, 0)
        # After this the diagonal holds the share of the layer above that each layer takes.
        for column in range(columns):
            below, above = conductance[layer, column] * per_depth, conductance[layer + 1, column] * per_depth
            inverse = _ONE / (diagonal[layer, column] + above + below * (_ONE - diagonal[lower, column]))
            values[layer, column] = (values[layer, column] + below * values[lower, column]) * inverse
            diagonal[layer, column] = above * inverse
    for layer in range(LAYERS - 2, -1, -1):
        for column in range(columns):
            values[layer, column] += diagonal[layer, column] * values[layer + 1, column]


@float_loop
def march_step(
    speed: np.ndarray, energy: np.ndarray, forcing: np.ndarray, length: np.ndarray, constants: MarchConstants
) -> None:
    """`forcing` has the rows of the drag, then those of the roofs, then the ground's. `length` is by column."""
    columns = speed.shape[1]
    drag = forcing[:LAYERS]
    roofs = forcing[LAYERS:]
    ground = forcing[2 * LAYERS]
    mixing = np.zeros_like(speed)
    viscosity = np.empty_like(speed)
    diagonal = np.empty_like(speed)
    conductance = np.zeros_like(speed)
    per_length = _ONE / length
    for layer in range(LAYERS):
        lower = max(layer - 1, 0)
        by_drag = constants.drag_damping * _DEPTHS[layer]
        for column in range(columns):
            damping = by_drag * drag[layer, column] + constants.roof_damping * roofs[layer, column]
            mixing[layer, column] = (mixing[lower, column] + _GROWTH[layer]) / (_ONE + damping)
        for column in range(columns):
            viscosity[layer, column] = np.sqrt(energy[layer, column]) * mixing[layer, column]
    for layer in range(LAYERS - 1):
        on_ground = _ZERO if layer else _ONE / _DEPTHS[0]
        for column in range(columns):
            both = viscosity[layer, column] * _PER_CENTRE[layer] + viscosity[layer + 1, column] * _PER_CENTRE[layer + 1]
            conductance[layer + 1, column] = both * _CONDUCTANCE[layer]
        for column in range(columns):
            old = speed[layer, column]
            diagonal[layer, column] = old * (per_length[column] + drag[layer, column] + on_ground * ground[column])
            speed[layer, column] = old * old * per_length[column]
    _solve(speed, diagonal, conductance)

    stress = np.empty(columns, np.float32)
    for layer in range(LAYERS - 1):
        if layer:
            for column in range(columns):
                above = conductance[layer + 1, column] * (speed[layer + 1, column] - speed[layer, column])
                below = conductance[layer, column] * (speed[layer, column] - speed[layer - 1, column])
                stress[column] = _HALF * (above + below)
        else:
            for column in range(columns):
                stress[column] = ground[column] * speed[0, column] * speed[0, column]
        for column in range(columns):
            new = speed[layer, column]
            old = energy[layer, column]
            per_viscosity = _ONE / viscosity[layer, column]
            production = stress[column] * stress[column] * per_viscosity
            diagonal[layer, column] = new * per_length[column] + _ROOT_C_MU * old * per_viscosity
            energy[layer, column] = new * per_length[column] * old + _ROOT_C_MU * production
    _solve(energy, diagonal, conductance)


@float_loop
def spread_sideways(field: np.ndarray, is_active: np.ndarray) -> None:
    """Lets neighbouring active columns exchange air, for one field of (layer, column)."""
    flux = np.zeros(field.shape[1] + 1, np.float32)
    for layer in range(LAYERS):
        for column in range(1, field.shape[1]):
            rate = _SIDEWAYS if is_active[column] & is_active[column - 1] else _ZERO
            flux[column] = rate * (field[layer, column] - field[layer, column - 1])
        for column in range(field.shape[1]):
            field[layer, column] += flux[column + 1] - flux[column]
