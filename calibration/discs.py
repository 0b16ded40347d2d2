"""Discs of real districts, simulated from eight directions as `citywind simulate` does it.

    python calibration/discs.py DATA [NAME ...]

Without names it makes those that are missing from discs/. Each file holds only the points that the fit and the scores
read: `x`, `y` and `height` above the ground, and `speed` in m/s as (point, sector).
"""

import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from layouts import FITTED, LEFT_OUT
from scipy import ndimage
from scoring.runs import run, scratch

import citywind
from citywind.progress import Progress
from citywind.results.reader import model_of
from citywind.simulation.averaging import Effort
from citywind.simulation.directions import simulate_sectors
from citywind.simulation.domain import Size
from citywind.simulation.flow import SPEED, Flow
from citywind.simulation.ground import Ground
from citywind.tasks import running

FOLDER = Path(__file__).parent / "discs"
EFFORT = Effort(spin_up=1, laps=1, work=0)
PACE_HEIGHT = 25.0  # m, whose wind sets the number of steps
RADIUS = 100.0
TOP = 66.0
READ_WITHIN = 0.9  # of the radius
MASTS = (3.0, 5.0)  # m above every roof pixel
POLES = (15.0, 20.0)  # m above open places
CLEAR_BY = 8.0  # m between an open place and any building or crown


class Disc(NamedTuple):
    name: str
    role: str
    city: str
    x: float
    y: float
    cell: float


DISCS = [
    Disc("bilbao-courtyards", FITTED, "bilbao", 500_902, 4_794_096, 2),
    Disc("bilbao-yards", FITTED, "bilbao", 501_031, 4_795_568, 2),
    Disc("bilbao-gardens", FITTED, "bilbao", 500_834, 4_794_580, 2),
    Disc("gothenburg-blocks", FITTED, "gothenburg", 319_261, 6_399_813, 2),
    Disc("gothenburg-east", FITTED, "gothenburg", 319_710, 6_400_024, 2),
    Disc("bilbao-old-town", LEFT_OUT, "bilbao", 499_827, 4_795_222, 2),
    Disc("gothenburg-north", LEFT_OUT, "gothenburg", 319_141, 6_400_253, 2),
    Disc("gothenburg-south", LEFT_OUT, "gothenburg", 318_841, 6_399_633, 2),
    Disc("bilbao-docks", LEFT_OUT, "bilbao", 500_043, 4_795_766, 2),
    Disc("bilbao-ridge", LEFT_OUT, "bilbao", 500_241, 4_794_382, 2),
    Disc("gothenburg-quay", LEFT_OUT, "gothenburg", 319_710, 6_400_424, 2),
]


@cache
def city_run(data: Path, city: str) -> citywind.Results:
    """In an even rose, with a regional wind that is known exactly."""
    if city == "bilbao":
        files = {"heights": "bilbao/BDSM.tif", "canopy": "bilbao/CDSM.tif", "dtm": "bilbao/DEM.tif"}
    else:
        layers = {"dsm": "dsm", "dtm": "dem", "canopy": "cdsm"}
        files = {name: f"gothenburg-centre/torgg_{layer}.tif" for name, layer in layers.items()}
    return run("roof", **{name: data / path for name, path in files.items()}, wind_error=0, only="maps")


def simulated(data: Path, disc: Disc, size: Size, sectors: list[int]) -> dict[int, Flow]:
    model = model_of(city_run(data, disc.city))
    ground = Ground.around(model, disc.x, disc.y, size.reach)
    with running(folder := scratch(), None, None, Progress()) as runner:
        return simulate_sectors(model, ground, size, PACE_HEIGHT, EFFORT, sectors, runner, folder)


def roof_pixels(ground: Ground) -> np.ndarray:
    """Those that are not at a roof's edge, nor above a wall."""
    buildings = ground.columns.buildings
    cross = ndimage.generate_binary_structure(2, 1)
    lowest = ndimage.minimum_filter(buildings, footprint=cross)
    return (lowest >= 3) & (buildings - lowest <= 1.25 * ground.grid.pixel)


def store(disc: Disc, flows: dict[int, Flow]) -> None:
    ground = flows[0].domain.ground
    columns = ground.columns
    x, y = ground.grid.centres()
    is_near = np.hypot(x - disc.x, y - disc.y) <= READ_WITHIN * RADIUS
    is_open = ground.grid.pixel * ndimage.distance_transform_edt(columns.buildings + columns.trees == 0) >= CLEAR_BY
    layers = [(roof_pixels(ground), mast) for mast in MASTS] + [(is_open, pole) for pole in POLES]
    points = [(x, y, columns.buildings + above, columns.relief) for _, above in layers]
    x, y, height, relief = np.hstack(
        [np.array(layer)[:, mask & is_near] for layer, (mask, _) in zip(points, layers, strict=True)]
    )
    speed = np.column_stack([flow.at(SPEED, x, y, relief + height) for flow in flows.values()])
    FOLDER.mkdir(exist_ok=True)
    np.savez_compressed(FOLDER / f"{disc.name}.npz", x=x, y=y, height=height, speed=speed.round(2).astype(np.float16))


if __name__ == "__main__":
    for each in DISCS:
        if each.name in sys.argv[2:] or not (sys.argv[2:] or (FOLDER / f"{each.name}.npz").exists()):
            store(each, simulated(Path(sys.argv[1]), each, Size(RADIUS, TOP, each.cell), list(range(8))))
            print(each.name, flush=True)
