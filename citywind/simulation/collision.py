"""The time step of a large-eddy simulation by the lattice Boltzmann method, in compiled loops.

The lattice is D3Q19. The collision is regularised (Latt and Chopard, 2006) and incompressible (He and Luo, 1997), and
has Smagorinsky's viscosity. Lengths are in cells and times in steps. Three things make it fast:

- Populations are 16-bit integers, less their weights. Sums of them are exact, so mass and momentum are conserved.
- Each population is a ring of all the cells, in the order (x, y, z). Streaming only moves the ring's start.
- A block of cells is reduced to its ten moments in one small array, so that every loop runs in vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, int16

from citywind.physics.compiled.jit import float_loop, inlined

AIR, OPEN, SLIP, SOLID = range(4)
"""The kinds of cell. An OPEN cell keeps the ambient pressure, so that air can leave or enter there. A SOLID cell sends
the air back. A SLIP cell is a floor or a lid along which the air slides."""

_AXES = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
_DIAGONALS = [(1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1)]
VELOCITIES = np.array([(0, 0, 0), *(np.multiply(step, sign) for step in _AXES + _DIAGONALS for sign in (1, -1))])
WEIGHTS = np.array([12] + [2] * 6 + [1] * 12) / 36
SCALE = float32(2**16)  # whole steps in a density or a speed of 1, so no speed may reach 0.5
SUMS = 5  # of the velocity's three components, of the horizontal speed, and of its square

_PER_STEP = 1 / SCALE
_BLOCK = 1024
# Where each moment starts in a block's array. The last three hold the momentum of the diagonal populations.
_MASS, _X, _Y, _Z, _XX, _YY, _ZZ, _XY, _XZ, _YZ, _EVEN, _ODD_X, _ODD_Y, _ODD_Z = range(0, 14 * _BLOCK, _BLOCK)
_FLUX = _XX - _X  # from a component of the momentum to its flux along the same axis
_ODD = _ODD_X - _X
_FIRST_XY, _FIRST_XZ, _FIRST_YZ = 7, 11, 15  # the first of the four populations in each plane
_OPEN_STRESS = float32(-0.5)  # the share of its stress that an open cell keeps, which makes it viscous


class Physics(NamedTuple):
    """In lattice units. `force` drives all the air along x."""

    viscosity: float
    smagorinsky: float
    force: float


class Cells(NamedTuple):
    """The lattice, flattened. In each step, the air in each of the `rough` cells loses its drag times speed squared."""

    rings: np.ndarray  # (population, cell)
    kinds: np.ndarray
    rough: np.ndarray  # in rising order
    drags: np.ndarray


# Numba widens whole numbers at every operation. Cutting each result back lets a vector hold 16 of them, and not 4.
@float_loop
def _plus(first: int16, second: int16) -> int16:
    return int16(first + second)


@float_loop
def _minus(first: int16, second: int16) -> int16:
    return int16(first - second)


@inlined
def _run(rings: np.ndarray, places: np.ndarray, population: int) -> np.ndarray:
    """One population of a block's cells."""
    return rings[population, places[population] :]


@inlined
def _gather_axis(forth: np.ndarray, back: np.ndarray, block: np.ndarray, count: int, axis: int) -> None:
    for cell in range(count):
        both = _plus(forth[cell], back[cell])
        block[axis + cell] = _minus(forth[cell], back[cell])
        block[axis + _FLUX + cell] = both
        block[_MASS + cell] = _plus(block[_MASS + cell], both)


@inlined
def _gather_plane(
    rings: np.ndarray, places: np.ndarray, block: np.ndarray, count: int, first: int, axes: tuple[int, int, int]
) -> None:
    """Adds the four diagonal populations of one plane. `axes` has its two components and its shear."""
    a, b, shear = axes
    both_forth = _run(rings, places, first)
    both_back = _run(rings, places, first + 1)
    a_forth = _run(rings, places, first + 2)
    b_forth = _run(rings, places, first + 3)
    for cell in range(count):
        alike = _plus(both_forth[cell], both_back[cell])
        unlike = _plus(a_forth[cell], b_forth[cell])
        along = _minus(both_forth[cell], both_back[cell])
        across = _minus(a_forth[cell], b_forth[cell])
        mass = _plus(alike, unlike)
        block[_MASS + cell] = _plus(block[_MASS + cell], mass)
        block[a + cell] = _plus(block[a + cell], _plus(along, across))
        block[b + cell] = _plus(block[b + cell], _minus(along, across))
        block[a + _FLUX + cell] = _plus(block[a + _FLUX + cell], mass)
        block[b + _FLUX + cell] = _plus(block[b + _FLUX + cell], mass)
        block[shear + cell] = _minus(alike, unlike)


@float_loop
def _gather(rings: np.ndarray, places: np.ndarray, block: np.ndarray, count: int) -> None:
    """Fills the block with the mass, the momentum and the momentum flux of its cells."""
    at_rest = _run(rings, places, 0)
    for cell in range(count):
        block[_MASS + cell] = at_rest[cell]
    _gather_axis(_run(rings, places, 1), _run(rings, places, 2), block, count, _X)
    _gather_axis(_run(rings, places, 3), _run(rings, places, 4), block, count, _Y)
    _gather_axis(_run(rings, places, 5), _run(rings, places, 6), block, count, _Z)
    _gather_plane(rings, places, block, count, _FIRST_XY, (_X, _Y, _XY))
    _gather_plane(rings, places, block, count, _FIRST_XZ, (_X, _Z, _XZ))
    _gather_plane(rings, places, block, count, _FIRST_YZ, (_Y, _Z, _YZ))


@float_loop
def _whole(value: float32) -> np.int32:
    return np.int32(np.rint(value))


@float_loop
def _apply_forces(
    block: np.ndarray, rough: np.ndarray, drags: np.ndarray, first: int, force: float, dither: float
) -> None:
    """A force may be less than one whole step of momentum. The `dither` changes with time, so it acts on average."""
    for index in range(len(rough)):
        cell = rough[index] - first
        x, y, z = float32(block[_X + cell]), float32(block[_Y + cell]), float32(block[_Z + cell])
        slowing = float32(1) - drags[index] * np.sqrt(x * x + y * y + z * z) * _PER_STEP
        block[_X + cell] = _whole(x * slowing + dither)
        block[_Y + cell] = _whole(y * slowing + dither)
        block[_Z + cell] = _whole(z * slowing + dither)
    push = int16(_whole(force * SCALE + dither))
    if push:
        for cell in range(_BLOCK):
            block[_X + cell] = _plus(block[_X + cell], push)


@float_loop
def _collide(block: np.ndarray, kinds: np.ndarray, physics: Physics) -> None:
    """Relaxes the stress, and leaves in the block what each moment adds to a diagonal population."""
    relaxation = 0.5 + 3 * physics.viscosity
    laminar = float32(1 - 1 / relaxation)
    # Smagorinsky's viscosity is far less than the relaxation time, so its effect is linear in the stress.
    per_stress = float32(4.5 * 2**0.5 * physics.smagorinsky**2 / relaxation**3 / SCALE)
    for cell in range(len(kinds)):
        x, y, z = float32(block[_X + cell]), float32(block[_Y + cell]), float32(block[_Z + cell])
        u, v, w = x * _PER_STEP, y * _PER_STEP, z * _PER_STEP
        xx = float32(block[_XX + cell]) - x * u
        yy = float32(block[_YY + cell]) - y * v
        zz = float32(block[_ZZ + cell]) - z * w
        xy = float32(block[_XY + cell]) - x * v
        xz = float32(block[_XZ + cell]) - x * w
        yz = float32(block[_YZ + cell]) - y * w
        pressure = (xx + yy + zz) * float32(1 / 3)  # dropping it from the stress damps sound
        xx, yy, zz = xx - pressure, yy - pressure, zz - pressure
        stress = np.sqrt(xx * xx + yy * yy + zz * zz + float32(2) * (xy * xy + xz * xz + yz * yz))
        is_air = kinds[cell] == AIR
        kept = laminar + per_stress * stress if is_air else _OPEN_STRESS
        mass = block[_MASS + cell] if is_air else int16(0)
        xx, yy, zz = kept * xx + x * u, kept * yy + y * v, kept * zz + z * w
        block[_MASS + cell] = mass
        block[_EVEN + cell] = _whole((float32(mass) - float32(1.5) * (xx + yy + zz)) * float32(1 / 36))
        block[_ODD_X + cell] = _whole(x * float32(1 / 12))
        block[_ODD_Y + cell] = _whole(y * float32(1 / 12))
        block[_ODD_Z + cell] = _whole(z * float32(1 / 12))
        block[_XX + cell] = _whole(xx * float32(1 / 8))
        block[_YY + cell] = _whole(yy * float32(1 / 8))
        block[_ZZ + cell] = _whole(zz * float32(1 / 8))
        block[_XY + cell] = _whole((kept * xy + x * v) * float32(1 / 4))
        block[_XZ + cell] = _whole((kept * xz + x * w) * float32(1 / 4))
        block[_YZ + cell] = _whole((kept * yz + y * w) * float32(1 / 4))


@inlined
def _scatter_axis(forth: np.ndarray, back: np.ndarray, block: np.ndarray, kinds: np.ndarray, axis: int) -> None:
    """These two populations take the momentum that the diagonal ones leave, so that rounding loses none."""
    for cell in range(len(kinds)):
        momentum = _minus(block[axis + cell], int16(8 * block[axis + _ODD + cell]))
        even = _plus(block[_EVEN + cell], block[axis + _FLUX + cell])
        new_forth = _plus(_plus(even, even), int16(momentum >> 1))
        new_back = _minus(new_forth, momentum)
        block[_MASS + cell] = _minus(block[_MASS + cell], _plus(new_forth, new_back))
        old_forth, old_back = forth[cell], back[cell]
        is_wall = kinds[cell] >= SLIP
        forth[cell] = old_back if is_wall else new_forth
        back[cell] = old_forth if is_wall else new_back


@inlined
def _scatter_plane(
    rings: np.ndarray, places: np.ndarray, block: np.ndarray, kinds: np.ndarray, first: int, axes: tuple[int, int, int]
) -> None:
    a, b, shear = axes
    both_forth = _run(rings, places, first)
    both_back = _run(rings, places, first + 1)
    a_forth = _run(rings, places, first + 2)
    b_forth = _run(rings, places, first + 3)
    for cell in range(len(kinds)):
        even = _plus(block[_EVEN + cell], _plus(block[a + _FLUX + cell], block[b + _FLUX + cell]))
        alike = _plus(even, block[shear + cell])
        unlike = _minus(even, block[shear + cell])
        along = _plus(block[a + _ODD + cell], block[b + _ODD + cell])
        across = _minus(block[a + _ODD + cell], block[b + _ODD + cell])
        block[_MASS + cell] = _minus(block[_MASS + cell], int16(4 * even))
        new = _plus(alike, along), _minus(alike, along), _plus(unlike, across), _minus(unlike, across)
        old = both_forth[cell], both_back[cell], a_forth[cell], b_forth[cell]
        is_wall = kinds[cell] >= SLIP
        slides = (b == _Z) & (kinds[cell] == SLIP)
        both_forth[cell] = (old[2] if slides else old[1]) if is_wall else new[0]
        both_back[cell] = (old[3] if slides else old[0]) if is_wall else new[1]
        a_forth[cell] = (old[0] if slides else old[3]) if is_wall else new[2]
        b_forth[cell] = (old[1] if slides else old[2]) if is_wall else new[3]


@float_loop
def _scatter(rings: np.ndarray, places: np.ndarray, block: np.ndarray, kinds: np.ndarray) -> None:
    """Writes the block's populations. The one at rest takes the mass that the others leave."""
    _scatter_axis(_run(rings, places, 1), _run(rings, places, 2), block, kinds, _X)
    _scatter_axis(_run(rings, places, 3), _run(rings, places, 4), block, kinds, _Y)
    _scatter_axis(_run(rings, places, 5), _run(rings, places, 6), block, kinds, _Z)
    _scatter_plane(rings, places, block, kinds, _FIRST_XY, (_X, _Y, _XY))
    _scatter_plane(rings, places, block, kinds, _FIRST_XZ, (_X, _Z, _XZ))
    _scatter_plane(rings, places, block, kinds, _FIRST_YZ, (_Y, _Z, _YZ))
    at_rest = _run(rings, places, 0)
    for cell in range(len(kinds)):
        old, new = at_rest[cell], block[_MASS + cell]
        at_rest[cell] = old if kinds[cell] >= SLIP else new


@float_loop
def _add_to_sums(block: np.ndarray, sums: np.ndarray, first: int, count: int) -> None:
    for axis in range(3):
        components = block[_X + axis * _BLOCK :]
        totals = sums[axis, first:]
        for cell in range(count):
            totals[cell] += float32(components[cell]) * _PER_STEP
    speeds = sums[3, first:]
    squares = sums[4, first:]
    for cell in range(count):
        u, v = float32(block[_X + cell]) * _PER_STEP, float32(block[_Y + cell]) * _PER_STEP
        speeds[cell] += np.sqrt(u * u + v * v)
        squares[cell] += u * u + v * v


@float_loop
def _let_in(block: np.ndarray, inlet: np.ndarray, first: int, count: int) -> None:
    """Gives the block's cells the inlet's velocity, and the momentum flux of that velocity alone."""
    for cell in range(min(count, inlet.shape[1] - first)):
        u, v, w = inlet[0, first + cell], inlet[1, first + cell], inlet[2, first + cell]
        for moment, value in enumerate((u, v, w, u * u, v * v, w * w, u * v, u * w, v * w)):
            block[_X + moment * _BLOCK + cell] = _whole(value * SCALE)


@float_loop
def step(
    cells: Cells, places: np.ndarray, physics: Physics, dither: float, inlet: np.ndarray, sums: np.ndarray
) -> None:
    """Takes every cell through one step. `places` has where each ring now holds the first cell.

    The lattice's first cells take the velocities of `inlet`, which is (component, cell). The velocities before the
    step are added to `sums`, which is (SUMS, cell). Either may have no cells.
    """
    rings, kinds, rough, drags = cells
    total = len(kinds)
    block = np.empty(_ODD_Z + _BLOCK, int16)
    first = 0
    while first < total:
        count = min(_BLOCK, total - first, total - places.max())  # a block ends where any ring does
        in_block = slice(np.searchsorted(rough, first), np.searchsorted(rough, first + count))
        _gather(rings, places, block, count)
        _let_in(block, inlet, first, count)
        if sums.size:
            _add_to_sums(block, sums, first, count)
        _apply_forces(block, rough[in_block], drags[in_block], first, physics.force, dither)
        _collide(block, kinds[first : first + count], physics)
        _scatter(rings, places, block, kinds[first : first + count])
        first += count
        for population in range(len(places)):
            places[population] = (places[population] + count) % total
