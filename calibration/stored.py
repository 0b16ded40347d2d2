"""The stored simulations, and the ground around each."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from layouts import FOLDER, LAYOUTS, Layout
from west_wind import period_of

from citywind.simulation.flow import FINE_CELL

# These simulations have solid walls and no wall function. On them a roof acts as if it were taller, by this many times
# what a cell has over 1 m. That was found on real districts with cells of 1, 1.5 and 2 m, at 3 and 5 m above the roofs.
SOLID_LIFT = 1.2
SOLID_LIFT_DEPTH = 6.0  # cells above a surface, over which it fades


@dataclass(frozen=True)
class Simulation:
    """Fields are (row, col, level), NaN in buildings. `speed` is a share of the mean at the level `aloft`."""

    layout: Layout
    speed: np.ndarray
    intensity: np.ndarray
    buildings: np.ndarray  # heights in whole pixels
    trees: np.ndarray
    aloft: int
    friction: float  # the friction velocity, as a share of the same

    @classmethod
    def read(cls, layout: Layout) -> Self:
        if not (path := FOLDER / f"{layout.name}.npz").exists():
            raise SystemExit(f"The simulation {layout.name} is missing. Make it with calibration/simulate.py.")
        with np.load(path) as stored:
            speed, intensity = (stored[name].astype(np.float32) for name in ("speed", "turbulence_intensity"))
            buildings = np.isnan(speed).sum(axis=2)
            aloft = speed.shape[2] * 2 // 3
            trees = stored["trees"].astype(int) if "trees" in stored else 0 * buildings
        reference = float(speed[..., aloft].mean())
        return cls(layout, speed / reference, intensity, buildings, trees, aloft, 1 / reference)

    @property
    def pixel(self) -> float:
        return self.layout.canvas.pixel

    @property
    def is_endless(self) -> bool:
        return self.layout.roughness is None

    def height_of(self, level: np.ndarray | int) -> np.ndarray:
        """A level's height above the ground, in m."""
        return (np.asarray(level) + 0.5) * self.pixel

    def corrected(self, cell: float) -> np.ndarray:
        """The speeds as cells of 1 m would have given them, if the simulation's cells stand for this many m."""
        levels = np.arange(self.speed.shape[2])
        clearance = (levels + 0.5 - self.buildings[..., None]).clip(0)
        lift = SOLID_LIFT * max(1 - FINE_CELL / cell, 0) * np.exp(-((clearance / SOLID_LIFT_DEPTH) ** 2))
        below = np.minimum(levels + lift.astype(int), levels[-1] - 1)
        lower, upper = (np.take_along_axis(self.speed, below + step, axis=2) for step in (0, 1))
        return np.where(np.isnan(self.speed), np.nan, lower + (levels + lift - below) * (upper - lower))

    def around(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The buildings' and the trees' heights in m, at any rows and columns of the plane.

        An endless layout repeats, shifted sideways. Any other repeats only across the wind, amid open ground.
        """
        height, width = self.buildings.shape
        if self.is_endless:
            number = (cols * height + rows[:, None]) % period_of((height, width))
            return tuple(self.pixel * layer.T.ravel()[number] for layer in (self.buildings, self.trees))
        place = np.ix_(rows % height, cols.clip(0, width - 1))
        return tuple(self.pixel * layer[place] for layer in (self.buildings, self.trees))


def read_simulations(*roles: str) -> list[Simulation]:
    """All that have one of these roles. It stops if any is missing."""
    return [Simulation.read(layout) for layout in LAYOUTS.values() if layout.role in roles]
