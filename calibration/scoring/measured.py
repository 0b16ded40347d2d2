"""The model at the points of each measurement. Each function gives rows with the columns `measured` and `ours`.

Where one takes `speeds`, that function gives the wind at the points in place of the model.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rasterio
import xarray as xr

import citywind
from scoring.runs import CORNER, as_raster, placed, run

RIM = 800  # m of open ground around a layout


def _speeds(results: citywind.Results, x: Any, y: Any, height: Any, direction: Any = None) -> np.ndarray:
    """Weighted by the rose, or from one direction for each point."""
    found = results.wind_at(x, y, height, by_sector=direction is not None).wind_speed
    if direction is None:
        return found.to_numpy()
    round_the_compass = xr.concat([found, found.isel(sector=[0]).assign_coords(sector=[360])], "sector")
    return round_the_compass.interp(sector=xr.DataArray(np.asarray(direction) % 360, dims="point")).to_numpy()


def _in_open_country(
    folder: Path, model: str, height: float, **settings: Any
) -> tuple[pd.DataFrame, citywind.Results, float]:
    """The layout's points, moved to where it is drawn; the run; and the approaching wind at `height`."""
    files = {}
    for path in folder.glob("*.tif"):
        with rasterio.open(path) as file:
            pixel = file.res[0]
            west = file.bounds.left
            north = file.bounds.top
            values = np.pad(file.read(1), round(RIM / pixel))
        values[-8:, -8:] = 3 * (path.stem == "heights")  # a far shed, since a surface must hold a building
        files[path.stem] = as_raster(values, placed(pixel))
    results = run(model, **files, pixel=pixel, city_extends=0, **settings)
    points = pd.read_csv(folder / "points.csv")
    points = points.assign(x=points.x - west + CORNER[0] + RIM, y=points.y - north + CORNER[1] - RIM)
    return points, results, float(_speeds(results, CORNER[0] + 100, CORNER[1] - 100, height))


def cubes(evidence: Path, model: str, speeds: Callable = _speeds) -> pd.DataFrame:
    """Over the roofs of the array, as shares of the approaching wind at roof height."""
    points, results, approach = _in_open_country(evidence / "cubes", model, 20, is_westerly=True)
    points = points.query("0 < roof < height")
    found = results.wind_at(points.x, points.y, points.height)
    ours = speeds(results, points.x, points.y, points.height) / approach
    # Where the flow reverses, a cup still reads the gusts.
    measured = np.maximum(points.speed, points.sigma_u)
    return points.assign(measured=measured, ours=ours, our_intensity=found.turbulence_intensity)


def trees(evidence: Path, model: str, speeds: Callable = _speeds) -> pd.DataFrame:
    """From 3 m up behind the row of pines, as shares of the approaching wind at their top."""
    points, results, approach = _in_open_country(evidence / "tree-row", model, 7, is_westerly=True)
    points = points.query("height >= 3")
    return points.assign(measured=points.speed, ours=speeds(results, points.x, points.y, points.height) / approach)


def streets(evidence: Path, model: str, speeds: Callable = _speeds) -> pd.DataFrame:
    """The mean of 16 directions at each point 2 m above Niigata's streets."""
    points, results, approach = _in_open_country(evidence / "niigata", model, 15.9, sectors=16)
    points = points.query("roof == 0")
    ours = speeds(results, points.x, points.y, 2, points.direction) / approach
    return points.assign(measured=points.speed, ours=ours).groupby(["x", "y"])[["measured", "ours"]].mean()


def towers(evidence: Path, model: str, speeds: Callable = _speeds) -> pd.DataFrame:
    """Over the roof of each lone tower, as shares of the free wind at the same height."""
    found = []
    for _, points in pd.read_csv(evidence / "towers/points.csv").query("-depth / 2 < x <= depth / 2").groupby("case"):
        depth, width, top = points.iloc[0][["depth", "width", "building_height"]].astype(int)
        heights = np.zeros((750, 1250))
        heights[375 - width // 2 : 375 + width // 2, 875 - depth // 2 : 875 + depth // 2] = top
        results = run(model, True, heights=as_raster(heights, placed(1)), pixel=1, city_extends=0)
        x, y = CORNER[0] + 875, CORNER[1] - 375
        over = speeds(results, x + points.x.clip(upper=depth / 2 - 0.5), y, points.height)
        free = _speeds(results, x - 600, y, points.height)
        found.append(points.assign(measured=np.maximum(points.u.abs(), points.u_deviation), ours=over / free))
    return pd.concat(found)


def hill(evidence: Path, model: str) -> pd.DataFrame:
    """Each reading from 5 m up on Askervein, as a share of the upwind mast's at that height."""
    with rasterio.open(evidence / "askervein/terrain.tif") as file:
        terrain = as_raster(file.read(1), file.transform)
        shed = np.pad(np.full((8, 8), 6.0), [(2, int(side * file.res[0] / 5) - 10) for side in file.shape])
        heights = as_raster(shed, placed(5, (file.bounds.left, file.bounds.top)))
    results = run(model, heights=heights, dtm=terrain, pixel=5, sectors=36, city_extends=0)
    found = []
    for _, readings in pd.read_csv(evidence / "askervein/readings.csv").groupby("run"):
        plain = readings.query("mast == 'RS'")
        points = readings.query("mast != 'RS' and height >= 5")
        profile = np.polynomial.Polynomial.fit(np.log(plain.height), plain.wind_speed, 1)
        same = np.ones(len(points))
        here, upwind = (
            _speeds(results, x * same, y * same, points.height, plain.direction.mean() * same)
            for x, y in ((points.x, points.y), (plain.x.iloc[0], plain.y.iloc[0]))
        )
        found.append(points.assign(measured=points.wind_speed / profile(np.log(points.height)), ours=here / upwind))
    return pd.concat(found)


def _mast_speed(mast: Any, model: str) -> float:
    random = np.random.default_rng(0)
    places = np.arange(1500)
    width = max(round(2 * mast.mean_height * mast.plan_area_density / mast.wall_to_plan_ratio), 3)
    block, within = np.divmod(places, width / mast.plan_area_density**0.5)
    variance = mast.height_deviation**2
    tops = random.gamma(mast.mean_height**2 / variance, variance / mast.mean_height, (1500, 1500)).clip(2.5)
    heights = tops[block.astype(int)][:, block.astype(int)] * (within < width) * (within < width)[:, None]
    is_tree = random.random((375, 375))[places // 4][:, places // 4] * (1 - mast.plan_area_density) < mast.tree_cover
    layers = {"heights": heights, "canopy": mast.tree_height * (is_tree & (heights == 0))}
    files = {name: as_raster(values, placed(2)) for name, values in layers.items()}
    wind = {"wind": mast.airport_wind_speed, "wind_roughness": 0.03, "city_extends": mast.city_extends - 1500}
    return float(run(model, **files, **wind, hub_height=mast.height, only="maps").maps.wind_speed[4:-4, 4:-4].mean())


def masts(evidence: Path, model: str) -> pd.DataFrame:
    """In m/s, over 3 km of square blocks and trees with each site's published statistics."""
    sites = pd.read_csv(evidence / "masts.csv")
    return sites.assign(measured=sites.wind_speed, ours=[_mast_speed(mast, model) for mast in sites.itertuples()])


def london(evidence: Path, model: str) -> pd.DataFrame:
    """In m/s, the mast on King's College in its own LiDAR, from Heathrow's mean."""
    files = {"dsm": evidence / "london-mast/dsm.tif", "dtm": evidence / "london-mast/terrain.tif"}
    results = run(model, **files, wind=4.15, wind_roughness=0.03, city_extends=19_000)
    return pd.DataFrame({"measured": [3.61], "ours": _speeds(results, 530_785, 180_894, 46.4)})
