"""The model's hubs against a simulation's wind at the same places."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio.features
import shapely
from cases import OPEN_AFTER, OPEN_BEFORE, PARCEL
from stored import Simulation

from scoring.runs import CORNER, as_raster, placed, run, scratch

UPWIND = 1200.0  # m of the district that are drawn around the simulated piece
BESIDE = 400.0
MAST = 3.0  # m, over the roofs of a fine simulation
LEAST_AREA = 60.0  # m² of a parcel that has a hub, or most of a smaller parcel
COARSE_MAST = 2.5  # cells: the middle of the third, the lowest that a coarse simulation gets right


class Scene:
    """A run on a simulation's district. A fine one is met on pixels of a whole metre, as LiDAR would give it."""

    def __init__(self, simulation: Simulation, model: str) -> None:
        self.simulation = simulation
        cell = simulation.pixel
        is_fine = simulation.layout.is_fine
        pixel = max(cell, 1)
        rows, cols = simulation.buildings.shape
        self.level = int(MAST / cell) if is_fine else int(COARSE_MAST)
        self.mast = (self.level + 0.5) * cell
        upwind = round(UPWIND / pixel)
        beside = round(BESIDE / pixel)
        self.west = CORNER[0] + upwind * pixel
        self.north = CORNER[1] - beside * pixel
        down = np.arange(-beside, math.ceil(rows * cell / pixel) + beside)
        across = np.arange(-upwind, math.ceil(cols * cell / pixel) + beside)
        heights, trees = simulation.around(
            *(np.floor((index + 0.5) * pixel / cell).astype(int) for index in (down, across))
        )

        is_near = np.outer(np.abs(down - down.mean()) < rows * cell / pixel / 2 + PARCEL, across > -PARCEL)
        parcels = (1 + down[:, None] // PARCEL % 2 + 2 * (across // PARCEL % 2)) * is_near + 5 * ~is_near
        parcels = (parcels * (heights > 0)).astype("uint8")
        outlines = rasterio.features.shapes(parcels, parcels > 0, 4, placed(pixel))
        gpd.GeoSeries([shapely.geometry.shape(found) for found, _ in outlines], crs=27700).to_file(
            footprints := scratch(".gpkg")
        )
        layers = {"heights": heights} | ({"canopy": trees} if trees.any() else {})
        self.results = run(
            model,
            True,
            footprints=footprints,
            pixel=pixel,
            wind_error=0,
            cell=120 * pixel,
            **{name: as_raster(values, placed(pixel)) for name, values in layers.items()},
            **dict.fromkeys(("small_mast", "large_mast"), self.mast),
            **({} if simulation.is_endless else {"city_extends": 0}),
        )
        self.least_area = min(LEAST_AREA, 0.6 * (PARCEL * pixel) ** 2)
        self.reference = float(self.field(simulation.height_of(simulation.aloft), every=8).mean())

    def field(self, height: float, every: int = 1, above_roof: bool = False) -> np.ndarray:
        """The model's speed in m/s over the simulation's cells."""
        rows, cols = (
            (np.arange(0, side, every) + 0.5) * self.simulation.pixel for side in self.simulation.buildings.shape
        )
        found = self.results.wind_at(self.west + cols, self.north - rows[:, None], height, above_roof=above_roof)
        return found.wind_speed.to_numpy()

    def hubs(self) -> pd.DataFrame:
        """The model's choice of hub on each parcel of roof. Speeds are shares of the mean wind aloft."""
        simulation = self.simulation
        hubs = self.results.turbines.query("area >= @self.least_area")
        rows, cols = simulation.buildings.shape
        cell = simulation.pixel
        first, last = (0, cols) if simulation.is_endless else (OPEN_BEFORE, cols - OPEN_AFTER)
        row, col = (gap // cell for gap in (self.north - hubs.geometry.y, hubs.geometry.x - self.west))
        hubs = hubs.assign(row=row.astype(int), col=col.astype(int)).query(
            f"0 <= row < {rows} and {first} <= col < {last}"
        )
        at = hubs.row, hubs.col, (hubs.hub_height // cell).astype(int)
        found = {"ours": hubs.wind_speed / self.reference, "our_intensity": hubs.turbulence_intensity}
        # A hub inside a building stands in still air.
        found |= {"truth": np.nan_to_num(simulation.corrected(cell)[at]), "intensity": simulation.intensity[at]}
        return pd.DataFrame(found | {"margin": (hubs.wind_speed_high - hubs.wind_speed) / self.reference})


def hub_scores(hubs: pd.DataFrame) -> dict[str, float]:
    """`Scene.hubs` in a few figures. All are NaN where there is no roof."""
    error = hubs.ours - hubs.truth
    return {
        "error (%)": 100 * error.abs().mean() / hubs.truth.mean(),
        "bias (%)": 100 * error.mean() / hubs.truth.mean(),
        "correlation": hubs.ours.corr(hubs.truth),
        "T.I. error (% points)": (hubs.our_intensity - hubs.intensity).abs().mean(),
        "in range (%)": 100 * (error.abs() <= hubs.margin).mean(),
    }
