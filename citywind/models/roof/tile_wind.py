"""The wind over every roof pixel of a tile, and the best spot on each building."""

import math
from functools import partial

import numpy as np

from citywind.grid import Grid
from citywind.models.best_spots import BestSpots, RoofPixels
from citywind.models.city import City
from citywind.models.interface import RoofWind, Siting
from citywind.models.roof.errors import WAKE_DOUBT, counted_speeds
from citywind.models.roof.hills import hill_cache
from citywind.models.roof.local_wind import RoofScaleWind
from citywind.models.roof.shelter import Points
from citywind.models.roof.shelter_cache import cached_shares
from citywind.models.sites import hubs_on, rows_with_a_site
from citywind.progress import stop_if_cancelled
from citywind.settings.stages import Stored
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE
from citywind.surface.building_labels import BuildingLabels

_PIXELS_AT_A_TIME = 40_000  # whose speeds by sector fit the processor's cache


def wind_over_roofs(city: City, tile: Grid, buildings: BuildingLabels, siting: Siting) -> RoofWind:
    """See `WindModel.roof_wind`."""
    assert city.cache is not None
    window = buildings.window
    classes, heights_2cm, terrain = buildings.surface
    wind = RoofScaleWind(city, tile.bounds, buildings.surface, hill_cache(city, "roofs", tile.bounds))
    pixels = np.flatnonzero(classes[buildings.inner] == BUILDING)
    speeds, at_masts = np.empty((2, len(pixels)), np.float32)
    spots = BestSpots(buildings, city.rose, siting.energies)
    is_spike = np.isin(pixels, city.surface.spikes(tile), kind="table")
    mast_of_label = np.append(siting.roof_mast, siting.masts)
    # Heights within a rotor's disc have a standard deviation of a quarter of its diameter.
    spread = round(math.hypot(WAKE_DOUBT, (siting.rotor_diameter or 0) / 4), 1)
    cache_file = city.cache.folder("shelter", Stored.SHELTER) / f"{city.surface.path(tile).stem}-{spread}"
    with cached_shares(
        cache_file, partial(wind.on_level_ground, spread=spread), len(pixels), city.rose.sectors
    ) as shares:
        for start in range(0, len(pixels), _PIXELS_AT_A_TIME):
            stop_if_cancelled()
            part = slice(start, start + _PIXELS_AT_A_TIME)
            rows, cols = np.divmod(pixels[part], tile.cols) + np.array(tile.offset_in(window))[:, None]
            roofs = heights_2cm[rows, cols] / STEPS_PER_METRE
            heights = np.array([roofs + siting.roof_mast, roofs + mast_of_label[buildings.labels[rows, cols]]])
            points = Points(window.x[cols], window.y[rows], terrain[rows, cols], roofs, heights)
            mapped, at_hubs, expected = shares(points)
            regional_mapped, regional = (wind.regional_at(points.x, points.y, height) for height in heights)
            speeds[part] = city.rose.weighted(mapped * regional_mapped)
            at_masts[part] = city.rose.weighted(at_hubs * regional)
            spots.consider(RoofPixels(rows, cols, expected * regional, is_spike[part]))
    sites = spots.found[chosen := rows_with_a_site(spots.found)]
    hubs = hubs_on(buildings, sites, heights_2cm[sites["row"], sites["col"]] / STEPS_PER_METRE, siting.masts[chosen])
    at_turbines = wind.at_turbines(hubs, siting.rotor_diameter)
    return RoofWind(pixels, counted_speeds(city, speeds), at_masts, spots.found, chosen, hubs, at_turbines)
