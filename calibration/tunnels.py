"""The simulation against wind-tunnel measurements, to which nothing in it is fitted.

python calibration/tunnels.py EVIDENCE
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from layouts import FOLDER
from scipy.ndimage import map_coordinates

APPROACH = 14  # pixels from the inlet, where the approaching wind is read
TOWERS = {"A": "tunnel-tower", "B": "tunnel-slab", "H": "tunnel-tower"}


class CentrePlane:
    """A simulation's mean fields through the middle of its first building. x counts from that one's windward wall."""

    def __init__(self, name: str) -> None:
        with np.load(FOLDER / f"{name}.npz") as stored:
            self.pixel = float(stored["pixel"])
            fields = {key: stored[key].astype(float) for key in ("u", "u_deviation")}
        is_built = np.isnan(fields["u"][..., 0])
        self.wall = np.flatnonzero(is_built.any(axis=0))[0]
        rows = np.flatnonzero(is_built[:, self.wall])
        middle = rows[np.argmax(np.diff(rows, append=10**6) > 1) // 2]
        self.planes = {key: np.nan_to_num(values[middle : middle + 2].mean(axis=0)) for key, values in fields.items()}
        self.approach = fields["u"][:, APPROACH].mean(axis=0)

    def at(self, field: str, x: pd.Series, height: pd.Series) -> np.ndarray:
        return map_coordinates(
            self.planes[field], [self.wall + x / self.pixel - 0.5, height / self.pixel - 0.5], order=1
        )

    def approaching(self, height: pd.Series | float) -> np.ndarray:
        return np.interp(height / self.pixel - 0.5, np.arange(len(self.approach)), self.approach)


def cubes(evidence: Path) -> pd.DataFrame:
    """Points 2 to 8 m over the roofs, with speeds as shares of the approaching wind at roof height."""
    points = pd.read_csv(evidence / "cubes/points.csv")
    plane = CentrePlane("tunnel-cubes")
    points = points.query("0 < roof < height <= roof + 8 and y == 5e6")
    # The array already slows the wind where the tunnel's inflow was measured, as it does in the simulation.
    inflow = pd.read_csv(evidence / "cubes/inflow.csv").set_index("height").speed
    x = points.x - 500_000
    reference = plane.approaching(20.0) / inflow[20]
    simulated = {key: plane.at(key, x, points.height) / reference for key in plane.planes}
    case = np.where(x < 20, "cubes, first row", "cubes, later rows")
    return pd.DataFrame({"case": case, "measured": points.u, "measured_deviation": points.sigma_u, **simulated})


def towers(evidence: Path) -> pd.DataFrame:
    """Points over the roof, with speeds as shares of the approaching wind at their own height."""
    found = []
    for case, points in (
        pd.read_csv(evidence / "towers/points.csv").query("-depth / 2 < x <= depth / 2").groupby("case")
    ):
        plane = CentrePlane(TOWERS[case])
        x = points.x + points.depth / 2
        simulated = {key: plane.at(key, x, points.height) / plane.approaching(points.height) for key in plane.planes}
        measured = {"measured": points.u, "measured_deviation": points.u_deviation}
        found.append(pd.DataFrame({"case": f"tower {case}", **measured, **simulated}))
    return pd.concat(found)


def agreement(evidence: Path) -> pd.DataFrame:
    """By case, the mean absolute error and the bias of the mean wind along x, and of its standard deviation."""
    points = pd.concat([cubes(evidence), towers(evidence)], ignore_index=True)
    errors = {"mean": points.u - points.measured, "deviation": points.u_deviation - points.measured_deviation}
    columns = {"points": points.groupby("case").size()}
    for name, error in errors.items():
        columns |= {
            f"{name}: error": error.abs().groupby(points.case).mean(),
            f"{name}: bias": error.groupby(points.case).mean(),
        }
    return pd.DataFrame(columns)


if __name__ == "__main__":
    print(agreement(Path(sys.argv[1])).round(2).to_string())
