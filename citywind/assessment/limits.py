"""Where the user's limits let a turbine stand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from citywind.inputs.turbines.options import Option
from citywind.inputs.zones import HEARING_REACH, Zones
from citywind.physics.noise import quiet_distance
from citywind.settings.run import Settings
from citywind.store.neighbours import distances_to
from citywind.store.polygons import Polygons


@dataclass(frozen=True)
class Limits:
    """The limits in one part of the city. `buildings` are all those within hearing of it."""

    settings: Settings
    zones: Zones
    buildings: Polygons

    @cached_property
    def _dwellings(self) -> Polygons:
        return Polygons.of(self.zones.dwellings)

    @property
    def are_set(self) -> bool:
        return bool(len(self.zones.excluded) or self.settings.max_tip_height or self.settings.noise_limit)

    def is_excluded(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Whether each point lies in an excluded zone."""
        if not len(self.zones.excluded):
            return np.zeros(len(x), bool)
        return distances_to(Polygons.of(self.zones.excluded), x, y, far=1e-3) == 0

    def neighbour_distances(
        self, x: np.ndarray, y: np.ndarray, keys: np.ndarray | None, far: float = HEARING_REACH, near: float = 0
    ) -> np.ndarray:
        """To the nearest dwelling, or else the nearest other building. `keys` are those of the points' own."""
        if len(self.zones.dwellings):
            return distances_to(self._dwellings, x, y, far, None, near)
        return distances_to(self.buildings, x, y, far, keys, near)

    def allow(
        self, option: Option, x: np.ndarray, y: np.ndarray, hub_heights: np.ndarray, keys: np.ndarray | None
    ) -> np.ndarray:
        """Whether the option keeps to every limit at each point."""
        tips = hub_heights + (option.curve.rotor_diameter or 0) / 2
        is_allowed = ~self.is_excluded(x, y) & (tips <= (self.settings.max_tip_height or np.inf) + 1e-6)
        if self.settings.noise_limit and option.sound_power:
            needed = min(quiet_distance(option.sound_power, self.settings.noise_limit), HEARING_REACH)
            is_allowed &= self.neighbour_distances(x, y, keys, far=needed, near=needed) >= needed
        return is_allowed


def zones_near(zones: Zones, bounds: tuple[float, float, float, float]) -> Zones:
    """Only the shapes that matter within the bounds, so that a task need not carry a whole country's."""
    area = shapely.box(*bounds)
    near = (shapes[shapely.dwithin(shapes, area, HEARING_REACH)] for shapes in zones)
    excluded, dwellings = near
    # One far dwelling stays, or else noise would count at every building.
    return Zones(excluded, dwellings if len(dwellings) else zones.dwellings[:1])
