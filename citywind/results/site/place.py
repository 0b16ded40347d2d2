"""One point of a finished run, and the wind over it at any height."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import shapely

from citywind.assessment.appraisal import Appraisal, Mounting, Prices, appraise
from citywind.assessment.fitting import hold_the_rotor
from citywind.assessment.limits import Limits
from citywind.assessment.open_ground import GroundSearch
from citywind.assessment.site_wind import SiteWind, air_densities, mast_height
from citywind.assessment.verdicts import Status
from citywind.errors import InputError
from citywind.grid import Bounds, buffer
from citywind.inputs.crs import LONLAT, outside_error, reproject
from citywind.inputs.turbines.options import Mount
from citywind.inputs.zones import HEARING_REACH, Zones
from citywind.messages import Message
from citywind.models.city import City
from citywind.models.interface import Hubs, HubWind, LocalWind, WindModel
from citywind.outputs import layout
from citywind.outputs.words import STATUS_WORDS, from_words
from citywind.physics.energy import PowerCurve
from citywind.results.lookup import building_by_id, buildings_within, has_buildings
from citywind.results.reader import RunFolder, current_file, model_of
from citywind.results.site.surroundings import Surroundings
from citywind.settings.run import Settings
from citywind.store.polygons import Polygons
from citywind.store.zones import load_zones


@dataclass(frozen=True)
class Place:
    """A point of a finished run. Heights are in m above its ground."""

    x: float
    y: float
    around: Surroundings
    model: WindModel
    wind: LocalWind
    settings: Settings
    results: RunFolder
    zones: Zones
    plot: dict[str, Any] | None = None  # its row of the results, if it is a site on open ground

    @classmethod
    def of(cls, results: RunFolder, x: float, y: float) -> Self:
        """The place at a mapped point in the results' CRS."""
        model = model_of(results)
        return cls(
            x,
            y,
            Surroundings.of(results, x, y),
            model,
            model.local_wind((x, y, x, y)),
            results.settings,
            results,
            zones_of(results),
        )

    @classmethod
    def on(cls, results: RunFolder, building: dict[str, Any]) -> Self:
        """The place of a building's turbine, from its row of the results."""
        found = cls.of(results, building["x"], building["y"])
        if building.get("mount") == Mount.GROUND:
            return replace(found, plot=building)
        # A model may take a roof as lower than its pixel.
        return replace(found, around=replace(found.around, chosen_roof=building["roof_height"]))

    @classmethod
    def find(
        cls, results: RunFolder, building: str | None, at: tuple[float, float] | None, is_lonlat: bool = False
    ) -> Self:
        """The site of a building's turbine, or else a point."""
        if (building is None) == (at is None):
            raise InputError(Message("Say where, with one of {--building}, {--at} or {--sites}."))
        if at is None:
            return cls.on(results, building_by_id(results, str(building)))
        city = model_of(results).city
        (x,), (y,), (is_mapped,) = locate(city, np.array(at[:1]), np.array(at[1:]), is_lonlat)
        if not is_mapped:
            raise outside_error(Message("{--at} {x:.10g},{y:.10g}", x=at[0], y=at[1]), city.cells)
        return cls.of(results, float(x), float(y))

    @property
    def city(self) -> City:
        return self.model.city

    @property
    def row(self) -> dict[str, Any]:
        """That of its building or its plot in the results. It is empty if it has neither."""
        return self.plot or self.around.building

    @cached_property
    def _neighbours(self) -> tuple[Limits, int]:
        return limits_within(
            self.results, (self.x, self.y, self.x, self.y), self.settings, self.zones, self.around.building
        )

    @property
    def limits(self) -> Limits:
        return self._neighbours[0]

    @property
    def building_key(self) -> int:
        """That of its own building among the `limits`' buildings, or −1."""
        return self._neighbours[1]

    @cached_property
    def _mounting(self) -> Mounting:
        x, y = np.array([self.x]), np.array([self.y])
        distances = self.limits.neighbour_distances(x, y, np.array([self.building_key]))
        return Mounting(np.zeros(1), True, self.around.roof_height, distances, self.limits.is_excluded(x, y))

    def _has_room(self, masts: np.ndarray, rotor_diameter: float | None) -> np.ndarray | bool:
        if not self.plot:
            return True
        here = self.around.grid.window(*self.around.grid.index(self.x, self.y), 1, 1).bounds
        spots = GroundSearch(self.model, self.wind, self.limits, None).open_spots(shapely.box(*here), here)
        return spots.have_room(masts, rotor_diameter) if len(spots.x) else False

    @property
    def usual_height(self) -> float:
        """The run's mast on a roof, and elsewhere the maps' height."""
        if "mast_height" in self.row and pd.notna(self.row["mast_height"]):
            return self.around.roof_height + self.row["mast_height"]
        if self.around.building_mask.any():
            return self.around.roof_height + float(mast_height(self.around.area, self.settings))
        return self.settings.hub_height or self.mean_height + self.settings.above_mean

    @property
    def mean_height(self) -> float:
        """The mean height of the obstacles in its cell."""
        return float(self.city.profiles.mean_height(self.city.profiles.cell_at(self.x, self.y)))

    def hub_height(self, height: float | None, mast: float | None) -> float:
        """The height above the ground, from whichever of these was given."""
        return height or (self.around.roof_height + mast if mast else self.usual_height)

    def holds(self, rotor_diameter: float | None) -> bool:
        """Whether any roof under the point is wide enough for a rotor."""
        around = self.around
        if from_words("status", around.building.get("status")) is Status.NO_ROOF:
            return False
        if not around.building_mask.any():
            return True
        outline = around.building.get("geometry") or shapely.box(0, 0, around.area**0.5, around.area**0.5)
        return bool(hold_the_rotor(np.array([outline]), rotor_diameter)[0])

    def site_wind(self, heights: Sequence[float] | np.ndarray, curve: PowerCurve) -> tuple[SiteWind, HubWind]:
        """The wind that a turbine is judged by at each height, and the model's whole answer there."""
        hubs = self.hubs(heights)
        wind = self.wind.at_turbines(hubs, curve.rotor_diameter)
        return SiteWind.of(self.city.rose, wind, air_densities(self.model, hubs, self.settings)), wind

    def appraise(
        self, heights: Sequence[float] | np.ndarray, curve: PowerCurve, prices: Prices | None = None
    ) -> Appraisal:
        """What a turbine gives at each height, at the place's own prices unless others are given."""
        masts = self.hubs(heights).masts
        rotor = curve.rotor_diameter
        mounting = self._mounting._replace(
            masts=masts, is_wide_enough=self.holds(rotor), has_room=self._has_room(masts, rotor)
        )
        return appraise(self.site_wind(heights, curve)[0], curve, mounting, prices or Prices.of(self.settings))

    def hubs(self, heights: Sequence[float] | np.ndarray) -> Hubs:
        """A hub at each height."""
        fixed = self.x, self.y, self.around.ground, self.around.roof_height
        return Hubs(*np.array(np.broadcast_arrays(*fixed, heights), float))

    def wind_at(
        self, heights: Sequence[float] | np.ndarray, roughness: str | None = None, turbulence: str | None = None
    ) -> HubWind:
        """The wind at each height, by the run's roughness method and turbulence model unless others are named."""
        return self.wind.at(self.hubs(heights), roughness, turbulence)


def locate(city: City, x: np.ndarray, y: np.ndarray, is_lonlat: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points in the results' CRS, and whether each lies in a cell that has data."""
    x, y = reproject(x, y, LONLAT, city.cells.crs) if is_lonlat else (x, y)
    return x, y, city.profiles.is_mapped(x, y)


def zones_of(results: RunFolder) -> Zones:
    """The run's excluded zones and dwellings."""
    return load_zones(current_file(results, layout.ZONES)) if layout.ZONES in results.summary["files"] else Zones()


def limits_within(
    results: RunFolder, bounds: Bounds, settings: Settings, zones: Zones, building: dict[str, Any]
) -> tuple[Limits, int]:
    """The limits for questions within the bounds, and the key that a building's row has among their buildings."""
    shapes = np.empty(0, object)
    if has_buildings(results):
        near = buildings_within(results, buffer(bounds, HEARING_REACH))
        shapes = near["geometry"][near["status"] != STATUS_WORDS[Status.UNDERGROUND]].to_numpy(object)
    is_the_building = shapely.equals_exact(shapes, building.get("geometry"))
    return Limits(settings, zones, Polygons.of(shapes)), int(is_the_building.argmax()) if is_the_building.any() else -1
