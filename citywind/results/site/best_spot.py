"""The best spot on one building of a finished run, by a wind other than its model's."""

from dataclasses import replace

import numpy as np

from citywind.assessment.roof_search import allowed_pixels
from citywind.grid import buffer
from citywind.inputs.turbines.options import Option
from citywind.models.best_spots import BestSpots, Places, RoofPixels
from citywind.models.interface import Hubs, LocalWind
from citywind.physics.energy import PowerCurve
from citywind.physics.energy_tables import energy_tables
from citywind.results.reader import RunFolder
from citywind.results.site.place import Place
from citywind.store.surface_tiles import BUILDING, Surface
from citywind.surface.building_labels import label_buildings

_AROUND = 40.0  # m of surface that telling a roof from a spire needs


def best_spot(results: RunFolder, place: Place, wind: LocalWind, mast: float, curve: PowerCurve, reach: float) -> Place:
    """The place within `reach` m on the same building where the turbine gives most. A place on none stays."""
    outline = place.around.building.get("geometry")
    if outline is None:
        return place
    city = place.city
    window = city.surface.grid.part(buffer(outline.bounds, _AROUND))
    buildings = label_buildings(window, window, city.surface.read(window), place.limits.buildings)
    label = int(np.flatnonzero(buildings.near == place.building_key)[0])
    x, y = window.centres()
    is_near = np.hypot(x - place.x, y - place.y) <= reach
    rows, cols = np.nonzero((buildings.labels == label + 1) & (buildings.surface.classes == BUILDING) & is_near)
    hubs = Hubs.over(
        Surface(*(layer[rows, cols] for layer in buildings.surface)), x[rows, cols], y[rows, cols], np.array(mast)
    )
    at_hubs = wind.at_turbines(hubs._replace(heights=hubs.roofs + mast), curve.rotor_diameter)
    option = Option("", curve, mast, None, sound_power=place.settings.sound_power)
    is_allowed = allowed_pixels(buildings, place.limits, option, np.full(len(buildings.near), mast))
    spots = BestSpots(Places(buildings), city.rose, energy_tables(city.rose.weibull_shape, curve), is_allowed)
    speeds = at_hubs.speeds if at_hubs.rotor_speeds is None else at_hubs.rotor_speeds
    spots.consider(RoofPixels(rows, cols, speeds.astype(np.float32), np.zeros(len(rows), bool)))
    found = spots.found[label]
    if not found["grade"]:
        return place
    best = Place.of(results, float(window.x[found["col"]]), float(window.y[found["row"]]))
    return replace(best, wind=wind, settings=place.settings, zones=place.zones)
