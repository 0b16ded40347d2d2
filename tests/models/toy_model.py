"""A whole wind model: the regional wind, rising with the seventh root of the height."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from citywind.models.interface import CellWind, HubWind, LocalWind, RoofWind, Sited, WindModel
from citywind.models.published.highest_points import find_tops
from citywind.models.sites import hubs_on, rows_with_a_site
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE


def power_law(city, cells, heights):
    return city.exposure(cells).regional_wind_speed * (np.asarray(heights)[:, None] / 10) ** (1 / 7)


class ToyCells(CellWind):
    def speeds(self, heights):
        return power_law(self.city, self.cells, heights)

    def intensities(self, heights, turbulence=None):
        return np.full_like(self.speeds(heights), 20)


@dataclass
class ToyWind(LocalWind):
    city: object

    def at(self, hubs, roughness=None, turbulence=None):
        speeds = power_law(self.city, self.city.profiles.cell_at(hubs.x, hubs.y), hubs.heights)
        mean = self.city.rose.weighted(speeds)
        return HubWind(speeds, np.full_like(speeds, 20), 0.9 * mean, 1.1 * mean, 0.1 * mean, {})


class ToyModel(WindModel):
    constants: ClassVar = {"exponent": 1 / 7}
    site, summary, range_basis, shared_error = "highest point", "It is a toy.", "Its range is a tenth.", 0.1

    def cell_wind(self, inputs, block, is_mapped):
        cells = self.city.profiles.cell_at(*block.centres())[is_mapped]
        return ToyCells(self.city, cells, np.zeros(len(cells)))

    def local_wind(self, bounds):
        return ToyWind(self.city)

    def roof_wind(self, tile, buildings, roof_mast, sitings):
        city, is_roof = self.city, buildings.surface.classes[buildings.inner] == BUILDING
        heights = buildings.surface.heights_2cm[buildings.inner][is_roof] / STEPS_PER_METRE + roof_mast
        speeds = city.rose.weighted(power_law(city, city.profiles.cell_at(*tile.centres())[is_roof], heights))
        sited = []
        for siting in sitings:
            sites = find_tops(buildings, siting.is_allowed)
            chosen = rows_with_a_site(sites)
            hubs = hubs_on(buildings, sites[chosen], sites["score"][chosen] / STEPS_PER_METRE, siting.masts[chosen])
            sited.append(Sited(speeds, sites, chosen, hubs, ToyWind(city).at(hubs)))
        return RoofWind(np.flatnonzero(is_roof), [speeds] * 3, sited)
