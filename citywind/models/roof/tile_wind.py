"""The wind over every roof pixel of a tile, and the best spot on each building."""

from functools import partial
from pathlib import Path

import numpy as np

from citywind.grid import Grid
from citywind.models.best_spots import BestSpots, Places, RoofPixels
from citywind.models.city import City
from citywind.models.interface import RoofWind, Sited, Siting
from citywind.models.roof.errors import WAKE_DOUBT, counted_speeds
from citywind.models.roof.hills import hill_cache
from citywind.models.roof.local_wind import RoofScaleWind
from citywind.models.roof.shelter import Points
from citywind.models.roof.shelter_cache import cached_shares
from citywind.models.sites import hubs_on, rows_with_a_site
from citywind.progress import stop_if_cancelled
from citywind.settings.stages import Stored
from citywind.store.cache import digest
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE
from citywind.surface.building_labels import BuildingLabels

_PIXELS_AT_A_TIME = 16_000  # whose speeds by sector fit the processor's cache


def _distinct_masts(sitings: list[Siting], roof_mast: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct masts as (mast, label), which of them each siting has, and the doubt in m over each one's wakes."""
    keys = [siting.masts.astype(float).tobytes() for siting in sitings]
    distinct = dict(zip(keys, sitings, strict=True))
    masts = np.array([np.append(roof_mast, siting.masts) for siting in distinct.values()])
    of_siting = np.array([list(distinct).index(key) for key in keys])
    rotors = np.zeros(len(masts))
    np.maximum.at(rotors, of_siting, [siting.rotor_diameter or 0 for siting in sitings])
    # Heights within a rotor's disc have a standard deviation of a quarter of its diameter.
    return masts, of_siting, np.hypot(WAKE_DOUBT, rotors / 4).round(1)


def _cache_file(city: City, tile: Grid, masts: np.ndarray, spreads: np.ndarray) -> Path | None:
    if city.cache is None:
        return None
    variant = digest(masts, spreads, _PIXELS_AT_A_TIME)  # the file is laid out in batches of that many pixels
    path = city.cache.folder("shelter", Stored.SHELTER) / f"{city.surface.path(tile).stem}-{variant}"
    for other in set(path.parent.glob(f"{city.surface.path(tile).stem}-{'?' * len(variant)}")) - {path}:
        other.unlink(missing_ok=True)
    return path


def _search_pixels(
    wind: RoofScaleWind,
    tile: Grid,
    buildings: BuildingLabels,
    pixels: np.ndarray,
    roof_mast: float,
    sitings: list[Siting],
) -> tuple[np.ndarray, list[np.ndarray], list[np.ndarray]]:
    """The pixels' mean speeds on the `roof_mast`; those on each siting's masts; and each siting's best spots."""
    city = wind.city
    window = buildings.window
    _, heights_2cm, terrain = buildings.surface
    masts, mast_of_siting, spreads = _distinct_masts(sitings, roof_mast)
    speeds = np.empty((1 + len(masts), len(pixels)), np.float32)
    places = Places(buildings)
    searches = [BestSpots(places, city.rose, siting.energies, siting.is_allowed) for siting in sitings]
    is_spike = np.isin(pixels, city.surface.marked("spikes", tile), kind="table")
    shape = 1 + 2 * len(masts), len(pixels), city.rose.sectors
    cache_file = _cache_file(city, tile, masts, spreads)
    with cached_shares(cache_file, partial(wind.on_level_ground, spreads=spreads), shape) as shares:
        for start in range(0, len(pixels), _PIXELS_AT_A_TIME):
            stop_if_cancelled()
            part = slice(start, start + _PIXELS_AT_A_TIME)
            rows, cols = np.divmod(pixels[part], tile.cols) + np.array(tile.offset_in(window))[:, None]
            roofs = heights_2cm[rows, cols] / STEPS_PER_METRE
            heights = np.vstack([roofs + roof_mast, roofs + masts[:, buildings.labels[rows, cols]]])
            points = Points(window.x[cols], window.y[rows], terrain[rows, cols], roofs, heights)
            at_heights, expected = np.split(shares(points), [len(heights)])
            for layer, height in enumerate(heights):
                regional = wind.regional_at(points.x, points.y, height)
                speeds[layer, part] = city.rose.weighted(at_heights[layer] * regional)
                if layer:
                    expected[layer - 1] *= regional
            for search, mast in zip(searches, mast_of_siting, strict=True):
                search.consider(RoofPixels(rows, cols, expected[mast], is_spike[part]))
    return speeds[0], [speeds[1 + mast] for mast in mast_of_siting], [search.found for search in searches]


def wind_over_roofs(
    city: City, tile: Grid, buildings: BuildingLabels, roof_mast: float, sitings: list[Siting]
) -> RoofWind:
    """See `WindModel.roof_wind`."""
    classes, heights_2cm, _ = buildings.surface
    wind = RoofScaleWind(city, tile.bounds, buildings.surface, hill_cache(city, "roofs", tile.bounds))
    pixels = np.flatnonzero(classes[buildings.inner] == BUILDING)
    speeds, at_masts, found = _search_pixels(wind, tile, buildings, pixels, roof_mast, sitings)
    with_site = [rows_with_a_site(sites) for sites in found]
    hubs = []
    for siting, sites, chosen in zip(sitings, found, with_site, strict=True):
        best = sites[chosen]
        roofs = heights_2cm[best["row"], best["col"]] / STEPS_PER_METRE
        hubs.append(hubs_on(buildings, best, roofs, siting.masts[chosen]))
    at_hubs = wind.at_options(hubs, [siting.rotor_diameter for siting in sitings])
    return RoofWind(pixels, counted_speeds(city, speeds), list(map(Sited, at_masts, found, with_site, hubs, at_hubs)))
