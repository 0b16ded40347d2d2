"""The roof model: a marched boundary layer, times the hills' effect, times what near obstacles leave of it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from citywind.grid import Bounds, Grid
from citywind.models.city import RunInputs
from citywind.models.interface import CellWind, LocalWind, RoofWind, Siting, WindModel
from citywind.models.neighbourhood.blocks import around
from citywind.models.roof.boundary_layer.building import build_boundary_layer
from citywind.models.roof.cell_wind import MeanWind
from citywind.models.roof.constants import CONSTANTS
from citywind.models.roof.errors import counted_speeds, shared_error
from citywind.models.roof.hills import Hills, hill_cache, hills_in_cells
from citywind.models.roof.regional import map_factors, station_factors
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.store.surface_tiles import Surface
from citywind.tasks import Runner

if TYPE_CHECKING:
    from citywind.surface.building_labels import BuildingLabels


class RoofModel(WindModel):
    """Each roof has its own wind, and its turbine stands where that yields most."""

    constants: ClassVar = CONSTANTS
    site = "best spot"
    summary = (
        "The air is neutral. Each roof has its own wind, from its neighbours, its own edges and any terrain. "
        "The cells show the mean wind."
    )
    range_basis = (
        "Each roof's range allows for the error of the regional wind, "
        "and for the model's own error in simulated districts."
    )
    resolves_buildings = True
    has_boundary_layer = True
    knows_terraces = True
    has_real_air = True
    uses_roughness = False
    rehearsal = "citywind.models.roof.rehearsal"
    since_format = 4

    @property
    def shared_error(self) -> float:
        return shared_error(self.city)

    def prepare(self, land_cover: dict[str, np.ndarray] | None, notes: Notes, runner: Runner) -> None:
        build_boundary_layer(self.city, land_cover, runner)
        if not self.city.terrain.files():
            notes.assume(Code.LEVEL_GROUND)

    def _hills(self, inputs: RunInputs, block: Grid) -> Hills | None:
        # A wind map's own hills are a mean over its pixels, which may reach beyond the block.
        city = self.city
        wide = around(block, inputs.climate.origin.resolution or 0, self.city.cells)
        return hills_in_cells(city.terrain, wide, city.rose.sectors, hill_cache(city, "cells", wide.bounds))

    def regional_wind(self, inputs: RunInputs, block: Grid) -> np.ndarray:
        speeds = super().regional_wind(inputs, block)
        if inputs.climate.origin.resolution and (hills := self._hills(inputs, block)):
            return speeds / map_factors(inputs.climate, hills, inputs.notes)[block.slices_in(hills.grid)]
        return speeds / station_factors(self.city, inputs)

    def cell_wind(self, inputs: RunInputs, block: Grid, is_mapped: np.ndarray) -> CellWind:
        city = self.city
        hills = self._hills(inputs, block)
        cells = city.profiles.cell_at(*block.centres())[is_mapped]
        if hills is None:
            return MeanWind(city, cells, np.zeros(len(cells)), None)
        steep, factors = (layer[block.slices_in(hills.grid)][is_mapped] for layer in (hills.steep, hills.factors))
        return MeanWind(city, cells, steep, factors)

    # These import late, so that a run for maps alone never loads the pixel loops.
    def local_wind(self, bounds: Bounds) -> LocalWind:
        from citywind.models.roof.local_wind import RoofScaleWind

        return RoofScaleWind(self.city, bounds)

    def surface_on(self, window: Grid) -> Surface:
        from citywind.models.roof.data_edge import with_city_beyond

        return with_city_beyond(self.city, window, super().surface_on(window))

    def approaching(
        self, sector: int, x: np.ndarray, y: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        from citywind.models.roof.approach import approaching_wind

        return approaching_wind(self.city, sector, x, y, heights)

    def roof_window(self, tile: Grid) -> Grid:
        from citywind.models.roof.local_wind import window_for

        return window_for(self.city, tile.bounds)

    def roof_wind(self, tile: Grid, buildings: "BuildingLabels", roof_mast: float, sitings: list[Siting]) -> RoofWind:
        from citywind.models.roof.tile_wind import wind_over_roofs

        return wind_over_roofs(self.city, tile, buildings, roof_mast, sitings)

    def count_estimates(self, speeds: np.ndarray, low: np.ndarray, high: np.ndarray) -> Sequence[np.ndarray]:
        return counted_speeds(self.city, speeds)
