"""How the simulated wind near roofs depends on the cell: python calibration/cell_series.py DATA

Two districts are simulated on four sizes of cell. This fits the correction in citywind/simulation/fitted.json to
them, and prints what is left of the dependence. It takes about 15 minutes on one core.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from discs import DISCS, READ_WITHIN, roof_pixels, simulated
from layouts import FITTED
from scipy.optimize import minimize_scalar, nnls

from citywind.simulation import flow as flow_module
from citywind.simulation.domain import Size
from citywind.simulation.flow import FINE_CELL, SPEED, Flow

CELLS = (FINE_CELL, 1.5, 2.25, 3.0)
SECTORS = (6, 4)  # one for each fitted disc
RADIUS = 70.0
TOP = 56.0
MASTS = (2.0, 3.0, 5.0, 8.0)
Series = dict[float, Flow]


def over_roofs(flow: Flow, finest: Flow, mast: float, lift: float) -> np.ndarray:
    ground = finest.domain.ground
    x, y = ground.grid.centres()
    chosen = roof_pixels(ground) & (np.hypot(x - ground.x, y - ground.y) <= READ_WITHIN * RADIUS)
    return flow.at(SPEED, x[chosen], y[chosen], (ground.columns.relief + ground.columns.buildings)[chosen] + mast, lift)


def differences(districts: list[Series], lift: float) -> pd.DataFrame:
    """Against the finest cell: the bias of the mean over the roofs, and the scatter of single points, as shares."""
    rows = []
    for number, series in enumerate(districts):
        for cell in CELLS[1:]:
            for mast in MASTS:
                ours, finest = (over_roofs(series[side], series[FINE_CELL], mast, lift) for side in (cell, FINE_CELL))
                scatter = np.sqrt(np.nanmean((ours - finest) ** 2)) / np.nanmean(finest)
                rows.append((number, cell, mast, np.nanmean(ours) / np.nanmean(finest) - 1, scatter))
    return pd.DataFrame(rows, columns=["district", "cell", "mast", "bias", "scatter"])


def fit(districts: list[Series]) -> None:
    lift = minimize_scalar(lambda trial: (differences(districts, trial).bias ** 2).sum(), bounds=(0, 2)).x
    left = differences(districts, lift)
    nearness = left.cell / np.maximum(left.mast, left.cell)
    # The part of the scatter that does not grow near a roof is that of averaging, which a range holds already.
    of_cells = nnls(np.column_stack([nearness**2, np.ones(len(left))]), left.scatter**2)[0][0]
    constants = {"lift": round(float(lift), 2), "cell_error": round(float(np.sqrt(of_cells)), 2)}
    Path(flow_module.__file__).with_name("fitted.json").write_text(json.dumps(constants, indent=2) + "\n", "utf-8")
    for title, table in ("Without the correction", differences(districts, 0)), (f"With {constants}", left):
        print(title, (100 * table.pivot_table("bias", ["cell", "district"], "mast")).round(1), sep="\n")


if __name__ == "__main__":
    fitted = zip((disc for disc in DISCS if disc.role == FITTED), SECTORS, strict=True)
    fit(
        [
            {cell: simulated(Path(sys.argv[1]), disc, Size(RADIUS, TOP, cell), [sector])[sector] for cell in CELLS}
            for disc, sector in fitted
        ]
    )
