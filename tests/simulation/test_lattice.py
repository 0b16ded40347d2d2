"""The solver on tiny boxes whose answers are known."""

import numpy as np
import pytest

from citywind.simulation.collision import AIR, SLIP, SOLID, Physics
from citywind.simulation.lattice import Lattice


def velocity_after(lattice, steps, averaged=1):
    sums = lattice.new_sums()
    for step in range(steps):
        lattice.advance(sums=sums if step >= steps - averaged else None)
    return sums[:3] / averaged


def stirred_box(seed, shape=(12, 10, 9)):
    random = np.random.default_rng(seed)
    kinds = np.where(random.random(shape) < 0.1, SOLID, AIR)
    kinds[..., [0, -1]] = SLIP
    return kinds, random.normal(0, 0.02, (3, *shape))


@pytest.mark.parametrize(("lid", "depth"), [(SOLID, 12), (SLIP, 24)])
def test_a_channel_has_poiseuilles_parabola(lid, depth):
    """A lid that slips is the middle of a channel twice as deep."""
    kinds = np.full((4, 4, 14), AIR)
    kinds[..., 0] = SOLID
    kinds[..., -1] = lid
    viscosity = 0.1
    force = 0.05 * 8 * viscosity / depth**2
    lattice = Lattice(kinds, 0 * kinds, np.zeros((3, *kinds.shape)), Physics(viscosity, 0, force))
    z = np.arange(12) + 0.5
    found = velocity_after(lattice, 6000, 500)[0].mean(axis=(0, 1))[1:-1]
    np.testing.assert_allclose(found, force * z * (depth - z) / (2 * viscosity), atol=0.001)


def test_drag_balances_the_force():
    kinds = np.full((4, 4, 4), AIR)
    lattice = Lattice(kinds, np.full(kinds.shape, 0.02), np.zeros((3, *kinds.shape)), Physics(0.01, 0, 5e-5))
    assert velocity_after(lattice, 4000, 500)[0].mean() == pytest.approx((5e-5 / 0.02) ** 0.5, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_mass_is_conserved_exactly_among_walls(seed):
    kinds, velocity = stirred_box(seed)
    lattice = Lattice(kinds, 0 * kinds, velocity)
    mass = lattice.mass()
    assert np.abs(velocity_after(lattice, 30)).max() > 1e-3
    assert lattice.mass() == mass


def test_a_mirrored_box_gives_the_mirrored_flow():
    kinds, velocity = stirred_box(0)
    kinds[:, [0, -1]] = SOLID
    flip = np.array([1, -1, 1])[:, None, None, None]
    flow = velocity_after(Lattice(kinds, 0 * kinds, velocity), 20)
    mirrored = velocity_after(Lattice(kinds[:, ::-1], 0 * kinds, flip * velocity[:, :, ::-1]), 20)
    np.testing.assert_allclose((flip * mirrored[:, :, ::-1])[:, kinds == AIR], flow[:, kinds == AIR], atol=3e-4)


def test_a_wind_too_fast_for_the_lattice_is_noticed():
    kinds, velocity = stirred_box(1)
    calm, wild = (Lattice(kinds, 0 * kinds, scale * velocity) for scale in (1, 25))
    for lattice in calm, wild:
        velocity_after(lattice, 2)
    assert (calm.has_diverged(), wild.has_diverged()) == (False, True)
