"""The best spot on one building of a finished run, for any mast, turbine or wind."""

from dataclasses import replace

import numpy as np

from citywind.grid import buffer
from citywind.models.best_spots import BestSpots, RoofPixels
from citywind.models.interface import Hubs, LocalWind
from citywind.physics.energy import PowerCurve
from citywind.physics.energy_tables import energy_tables
from citywind.results.reader import RunFolder
from citywind.results.site.place import Place
from citywind.store.polygons import Polygons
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
    buildings = label_buildings(window, window, city.surface.read(window), Polygons.of(np.array([outline])))
    x, y = window.centres()
    is_near = np.hypot(x - place.x, y - place.y) <= reach
    rows, cols = np.nonzero((buildings.labels > 0) & (buildings.surface.classes == BUILDING) & is_near)
    hubs = Hubs.over(
        Surface(*(layer[rows, cols] for layer in buildings.surface)), x[rows, cols], y[rows, cols], np.array(mast)
    )
    at_hubs = wind.at_turbines(hubs._replace(heights=hubs.roofs + mast), curve.rotor_diameter)
    spots = BestSpots(buildings, city.rose, energy_tables(city.rose.weibull_shape, curve))
    speeds = at_hubs.speeds if at_hubs.rotor_speeds is None else at_hubs.rotor_speeds
    spots.consider(RoofPixels(rows, cols, speeds.astype(np.float32), np.zeros(len(rows), bool)))
    found = spots.found[0]
    if not found["grade"]:
        return place
    best = Place.of(results, float(window.x[found["col"]]), float(window.y[found["row"]]))
    return replace(best, wind=wind, settings=place.settings)
