"""`citywind.simulate` against measurements, into docs/validation.md. Nothing in it is fitted to them.

    python calibration/tunnels.py EVIDENCE FOLDER

The simulations are kept in FOLDER, so the script resumes. They take about 30 minutes on two cores.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import map_coordinates
from scoring import measured
from scoring.tables import fill_in

import citywind


def read_flow(path: Path, x: pd.Series, y: pd.Series, height: pd.Series) -> np.ndarray:
    """The speed at points as (sector, point), from those of the eight nearest nodes that are in the air."""
    with xr.open_dataset(path) as flow:
        axes = {"height": height, "y": y, "x": x}
        places = [
            (np.asarray(at) - flow[axis].item(0)) / (flow[axis].item(1) - flow[axis].item(0))
            for axis, at in axes.items()
        ]
        places = np.broadcast_arrays(*places)
        speeds = flow.wind_speed.to_numpy()
    weights = map_coordinates(np.isfinite(speeds[0]).astype(float), places, order=1, mode="nearest")
    found = [map_coordinates(np.nan_to_num(sector), places, order=1, mode="nearest") for sector in speeds]
    return np.array(found) / np.where(weights > 0, weights, np.nan)


def simulating(out: Path, height: float, **settings: Any) -> Callable[..., np.ndarray]:
    """Stands in for a model's speeds. The site is in the middle of the points, and `height` is its hub's."""

    def speeds(results: citywind.Results, x: Any, y: Any, heights: Any, direction: Any = None) -> np.ndarray:
        x, y = np.broadcast_arrays(x, y)
        at = round((x.min() + x.max()) / 2), round((y.min() + y.max()) / 2)
        folder = out / f"{at[0]}-{at[1]}"
        found = citywind.simulate(results, at=at, height=height, out=folder, progress=False, **settings)
        print(out.name, {name: found[name] for name in ("radius", "resolution")}, flush=True)
        by_sector = read_flow(folder / "flow.nc", x, y, heights)
        if direction is None:
            return by_sector[0]
        return by_sector[np.rint(np.asarray(direction) / 360 * len(by_sector)).astype(int), np.arange(len(x))]

    return speeds


def agreement(evidence: Path, out: Path) -> pd.DataFrame:
    cases = {
        "Array of cubes, 2 to 8 m over the roofs": lambda: measured.cubes(
            evidence, "roof", simulating(out / "cubes", 25, radius=140)
        ).query("height <= roof + 8"),
        "Lone towers, within 5 m of the roof": lambda: measured.towers(
            evidence, "roof", simulating(out / "towers", 45)
        ).query("height <= building_height + 5"),
        "Behind a row of pines": lambda: measured.trees(evidence, "roof", simulating(out / "pines", 4.5)),
        "The streets of Niigata, mean of 16 directions": lambda: measured.streets(
            evidence, "roof", simulating(out / "niigata", 15.9, radius=140)
        ),
    }
    rows = {}
    for name, points_of in cases.items():
        points = points_of()
        error = (points.ours - points.measured).dropna()
        rows[name] = {
            "points": f"{len(error)} of {len(points)}",
            "simulation": f"{error.abs().mean():.2f} ({error.mean():+.2f})",
        }
        print(name, rows[name], flush=True)
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    fill_in({"tunnels": agreement(Path(sys.argv[1]), Path(sys.argv[2]))})
