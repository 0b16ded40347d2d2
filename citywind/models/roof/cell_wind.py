"""The mean wind over each cell, which the maps show. It has the boundary layer and the hills, but no single wake."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from citywind.models.interface import CellWind
from citywind.models.roof.boundary_layer.building import boundary_layer_of
from citywind.models.roof.boundary_layer.stored import GUSTS, SPEED
from citywind.models.roof.intensity import named_intensity, own_intensity
from citywind.physics.arrays import between_levels
from citywind.physics.boundary_layer import at_heights, open_country_speed
from citywind.physics.hills import HILL_LEVELS

_SAMPLE_SPACING = 80.0  # m between the profiles that a cell's mean is made of; the march is smooth at that scale
_CELLS_AT_A_TIME = 4000


@dataclass(frozen=True)
class MeanWind(CellWind):
    hill_factors: np.ndarray | None  # (cell, level, sector)

    def _mean_profiles(self, cells: np.ndarray) -> np.ndarray:
        grid = self.city.cells
        layer = boundary_layer_of(self.city)
        across = max(round(grid.pixel / _SAMPLE_SPACING), 1)
        down, right = (np.indices((across, across)).reshape(2, -1) + 0.5) / across
        rows, cols = np.divmod(cells[:, None], grid.cols)
        x, y = (grid.west + (cols + right) * grid.pixel).ravel(), (grid.north - (rows + down) * grid.pixel).ravel()
        means = []
        for sector in range(layer.sectors):
            samples = layer.profiles(sector, x, y)
            samples = samples.reshape(len(cells), across**2, *samples.shape[1:])
            counts = np.isfinite(samples[..., :1, :1]).sum(axis=1, dtype=np.float32)
            means.append(np.where(counts > 0, np.nansum(samples, axis=1) / np.maximum(counts, 1), 1))
        return np.stack(means, axis=1)

    @cached_property
    def _profiles(self) -> np.ndarray:
        """As (cell, sector, 2, layer)."""
        parts = np.array_split(self.cells, max(len(self.cells) // _CELLS_AT_A_TIME, 1))
        return np.concatenate([self._mean_profiles(cells) for cells in parts])

    def _over_open_country(self, field: int, heights: np.ndarray) -> np.ndarray:
        return at_heights(self._profiles[:, :, field], heights[:, None, None])[..., 0]

    def _over_regional(self, heights: np.ndarray) -> np.ndarray:
        return self._over_open_country(SPEED, heights) * open_country_speed(heights.astype(np.float32))[:, None]

    def speeds(self, heights: np.ndarray) -> np.ndarray:
        speeds = self._over_regional(heights) * self.city.exposure(self.cells).regional_wind_speed
        if self.hill_factors is not None:
            speeds *= between_levels(self.hill_factors.swapaxes(-1, -2), HILL_LEVELS, heights[:, None, None])[..., 0]
        return speeds

    def intensities(self, heights: np.ndarray, turbulence: str | None = None) -> np.ndarray:
        if model := turbulence or self.city.options.turbulence:
            return named_intensity(self.city, self.cells, heights, self.speeds(heights), model)
        return own_intensity(
            heights, self._over_open_country(GUSTS, heights) / np.maximum(self._over_regional(heights), 1e-6)
        )
