"""The published model. Its equations stand in physics/profile.py, turbulence.py and uncertainty.py."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from citywind.grid import Bounds, Grid
from citywind.models.city import City, RunInputs
from citywind.models.interface import CellWind, Hubs, HubWind, LocalWind, RoofWind, Sited, Siting, WindModel
from citywind.physics import siting as siting_rules
from citywind.physics import uncertainty
from citywind.physics.profile import wind_speed
from citywind.physics.turbulence import turbulence_intensity
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE

if TYPE_CHECKING:
    from citywind.surface.building_labels import BuildingLabels

_SPREAD_STEP = 0.25  # m: the methods' disagreement changes slowly with height, so near heights share one value
_USUAL_TURBULENCE = "roth"
_LEVEL_BITS = 20  # enough for any height in steps of 2 cm
_LEVEL_ERROR = 0.0506  # of the model's level in a whole city, which masts may correct as well as the regional wind


def _distinct_places(cells: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct pairs of cell and whole-numbered level, and where each given pair is among them."""
    inverse, pairs = pd.factorize(cells.astype(np.int64) << _LEVEL_BITS | levels.astype(np.int64))
    return pairs >> _LEVEL_BITS, pairs & (1 << _LEVEL_BITS) - 1, inverse


def _speeds(city: City, cells: np.ndarray, heights: np.ndarray, roughness: str | None = None) -> np.ndarray:
    return wind_speed(np.asarray(heights, np.float32)[..., None], city.exposure(cells, roughness))


def _intensities(city: City, cells: np.ndarray, heights: np.ndarray, turbulence: str | None) -> np.ndarray:
    height = np.asarray(heights, np.float32)[..., None]
    model = turbulence or city.options.turbulence or _USUAL_TURBULENCE
    return turbulence_intensity(height, city.exposure(cells), model, city.latitude)


def _speed_range(
    city: City, cells: np.ndarray, heights: np.ndarray, speeds: np.ndarray, is_sheltered: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The P90 and P10 around frequency-weighted `speeds`."""
    places, levels, inverse = _distinct_places(cells, np.rint(heights / _SPREAD_STEP))
    by_method = np.array(
        [city.rose.weighted(_speeds(city, places, levels * _SPREAD_STEP, method)) for method in city.profiles.methods]
    )
    spread = (by_method.std(axis=0, ddof=1) / by_method.mean(axis=0))[inverse]
    regional = min(city.options.wind_error / 100, city.correction.shared_error if city.correction else math.inf)
    return uncertainty.speed_range(
        speeds, spread, regional, uncertainty.measured_error(is_sheltered, city.options.has_lidar)
    )


class _CellProfiles(CellWind):
    def speeds(self, heights: np.ndarray) -> np.ndarray:
        return _speeds(self.city, self.cells, heights)

    def intensities(self, heights: np.ndarray, turbulence: str | None = None) -> np.ndarray:
        return _intensities(self.city, self.cells, heights, turbulence)


@dataclass(frozen=True)
class _ByCell(LocalWind):
    city: City

    def at(self, hubs: Hubs, roughness: str | None = None, turbulence: str | None = None) -> HubWind:
        city = self.city
        cells = self.city.profiles.cell_at(hubs.x, hubs.y)
        speeds = _speeds(city, cells, hubs.heights, roughness)
        is_sheltered = city.is_sheltered(hubs.x, hubs.y, hubs.heights, hubs.masts)
        limits = _speed_range(city, cells, hubs.heights, city.rose.weighted(speeds), is_sheltered)
        own_error = math.sqrt(math.pi / 2) * uncertainty.measured_error(is_sheltered, city.options.has_lidar)
        own_error = np.broadcast_to(own_error, is_sheltered.shape)
        return HubWind(speeds, _intensities(city, cells, hubs.heights, turbulence), *limits, own_error, {})


class PublishedModel(WindModel):
    """Emejeamara and Tomlin's chain of log laws, with the turbine at the highest point of each roof."""

    constants: ClassVar = {
        "exposed_error": uncertainty.EXPOSED_ERROR,
        "overall_error": uncertainty.OVERALL_ERROR,
        "error_without_lidar": uncertainty.ERROR_WITHOUT_LIDAR,
        "level_error": _LEVEL_ERROR,
    }
    usual_turbulence = _USUAL_TURBULENCE
    site = "highest point"
    summary = (
        "The air is neutral, and hills count only as far as the regional wind holds them. "
        "Each cell has one wind profile per direction."
    )
    range_basis = "The range allows for errors in the regional wind and in the method."

    @property
    def shared_error(self) -> float:
        usual = math.hypot(self.city.options.wind_error / 100, _LEVEL_ERROR)
        return self.city.correction.shared_error if self.city.correction else usual

    def cell_wind(self, inputs: RunInputs, block: Grid, is_mapped: np.ndarray) -> CellWind:
        cells = self.city.profiles.cell_at(*block.centres())[is_mapped]
        return _CellProfiles(self.city, cells, np.zeros(len(cells)))

    def local_wind(self, bounds: Bounds) -> LocalWind:
        return _ByCell(self.city)

    def roof_wind(self, tile: Grid, buildings: "BuildingLabels", roof_mast: float, sitings: list[Siting]) -> RoofWind:
        # Late, so that a run for maps alone never loads the compiler.
        from citywind.models.published.highest_points import find_tops
        from citywind.models.sites import hubs_on, rows_with_a_site

        city = self.city
        classes, heights_2cm, _ = (layer[buildings.inner] for layer in buildings.surface)
        pixels = np.flatnonzero(classes == BUILDING)
        rows, cols = np.divmod(pixels, tile.cols)
        pixel_cells = city.profiles.cell_at(tile.x[cols], tile.y[rows])
        cells, levels, place = _distinct_places(pixel_cells, heights_2cm[rows, cols])
        heights = levels / STEPS_PER_METRE + roof_mast
        speeds = city.rose.weighted(_speeds(city, cells, heights)).astype(np.float32)
        is_sheltered = siting_rules.is_sheltered(heights, roof_mast, city.profiles.mean_height(cells))
        estimates = [
            estimate[place] for estimate in (speeds, *_speed_range(city, cells, heights, speeds, is_sheltered))
        ]

        sited = []
        for siting in sitings:
            masts = np.append(roof_mast, siting.masts)[buildings.labels[buildings.inner][rows, cols]]
            cells, levels, place = _distinct_places(
                pixel_cells, heights_2cm[rows, cols] + np.rint(masts * STEPS_PER_METRE)
            )
            at_masts = city.rose.weighted(_speeds(city, cells, levels / STEPS_PER_METRE)).astype(np.float32)[place]
            sites = find_tops(buildings, siting.is_allowed)
            chosen = rows_with_a_site(sites)
            hubs = hubs_on(buildings, sites[chosen], sites["score"][chosen] / STEPS_PER_METRE, siting.masts[chosen])
            sited.append(Sited(at_masts, sites, chosen, hubs, _ByCell(city).at(hubs)))
        return RoofWind(pixels, estimates, sited)
