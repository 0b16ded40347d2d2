"""Simulating one direction, until the mean wind at the hub has settled."""

import math
from typing import NamedTuple

import numpy as np

from citywind.errors import RunError
from citywind.messages import Message
from citywind.progress import stop_if_cancelled
from citywind.simulation.domain import Domain
from citywind.simulation.inflow import Approach, Inflow
from citywind.simulation.lattice import Lattice

TOP_SPEED = 0.12  # cells in a step, of the fastest inflow: low enough for the air to be nearly incompressible
SLOWEST_PACE = 0.5  # of that speed: the wind higher up flushes even a sheltered site at least so fast
_SAMPLE_EVERY = 25  # steps
_PASSES_IN_A_LAP = 2  # of the air through the box
_BATCHES_IN_A_LAP = 6  # each is then several eddies long, so that their means are nearly independent
SETTLED = 0.04  # the standard error of the hub's mean, as a share of it, at which averaging stops


class Effort(NamedTuple):
    """The passes of the air through the box before averaging, and the most laps of averaging.

    `work` is the most cells times steps that one direction may cost, if citywind chooses the cell.
    """

    spin_up: float
    laps: int
    work: float

    @property
    def passes(self) -> float:
        return self.spin_up + self.laps * _PASSES_IN_A_LAP


THOROUGH = Effort(spin_up=1, laps=2, work=1.6e10)
QUICK = Effort(spin_up=0.75, laps=1, work=2.2e9)


class Means(NamedTuple):
    """The first three are (x, y, z) on the lattice. The speed is horizontal, as a cup reads it."""

    speed: np.ndarray  # m/s
    deviation: np.ndarray  # m/s, of that speed
    velocity: np.ndarray  # m/s, with the component first
    hub_error: float  # the standard error of the mean at the hub, as a share of it
    steps: int


def _means(sums: np.ndarray, samples: int, unit: float, hub_error: float, steps: int) -> Means:
    *velocity, speed, square = sums / samples
    deviation = np.sqrt(np.maximum(square - speed**2, 0))
    return Means(unit * speed, unit * deviation, unit * np.array(velocity), hub_error, steps)


def _diverged(direction: float) -> RunError:
    return RunError(
        Message(
            "The simulation of the wind from {direction:g}° diverged. Try another {--resolution} or {--radius}.",
            direction=direction,
        )
    )


def simulate_direction(domain: Domain, approach: Approach, hub_height: float, effort: Effort) -> Means:
    """The means over a domain, for a hub at its site that is `hub_height` m above the ground."""
    size = domain.size
    length, _, levels = domain.shape
    heights = np.arange(levels) - 0.5 - domain.solid[0, :, None]
    unit = float(approach.speed_at(heights * size.cell).max()) / TOP_SPEED
    pace = max(float(approach.speed_at(hub_height)) / unit, SLOWEST_PACE * TOP_SPEED)
    samples = math.ceil(_PASSES_IN_A_LAP * length / pace / _BATCHES_IN_A_LAP / _SAMPLE_EVERY)
    spin_up = round(effort.spin_up * length / pace)
    inflow = Inflow(approach, heights, size.cell, unit, _PASSES_IN_A_LAP * length)
    # The first lap of gusts reaches the site just as the averaging starts.
    start = size.upwind - pace * spin_up
    lattice = Lattice(*domain.cells(), inflow.filling(length, start))

    def advance(steps: int, sums: np.ndarray | None = None) -> None:
        for step in range(steps):
            stop_if_cancelled()
            lattice.advance(inflow.after(start + pace * lattice.time), None if step % _SAMPLE_EVERY else sums)
        if lattice.has_diverged():
            raise _diverged(domain.direction)

    advance(spin_up)
    sums = lattice.new_sums()
    hub_level = max(math.ceil((hub_height - domain.floor) / size.cell), domain.solid[size.upwind, size.beside] + 1)
    totals = [0.0]
    for _ in range(effort.laps):
        for _ in range(_BATCHES_IN_A_LAP):
            advance(samples * _SAMPLE_EVERY, sums)
            totals.append(float(sums[3, size.upwind, size.beside, hub_level]))
        batches = np.diff(totals)
        error = float(batches.std(ddof=1) / math.sqrt(len(batches)) / max(batches.mean(), 1e-9))
        if error <= SETTLED:
            break
    return _means(sums, len(batches) * samples, unit, error, lattice.time)
