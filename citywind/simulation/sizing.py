"""Choosing a site's domain and cell, and foreseeing what they cost."""

import math
import time

import numpy as np

from citywind.errors import InputError
from citywind.messages import Message
from citywind.simulation.averaging import SLOWEST_PACE, TOP_SPEED, Effort
from citywind.simulation.domain import Size
from citywind.simulation.ground import Ground
from citywind.simulation.lattice import Lattice

SURVEYED = 100.0  # m around a site, whose obstacles set the size
_RADII = 60.0, 100.0  # m: the least and the most that is chosen
_RADIUS_IN_HEIGHTS = 5  # of the site or of its taller neighbours
_HEADROOM = 30.0  # m of air above the hub, at least
_CELLS = (0.75, 1, 1.25, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 5, 6, 8, 10, 15, 20, 30)  # m
_MOST_CELLS = 20_000_000  # which take about 4 GB, and hours for each direction
_FEWEST_ACROSS = 8  # cells in the radius


def work_of(size: Size, passes: float, pace: float = SLOWEST_PACE) -> float:
    """Cells times steps, if the wind at the hub is the share `pace` of that at the top."""
    shape = size.shape()
    return math.prod(shape) * passes * shape[0] / (pace * TOP_SPEED)


def choose_size(ground: Ground, hub_height: float, effort: Effort, radius: float | None, cell: float | None) -> Size:
    """A domain that holds what shelters the hub, with the finest cell that the effort can afford."""
    standing = np.maximum(ground.columns.buildings, ground.columns.trees)
    tall = float(np.percentile(standing[standing > 0], 90)) if standing.any() else 0.0
    tallest = float((ground.columns.relief + standing).max())
    radius = radius or float(np.clip(_RADIUS_IN_HEIGHTS * max(tall, hub_height), *_RADII))
    # A far taller neighbour may reach the lid. The wind then goes round it, as it would at the hub's height anyway.
    top = max(hub_height + max(_HEADROOM, hub_height / 2), min(max(2.5 * tall, tallest + 15), hub_height + 70))
    # A hub that stands clear of its neighbours has nearly the wind of the top, and needs fewer steps.
    is_clear = hub_height > 2 * float(standing.mean()) + 40
    pace = 0.8 if is_clear else SLOWEST_PACE
    affordable = (side for side in _CELLS if work_of(Size(radius, top, side), effort.passes, pace) <= effort.work)
    size = Size(radius, top, cell or next(affordable, _CELLS[-1]))
    if (cells := math.prod(size.shape())) > _MOST_CELLS:
        raise InputError(
            Message(
                "A radius of {radius:g} m at {cell:g} m makes {cells:,} cells, and the most is {most:,}. Give a "
                "smaller {--radius}, or a larger {--resolution}.",
                radius=radius,
                cell=size.cell,
                cells=cells,
                most=_MOST_CELLS,
            )
        )
    if radius < _FEWEST_ACROSS * size.cell:
        raise InputError(
            Message(
                "Cells of {cell:g} m are too coarse for a radius of {radius:g} m. Give a {--resolution} of "
                "{most:.3g} m or less, or a larger {--radius}.",
                radius=radius,
                cell=size.cell,
                most=radius / _FEWEST_ACROSS,
            )
        )
    return size


def cells_a_second() -> float:
    """This machine's speed on one core, from a short trial."""
    shape = 96, 96, 40
    lattice = Lattice(np.zeros(shape), np.zeros(shape), np.zeros((3, *shape)))
    lattice.advance()  # which may have to compile
    start = time.perf_counter()
    for _ in range(20):
        lattice.advance()
    return 20 * math.prod(shape) / (time.perf_counter() - start)
