"""The best spot for a free-standing mast on each plot of open ground."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from citywind.assessment.limits import Limits
from citywind.assessment.site_wind import SiteWind, air_densities
from citywind.grid import Bounds, Grid, buffer, overlap
from citywind.inputs.turbines.options import Option
from citywind.models.interface import Hubs, LocalWind, WindModel
from citywind.physics.energy_tables import hub_energy
from citywind.physics.siting import FALL_DISTANCE, TIP_CLEARANCE
from citywind.progress import stop_if_cancelled
from citywind.store.neighbours import distances_to
from citywind.store.surface_tiles import GROUND, TREE

_MOST_TRIED = 3000  # spots on one plot for one option, spread evenly. The wind on a pole changes slowly.
_CROWNS_WITHIN = 20.0  # m beyond a plot, which is more than any small rotor reaches
WaterMap = Callable[[Grid], np.ndarray]
"""Says whether the land cover shows water on each pixel of a window."""


class Spots(NamedTuple):
    """Places on open ground, with their distances in m from the nearest building and from the nearest crown."""

    x: np.ndarray
    y: np.ndarray
    from_buildings: np.ndarray
    from_crowns: np.ndarray

    def have_room(self, masts: np.ndarray | float, rotor_diameter: float | None) -> np.ndarray:
        """Whether a mast that fell would reach no building, and the blades are clear of the trees."""
        radius = (rotor_diameter or 0) / 2
        return (self.from_buildings >= FALL_DISTANCE * (masts + radius)) & (self.from_crowns >= radius + TIP_CLEARANCE)

    def at(self, rows: np.ndarray) -> "Spots":
        """Some of them."""
        return Spots(*(values[rows] for values in self))


@dataclass(frozen=True)
class GroundSearch:
    """`wind` must cover the plots that are searched, and `limits` must know the buildings around them."""

    model: WindModel
    wind: LocalWind
    limits: Limits
    water: WaterMap | None

    def hubs(self, spots: Spots, mast: float) -> Hubs:
        """A hub on each spot."""
        return Hubs.over(self.model.city.surface.sample(spots.x, spots.y), spots.x, spots.y, np.array(mast))

    def open_spots(self, plot: shapely.Geometry, within: Bounds) -> Spots:
        """The plot's pixels within some bounds that have data, and hold no building, crown or known water."""
        city = self.model.city
        window = city.surface.grid.part(buffer(overlap(plot.bounds, within) or plot.bounds, _CROWNS_WITHIN))
        classes = city.surface.read(window, with_terrain=False).classes
        x, y = window.centres()
        west, south, east, north = within
        is_open = (classes == GROUND) & (x > west) & (x < east) & (y > south) & (y < north)
        is_open.ravel()[city.surface.marked("water", window)] = False
        is_open[is_open] = shapely.contains_xy(plot, x[is_open], y[is_open])
        is_open[is_open] = city.profiles.is_mapped(x[is_open], y[is_open])
        if self.water and is_open.any():
            is_open &= ~self.water(window)
        from_crowns = np.full(window.shape, np.inf)
        if (classes == TREE).any():
            from_crowns = (ndimage.distance_transform_edt(classes != TREE) - math.sqrt(0.5)) * window.pixel
        x, y = x[is_open], y[is_open]
        return Spots(x, y, distances_to(self.limits.buildings, x, y, far=150), from_crowns[is_open])

    def best(self, spots: Spots, option: Option) -> Spots:
        """The one spot that gives most among those that keep to the limits, or else among those nearest to doing so."""
        stop_if_cancelled()
        mast = option.mast or 0
        is_allowed = self.limits.allow(option, spots.x, spots.y, np.full(len(spots.x), mast), None)
        grades = 2 * spots.have_room(mast, option.curve.rotor_diameter) + is_allowed
        rows = np.flatnonzero(grades == grades.max())
        tried = spots.at(rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_TRIED)).astype(int)])
        hubs = self.hubs(tried, mast)
        wind = SiteWind.of(
            self.model.city.rose, self.wind.at(hubs), air_densities(self.model, hubs, self.limits.settings)
        )
        energies = hub_energy(wind.driving, wind.rose, option.curve)
        return tried.at(np.lexsort((tried.from_buildings, wind.mean.round(3), energies.round()))[-1:])
