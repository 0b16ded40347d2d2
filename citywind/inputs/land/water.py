"""Where the land cover shows water, on the working pixels."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.land.cover import class_table
from citywind.inputs.overlays import cell_samples, overlay
from citywind.inputs.surface.rasters import find_rasters
from citywind.notices.notes import Notes
from citywind.settings.run import Settings


@dataclass(frozen=True)
class MappedWater:
    """The land cover's files, and those of its codes that mean water."""

    source: str
    codes: list[int]
    assumed_crs: str

    @classmethod
    def of(cls, settings: Settings, cells: Grid, assumed_crs: str) -> Self:
        """The codes are recognised over the whole city, since a small window may fit several presets."""
        source = str(settings.land_cover)
        mosaic = overlay(source, find_rasters(source, "land_cover"), cells, assumed_crs, Notes())
        found = {
            int(code)
            for _, samples in cell_samples(mosaic, cells, 8)
            for code in np.unique(samples[np.isfinite(samples)])
        }
        table = class_table(settings.land_classes, found, source, Notes())
        return cls(source, [code for code, name in table.items() if name == "water"], assumed_crs)

    def __call__(self, window: Grid) -> np.ndarray:
        """Whether each pixel is water. None is where the land cover has no data."""
        try:
            mosaic = overlay(self.source, find_rasters(self.source, "land_cover"), window, self.assumed_crs, Notes())
            return np.isin(mosaic.read(window), self.codes)
        except InputError:  # the files end before this window
            return np.zeros(window.shape, bool)
