"""A west wind over a layout's height raster, on the package's lattice. Buildings and ground are solid cells."""

import numpy as np
from scipy.ndimage import gaussian_filter

from citywind.physics.boundary_layer import TRUNK_SHARE
from citywind.physics.constants import VON_KARMAN
from citywind.simulation.collision import AIR, OPEN, SLIP, SOLID
from citywind.simulation.domain import OPEN_LAYERS
from citywind.simulation.inflow import Approach, Inflow
from citywind.simulation.lattice import Lattice

BULK_SPEED = 0.075  # of the lattice: low enough for the air to be nearly incompressible
SPIN_UP = 0.3  # of the steps
SAMPLE_EVERY = 40
CONTROL_EVERY = 10  # steps between corrections of the force that drives an endless layout
GUST_LAP = 512  # cells


def period_of(shape: tuple[int, ...]) -> int:
    """The pixel at (row, column) of the endless plane is number (column × rows + row) % period.

    Cutting the raster's size down to a multiple of 128 shifts each repeat sideways. With no shift, streaks of fast and
    slow air stand still, and stay in the means.
    """
    return shape[0] * shape[1] // 128 * 128


def stirred_start(buildings: np.ndarray, levels: int) -> np.ndarray:
    """(component, x, y, z): a rough profile over the roofs, with noise to set off the turbulence."""
    z = np.arange(levels)
    typical = buildings[buildings > 0].mean()
    profile = np.log(1 + np.maximum(z - 0.7 * typical, 0) / (0.1 * typical)) + 0.5
    white = np.random.default_rng(0).normal(size=(3, *buildings.shape, levels))
    velocity = np.array([gaussian_filter(noise, 2.5, mode="wrap") for noise in white])
    velocity *= 0.12 * BULK_SPEED / velocity.std()
    velocity[0] += profile * BULK_SPEED / np.broadcast_to(profile, white[0].shape)[z > buildings[..., None]].mean()
    return velocity


def open_ground(rows: int, levels: int, roughness: float) -> tuple[Inflow, float]:
    """The log law over a roughness length in cells, and its friction velocity."""
    heights = np.arange(levels) - 0.5
    log_law = np.log1p(heights.clip(0) / roughness) / VON_KARMAN
    friction = BULK_SPEED / log_law.mean()
    approach = Approach(heights, friction * log_law, np.full(levels, friction))
    return Inflow(approach, np.tile(heights, (rows, 1)), 1, 1, GUST_LAP), friction


def simulate(
    buildings: np.ndarray, trees: np.ndarray, levels: int, steps: int, foliage_drag: float, roughness: float | None
) -> dict[str, np.ndarray]:
    """Mean fields as (row, column, level), with speeds in friction velocities and NaN inside buildings.

    Heights and `roughness` are in pixels, and `foliage_drag` is per pixel. Two of the `levels` are the ground and the
    lid. With a `roughness` the wind arrives from open ground. Without one the raster repeats without end.
    """
    z = np.arange(levels)
    rows = len(buildings)
    period = buildings.size if roughness else period_of(buildings.shape)
    kinds = np.where(z <= buildings.T[..., None], SOLID, AIR)
    kinds[..., -1] = SLIP
    drags = foliage_drag * ((z <= trees.T[..., None]) & (z > TRUNK_SHARE * trees.T[..., None]) & (kinds == AIR))
    if roughness:
        is_inside = np.zeros(kinds.shape, bool)
        is_inside[1:-OPEN_LAYERS, :, : -OPEN_LAYERS - 1] = True
        kinds[(kinds == AIR) & ~is_inside] = OPEN
        inflow, friction = open_ground(rows, levels, roughness)
        lattice = Lattice(kinds, drags, inflow.filling(len(kinds), 0))
    else:
        lattice = Lattice(kinds, drags, stirred_start(buildings.T, levels), columns=period)
    is_air = kinds.reshape(-1, levels)[:period] < SLIP

    sums = lattice.new_sums()
    forces = []
    samples = 0
    steady_force = (BULK_SPEED / 9) ** 2 / levels
    for step in range(steps):
        is_counted = step >= SPIN_UP * steps
        if not roughness and step % CONTROL_EVERY == 0:
            lacking = BULK_SPEED - lattice.momentum()[0] / is_air.sum()
            steady_force += CONTROL_EVERY * lacking / 2000**2
            lattice.physics = lattice.physics._replace(force=steady_force + lacking / 1000)
            forces += [lattice.physics.force] * is_counted
        is_sampled = is_counted and step % SAMPLE_EVERY == 0
        inlet = inflow.after(step * inflow.profile[0, levels // 4]) if roughness else None
        lattice.advance(inlet, sums if is_sampled else None)
        samples += is_sampled
    assert not lattice.has_diverged(), "the simulation diverged"

    if not roughness:
        friction = np.sqrt(np.mean(forces) * is_air.sum() / period)
    row, column = np.indices(buildings.shape)
    means = np.where(is_air, sums.reshape(len(sums), -1, levels)[:, :period] / samples, np.nan)
    speed, square = means[-2:, (column * rows + row) % period, 1:-1]
    return {
        "speed": speed / friction,  # horizontal, as a cup anemometer reads
        "turbulence_intensity": 100 * np.sqrt(np.abs(square - speed**2)) / speed,
    }
