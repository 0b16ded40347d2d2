"""Runs lattice.c for a west wind over a height raster, and averages what it finds. Needs gcc and AVX2."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

from les.inflow import Inflow

SOLID = 1
LID = 2
FOLIAGE = 3
OPEN_TOP = 4
BULK_SPEED = 0.075  # of the lattice: low enough for the air to be nearly incompressible
SMAGORINSKY = 0.12
SPIN_UP = 0.3  # of the steps
SAMPLE_EVERY = 40
TRUNK_SHARE = 0.25  # of a tree's height, which is open under its crown


def compiled() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_name("lattice.c")
        flags = ["-O3", "-march=native", "-ffast-math", "-shared", "-fPIC"]
        subprocess.run(["gcc", *flags, source, "-o", f"{folder}/lattice.so"], check=True)
        library = ctypes.CDLL(f"{folder}/lattice.so")
    library.step.restype = ctypes.c_double
    return library


def pointers(*arrays):
    return [None if array is None else ctypes.c_void_p(array.ctypes.data) for array in arrays]


def period_of(shape: tuple[int, ...]) -> int:
    """The pixel at (row, column) of the endless plane is number (column × rows + row) % period.

    Cutting the raster's size down to a multiple of 128 shifts each repeat sideways. With no shift, streaks of fast and
    slow air stand still, and stay in the means.
    """
    return shape[0] * shape[1] // 128 * 128


def stirred_start(buildings: np.ndarray, levels: int) -> np.ndarray:
    """(component, row, column, level): a rough profile over the roofs, with noise to set off the turbulence."""
    z = np.arange(levels)
    typical = buildings[buildings > 0].mean()
    profile = np.log(1 + np.maximum(z - 0.7 * typical, 0) / (0.1 * typical)) + 0.5
    white = np.random.default_rng(0).normal(size=(3, *buildings.shape, levels))
    velocity = np.array([gaussian_filter(noise, 2.5, mode="wrap") for noise in white])
    velocity *= 0.12 * BULK_SPEED / velocity.std()
    velocity[0] += profile * BULK_SPEED / np.broadcast_to(profile, white[0].shape)[z > buildings[..., None]].mean()
    return velocity


def simulate(
    buildings: np.ndarray, trees: np.ndarray, levels: int, steps: int, foliage_drag: float, roughness: float | None
) -> dict[str, np.ndarray]:
    """Mean fields as (row, column, level), with speeds in friction velocities and NaN inside buildings.

    Heights and `roughness` are in pixels, and `foliage_drag` is per pixel. `levels` is a multiple of 8, and two of
    them are the ground and the top. With a `roughness` the wind arrives from open ground, and the top is open. Without
    one the raster repeats without end, under a lid.
    """
    z = np.arange(levels)
    rows = len(buildings)
    period = period_of(buildings.shape)
    assert period * levels % 2048 == 0, "the cells must fill whole pages of memory"
    assert roughness is None or period == buildings.size, "with an inlet, the size must be a multiple of 128"

    def in_ring(field):
        return np.ascontiguousarray(field.swapaxes(0, 1).reshape(-1, levels)[:period])

    is_crown = (z <= trees[..., None]) & (z > TRUNK_SHARE * trees[..., None])
    kinds = in_ring(np.select([z <= buildings[..., None], is_crown], [SOLID, FOLIAGE]).astype(np.uint8))
    kinds[..., -1] = LID if roughness is None else OPEN_TOP
    air = np.isin(kinds, (0, FOLIAGE))

    inflow = None if roughness is None else Inflow(rows, levels, roughness, BULK_SPEED)
    if inflow:
        velocity = np.array([inflow.profile * air, 0 * air, 0 * air], np.float32)
    else:
        velocity = np.array([in_ring(part) * air for part in stirred_start(buildings, levels)], np.float32)
    lattice = compiled()
    outlet = np.zeros((3, rows, levels), np.float32)
    lattice.begin(*map(ctypes.c_long, (period, levels, rows)), *pointers(*velocity))

    sums = np.zeros((4, *kinds.shape), np.float32)
    forces = []
    samples = 0
    count = air.sum()
    force = 0 if inflow else (BULK_SPEED / 9) ** 2 / levels
    steady_force = force
    drag = foliage_drag * trees.any()
    for step in range(steps):
        is_counted = step >= SPIN_UP * steps
        is_sampled = is_counted and step % SAMPLE_EVERY == 0
        inlet = inflow.at(step) if inflow else None
        arrays = pointers(inlet, outlet, *(velocity if is_sampled else [None] * 3))
        bulk = lattice.step(*pointers(kinds), *map(ctypes.c_float, (force, SMAGORINSKY, drag)), *arrays) / count
        assert abs(bulk) < 1, "the simulation diverged"
        if not inflow:
            forces += [force] * is_counted
            steady_force += (BULK_SPEED - bulk) / 2000**2
            force = steady_force + (BULK_SPEED - bulk) / 1000
        if is_sampled:
            u, v, _ = velocity
            square = u * u + v * v
            for total, term in zip(sums, (u, u * u, np.sqrt(square), square), strict=True):
                total += term
            samples += 1
    lattice.end()

    friction = inflow.friction if inflow else np.sqrt(np.mean(forces) * count / period)
    row, column = np.indices(buildings.shape)
    u, uu, speed, square = np.where(air, sums / samples, np.nan)[:, (column * rows + row) % period, 1:-1]
    return {
        "u": u / friction,
        "u_deviation": np.sqrt(np.abs(uu - u**2)) / friction,
        "speed": speed / friction,  # horizontal, as a cup anemometer reads
        "turbulence_intensity": 100 * np.sqrt(np.abs(square - speed**2)) / speed,
    }
