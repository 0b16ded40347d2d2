"""The area to download: around a town, or from bounds or a boundary."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from citywind.errors import InputError
from citywind.grid import Bounds, area, buffer, envelope
from citywind.inputs.crs import LONLAT, are_degrees, reproject, reproject_bounds, utm_zone
from citywind.messages import Message
from citywind.settings.download import DownloadOptions
from citywind.sources.gazetteer import Town, find_town, nearest_town

MARGIN = 1000.0  # m of buildings around the area, so that the roofs at its edge have their true surroundings
_DENSITY = 4000e-6  # people to a m², in a typical town
_RADII = 1000.0, 10_000.0  # m
_LONGEST_SIDE = 100_000.0  # m


def _bounds_of_layer(source: str) -> Bounds:
    from citywind.inputs.footprints.layers import find_layers

    layers = find_layers(source, "bound")
    if not all(layer.crs for layer in layers):
        raise InputError(f"{source} does not say what its coordinate system is. Save it with one.")
    return envelope([reproject_bounds(layer.bounds, str(layer.crs), LONLAT) for layer in layers])


@dataclass(frozen=True)
class Place:
    """`bounds` are in degrees. `town` is the one that was named, or else the nearest."""

    name: str
    bounds: Bounds
    town: Town

    @classmethod
    def around(cls, town: Town, radius: float | None) -> Self:
        """A square that reaches `radius` m each way. The default is the radius of a round town of its population."""
        radius = radius or round(float(np.clip(math.sqrt(town.population / _DENSITY / math.pi), *_RADII)), -2)
        zone = utm_zone(town.longitude, town.latitude)
        x, y = map(float, reproject(town.longitude, town.latitude, LONLAT, zone))
        return cls(str(town), reproject_bounds(buffer((x, y, x, y), radius), zone, LONLAT), town)

    @classmethod
    def of(cls, name: str | None, options: DownloadOptions) -> Self:
        """From whichever one of a name, bounds and a boundary was given."""
        if sum(bool(given) for given in (name, options.bounds, options.boundary)) != 1:
            raise InputError(
                Message('Say where, with just one of a town such as "Leeds, GB", {--bounds} or {--boundary}.')
            )
        if options.radius and not name:
            raise InputError(Message("{--radius} is measured from a town's centre. Name a town, or leave it out."))
        if name:
            place = cls.around(find_town(name), options.radius)
        else:
            bounds = options.bounds or _bounds_of_layer(str(options.boundary))
            if not are_degrees(bounds) or bounds[1] >= bounds[3] or bounds[0] >= bounds[2]:
                raise InputError(
                    Message("{--bounds} must be west,south,east,north in degrees, each pair from low to high.")
                )
            town = nearest_town(*shapely.box(*bounds).centroid.coords[0])
            place = cls(f"An area near {town}", bounds, town)
        west, _, east, _ = place.box(LONLAT, 6000)
        if west >= east:
            raise InputError(
                f"{place.name} lies on the date line, where citywind cannot download. Fetch its data by hand."
            )
        if max(place.sides) > _LONGEST_SIDE * 1.1:
            raise InputError(
                f"The area is {max(place.sides) / 1000:,.0f} km across, and the most is {_LONGEST_SIDE / 1000:g} km."
            )
        return place

    @property
    def centre(self) -> tuple[float, float]:
        """Longitude and latitude."""
        return (self.bounds[0] + self.bounds[2]) / 2, (self.bounds[1] + self.bounds[3]) / 2

    @property
    def zone(self) -> str:
        """Its UTM zone."""
        return utm_zone(*self.centre)

    @property
    def sides(self) -> tuple[float, float]:
        """Its width and its height, in m."""
        west, south, east, north = self.bounds
        return 111_320 * (east - west) * math.cos(math.radians(self.centre[1])), 111_200 * (north - south)

    def box(self, crs: str, margin: float = 0.0) -> Bounds:
        """Its bounds in `crs`, with `margin` m more on every side."""
        if crs == LONLAT:
            return reproject_bounds(self.box(self.zone, margin), self.zone, LONLAT)
        return buffer(reproject_bounds(self.bounds, LONLAT, crs), margin)

    def square_km(self, margin: float = 0.0) -> float:
        """Its area with that margin."""
        return area(self.box(self.zone, margin)) / 1e6
