"""A run's figures at the spots where another run put its turbines, so that a comparison moves no turbine."""

import numpy as np
import pandas as pd
import shapely

from citywind.assessment.appraisal import Mounting, Prices, appraise
from citywind.assessment.blocking import blocked_sectors
from citywind.assessment.site_wind import SiteWind, air_densities
from citywind.grid import Grid, touching
from citywind.models.interface import Hubs
from citywind.physics.energy import PowerCurve
from citywind.results.reader import RunFolder, model_of, summary_of
from citywind.store.polygons import Polygons
from citywind.surface.building_labels import label_buildings


def _on_tile(
    results: RunFolder, tile: Grid, spots: pd.DataFrame, outlines: np.ndarray, curve: PowerCurve
) -> pd.DataFrame:
    model = model_of(results)
    city = model.city
    window = model.roof_window(tile)
    near = outlines[touching(shapely.bounds(outlines), window.bounds)]
    buildings = label_buildings(tile, window, city.surface.read(window), Polygons.of(near))
    x, y, masts = (spots[name].to_numpy(float) for name in ("x", "y", "mast_height"))
    hubs = Hubs.over(city.surface.sample(x, y), x, y, masts)
    hubs = hubs._replace(heights=hubs.roofs + masts)
    at_hubs = model.local_wind(tile.bounds).at_turbines(hubs, curve.rotor_diameter)
    wind = SiteWind.of(city.rose, at_hubs, air_densities(model, hubs, results.settings))
    altitudes = hubs.grounds + hubs.heights
    blocked = blocked_sectors(
        buildings.surface, buildings.labels, *window.index(x, y), altitudes, tile.pixel, city.rose.sectors
    )
    figures = {
        "wind_speed": wind.mean,
        "annual_energy": appraise(wind, curve, Mounting(masts), Prices.of(results.settings)).annual_energy,
        "blocked_share": np.minimum(city.rose.weighted(blocked.astype(float)), 1),
    }
    return pd.DataFrame(figures, spots.index)


def figures_at(results: RunFolder, spots: pd.DataFrame) -> list[pd.DataFrame]:
    """The wind, the energy and the blocked share, a tile at a time. `spots` has x, y, mast_height and option."""
    outlines = results.buildings.geometry[results.buildings["area"] > 0].to_numpy()
    spots = spots.sort_values(["y", "x"], ascending=[False, True])
    found = []
    for tile in model_of(results).city.surface.written():
        west, south, east, north = tile.bounds
        on_tile = spots[spots["x"].between(west, east, "left") & spots["y"].between(south, north, "right")]
        for _, alike in on_tile.groupby(on_tile["option"].fillna("")):
            curve = summary_of(results).option_of(alike.iloc[0]).curve
            found.append(_on_tile(results, tile, alike, outlines, curve))
    return found
