"""What a wind model is given: the measured city, its wind rose, and the few settings that models use."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from citywind.grid import Grid
from citywind.inputs.wind.climate import Climate
from citywind.inputs.wind.masts import MastCorrection
from citywind.notices.notes import Notes
from citywind.physics import siting
from citywind.physics.arrays import Values
from citywind.physics.compass import WindRose
from citywind.physics.profile import Exposure
from citywind.settings.run import Settings, has_lidar
from citywind.store.cache import ModelCache
from citywind.store.profiles import Profiles
from citywind.store.surface_tiles import SurfaceTiles
from citywind.store.terrain import Terrain


class ModelOptions(NamedTuple):
    """The settings that models use. They have the meanings of the settings with the same names."""

    roughness: str
    turbulence: str | None
    city_extends: float
    wind_error: float
    has_lidar: bool
    estimated_heights: float = 0.0
    has_terrain: bool = False

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """Picks them from a run's settings."""
        return cls(
            settings.roughness,
            settings.turbulence,
            settings.city_extends,
            settings.wind_error,
            has_lidar(settings),
            settings.estimated_heights,
            bool(settings.dtm or settings.points),
        )


@dataclass(frozen=True)
class City:
    """A measured city. It holds paths and no large array, so it can be sent to a task. A finished run has no
    `cache`.
    """

    profiles: Profiles
    surface: SurfaceTiles
    terrain: Terrain
    rose: WindRose
    latitude: float
    options: ModelOptions
    folder: Path  # for the model's own files
    correction: MastCorrection | None = None
    cache: ModelCache | None = None

    @property
    def cells(self) -> Grid:
        return self.profiles.cells

    def exposure(self, cells: Values, method: str | None = None) -> Exposure:
        """The exposure of cells, given by flat index, by the run's roughness method unless another is named."""
        return self.profiles.exposure(cells, method or self.options.roughness)

    def is_sheltered(self, x: np.ndarray, y: np.ndarray, heights: np.ndarray, masts: Values) -> np.ndarray:
        """The papers' test, for hubs at these heights above the ground and above their roofs, in m."""
        return siting.is_sheltered(heights, masts, self.profiles.mean_height(self.profiles.cell_at(x, y)))


class RunInputs(NamedTuple):
    """What a model may read once, while a run maps the city. A finished run no longer has them."""

    climate: Climate
    land_cover: dict[str, np.ndarray] | None  # each class's share of the cells and their margin of fetch
    read_terrain: Callable[[Grid], np.ndarray] | None  # the DTM's altitudes anywhere, in m
    notes: Notes
