"""The wind that enters the box: a mean profile, and synthetic gusts that it carries in."""

from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from citywind.models.interface import WindModel
from citywind.simulation.domain import Domain

# The surface layer's standard deviations along the wind, across it and upward, in friction velocities.
_DEVIATIONS = np.array([2.4, 1.9, 1.25], np.float32)
_EARLY_DECAY = 1.25  # synthetic gusts lose their smallest eddies, and a fifth of their strength, within 40 cells
_EDDY_SIZE = 9  # cells: von Kármán's length, as large as a narrow box can hold
_SIDESTEP = 0.38  # of the width, at each lap. The golden section takes longest to come back to where it began.
_MOST_INTENSE = 0.35  # σu over the mean. Among buildings it is higher, but the inlet must not blow outward.
_HEIGHTS = np.geomspace(0.25, 600, 60)  # m


class Approach(NamedTuple):
    """The wind that approaches a site from one direction, in m/s, at `heights` in m above the ground."""

    heights: np.ndarray
    speeds: np.ndarray  # of the mean flow, which is less than a cup reads
    frictions: np.ndarray  # the friction velocity, to which the gusts are in proportion

    @classmethod
    def of_model(cls, model: WindModel, domain: Domain, sector: int) -> Self:
        """The wind that a run's model brings to a domain's inlet."""
        length, width, _ = domain.shape
        along, across = np.meshgrid(np.linspace(0, length, 5), np.linspace(0, width, 5), indexing="ij")
        return cls.of_cups(_HEIGHTS, *model.approaching(sector, *domain.to_map(along, across), _HEIGHTS))

    @classmethod
    def of_cups(cls, heights: np.ndarray, cups: np.ndarray, frictions: np.ndarray) -> Self:
        """From the speeds that a cup reads. Gusts from the side add to those."""
        frictions = np.minimum(frictions, _MOST_INTENSE * cups / _DEVIATIONS[0])
        return cls(heights, np.sqrt(cups**2 - (_DEVIATIONS[1] * frictions) ** 2), frictions)

    def speed_at(self, heights: np.ndarray | float) -> np.ndarray:
        """The mean speed at any heights."""
        return np.interp(heights, self.heights, self.speeds, left=0)


def _gusts(length: int, width: int, levels: int) -> np.ndarray:
    """Velocities without divergence, as (x, component, y, z) in friction velocities, with von Kármán's spectrum.

    Stretching isotropic eddies along an axis raises that component by as much, which gives the right anisotropy.
    """
    shape = length, width, levels
    frequencies = fft.fftfreq(length), fft.fftfreq(width), fft.rfftfreq(levels)
    stretched = [
        2 * np.pi * axis * ratio for axis, ratio in zip(frequencies, _DEVIATIONS / _DEVIATIONS[2], strict=True)
    ]
    waves = np.array(np.meshgrid(*stretched, indexing="ij"), np.float32)
    amplitude = (1 + _EDDY_SIZE**2 * (waves**2).sum(axis=0)) ** (-17 / 12)
    amplitude[0] = 0  # a gust that never ends would stay in the means
    noise = np.random.default_rng(0).standard_normal((3, *shape), np.float32)
    curl = np.cross(waves, fft.rfftn(noise, axes=(1, 2, 3)), axis=0) * (1j * amplitude)
    velocity = fft.irfftn(curl, shape, axes=(1, 2, 3))
    velocity *= (_EARLY_DECAY * _DEVIATIONS / velocity.std(axis=(1, 2, 3)))[:, None, None, None]
    velocity[0] = 0.92 * velocity[0] - 0.75 * velocity[2]  # gusts come from above: u and w correlate by -0.4
    return np.ascontiguousarray(velocity.swapaxes(0, 1), np.float32)


class Inflow:
    """The velocities at a lattice's inlet, in its units.

    `heights` has each cell's height above its ground, as (y, z) in cells. `unit` is the m/s of one cell in a step.
    The gusts average to nothing over each `lap`, in cells. They are then used again, further to the side.
    """

    def __init__(self, approach: Approach, heights: np.ndarray, cell: float, unit: float, lap: int) -> None:
        self.profile = (approach.speed_at(heights * cell) / unit).astype(np.float32)
        frictions = np.interp(heights * cell, approach.heights, approach.frictions, left=0) / unit
        below_the_lid = np.arange(heights.shape[1])[::-1]
        fading = np.tanh(heights / np.array([1, 1, 4])[:, None, None]) * np.tanh(below_the_lid / 6)
        self._sizes = (frictions * fading).astype(np.float32)
        self._gusts = _gusts(lap, *heights.shape)

    def after(self, distance: float) -> np.ndarray:
        """The velocities once the gusts have travelled this many cells, as (component, y, z)."""
        laps, place = divmod(-distance, len(self._gusts))
        before, after = (self._gusts[(int(place) + step) % len(self._gusts)] for step in (0, 1))
        gusts = before + np.float32(place % 1) * (after - before)
        velocities = np.roll(gusts, round(laps * _SIDESTEP * len(self.profile)), axis=1) * self._sizes
        velocities[0] += self.profile
        return velocities

    def filling(self, length: int, distance: float) -> np.ndarray:
        """The velocities in an empty box of this length after that distance, as (component, x, y, z)."""
        return np.stack([self.after(distance - along) for along in range(length)], axis=1)
