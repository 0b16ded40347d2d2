"""A box of air on a lattice, which is advanced through time. Lengths are in cells, and times in steps."""

import numpy as np

from citywind.physics.compiled.jit import in_single_precision
from citywind.simulation.collision import SCALE, SLIP, SUMS, VELOCITIES, WEIGHTS, Cells, Physics, step

AIR_PHYSICS = Physics(viscosity=3e-6, smagorinsky=0.12, force=0.0)
_NO_CELLS = np.empty((3, 0), np.float32)
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread most evenly between whole numbers
_FASTEST = 0.4  # cells in a step: the lattice cannot carry more, so a flow that reaches it has diverged


class Lattice:
    """`kinds` and `drags` are (x, y, z), and `velocity` has the component before those.

    The box repeats without end, unless an inlet and OPEN cells part it from its repeats. Air that leaves one side
    enters the other one cell further along x. With `columns`, only that many are kept, which shifts each repeat
    sideways.
    """

    def __init__(
        self,
        kinds: np.ndarray,
        drags: np.ndarray,
        velocity: np.ndarray,
        physics: Physics = AIR_PHYSICS,
        columns: int | None = None,
    ) -> None:
        self.shape = kinds.shape
        self.physics = physics
        self.time = 0
        self._shifts = VELOCITIES @ np.array([kinds[0].size, kinds.shape[2], 1])
        kept = slice(columns and columns * kinds.shape[2])
        kinds = kinds.astype(np.uint8).ravel()[kept]
        drags = drags.ravel()[kept]
        moving = (velocity.reshape(3, -1)[:, kept] * (kinds < SLIP)).astype(np.float32)
        square = (moving**2).sum(axis=0)
        rings = np.empty((len(WEIGHTS), kinds.size), np.int16)
        for ring, weight, direction in zip(rings, WEIGHTS, VELOCITIES, strict=True):
            along = direction.astype(np.float32) @ moving
            ring[:] = np.rint(SCALE * weight * (3 * along + 4.5 * along**2 - 1.5 * square))
        rough = np.flatnonzero(drags)
        self._cells = Cells(rings, kinds, rough, drags[rough].astype(np.float32))

    def new_sums(self) -> np.ndarray:
        """Zeros for `advance` to add to, as (SUMS, x, y, z)."""
        return np.zeros((SUMS, *self.shape), np.float32)

    def advance(self, inlet: np.ndarray | None = None, sums: np.ndarray | None = None) -> None:
        """Takes one step, and adds the velocities before it to `sums`. The `inlet`'s are (component, y, z)."""
        inlet = _NO_CELLS if inlet is None else np.ascontiguousarray(inlet, np.float32).reshape(3, -1)
        sums = _NO_CELLS if sums is None else sums.reshape(SUMS, -1)
        places = -self.time * self._shifts % self._cells.kinds.size
        dither = np.float32(0.98 * (self.time * _GOLDEN % 1 - 0.5))
        step(self._cells, places, in_single_precision(self.physics), dither, inlet, sums)
        self.time += 1

    def mass(self) -> float:
        """All the air, less that of a density of 1 in every cell."""
        return float(self._cells.rings.sum(dtype=np.int64) / SCALE)

    def momentum(self) -> np.ndarray:
        """That of all the air, by component."""
        return VELOCITIES.T @ self._cells.rings.sum(axis=1, dtype=np.int64) / float(SCALE)

    def has_diverged(self) -> bool:
        """Whether a diagonal population is as large as the fastest possible wind would make it."""
        return bool(np.abs(self._cells.rings[-1]).max() > SCALE * WEIGHTS[-1] * 6 * _FASTEST)
