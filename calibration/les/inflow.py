"""The wind that arrives from open ground: a log profile, and synthetic gusts that are carried in with it."""

import numpy as np
from scipy import fft

KARMAN = 0.4
# The surface layer's standard deviations along the wind, across it and upward, in friction velocities.
DEVIATIONS = np.array([2.4, 1.9, 1.25])
EARLY_DECAY = 1.25  # synthetic gusts lose their smallest eddies, and a fifth of their strength, within 40 cells
EDDY_SIZE = 9  # cells: von Kármán's length, as large as the narrowest domain can hold
BOX_LENGTH = 2048  # cells of gusts, which is about what passes in one simulation


def gusts(rows: int, levels: int) -> np.ndarray:
    """Velocities without divergence, as (x, component, y, z) in friction velocities, with von Kármán's spectrum.

    Stretching isotropic eddies along an axis raises that component by as much, which gives the right anisotropy.
    """
    shape = (BOX_LENGTH, rows, levels)
    stretch = DEVIATIONS / DEVIATIONS[2]
    frequencies = fft.fftfreq(BOX_LENGTH), fft.fftfreq(rows), fft.rfftfreq(levels)
    wave = np.array(np.meshgrid(*(2 * np.pi * f * s for f, s in zip(frequencies, stretch, strict=True)), indexing="ij"))
    amplitude = (1 + EDDY_SIZE**2 * (wave**2).sum(axis=0)) ** (-17 / 12)
    noise = np.random.default_rng(0).standard_normal((3, *shape), np.float32)
    curl = np.cross(wave.astype(np.float32), fft.rfftn(noise, axes=(1, 2, 3)), axis=0) * (1j * amplitude)
    velocity = fft.irfftn(curl.astype(np.complex64), shape, axes=(1, 2, 3))
    velocity *= (EARLY_DECAY * DEVIATIONS / velocity.std(axis=(1, 2, 3))).astype(np.float32)[:, None, None, None]
    velocity[0] = 0.92 * velocity[0] - 0.75 * velocity[2]  # gusts come from above: u and w correlate by -0.4
    return np.ascontiguousarray(velocity.swapaxes(0, 1))


class Inflow:
    """The inlet's velocities in lattice units. `roughness` is z0 in cells, and level 0 is the ground."""

    def __init__(self, rows: int, levels: int, roughness: float, mean_speed: float):
        height = np.maximum(np.arange(levels) - 0.5, 0)
        log_law = np.log1p(height / roughness) / KARMAN
        self.friction = mean_speed / log_law.mean()
        self.profile = (self.friction * log_law).astype(np.float32)
        self.carried_at = self.profile[levels // 4]
        fading = np.tanh(height / [[1], [1], [4]]) * np.tanh((levels - 1 - np.arange(levels)) / 6)
        self.box = gusts(rows, levels) * (self.friction * fading[:, None]).astype(np.float32)
        self.box[:, 0] += self.profile

    def at(self, step: int) -> np.ndarray:
        """(component, y, z) at a time step."""
        index, share = divmod(-step * float(self.carried_at), 1)
        before = self.box[int(index) % BOX_LENGTH]
        after = self.box[int(index + 1) % BOX_LENGTH]
        return before + np.float32(share) * (after - before)
