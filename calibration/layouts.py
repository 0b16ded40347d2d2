"""Every simulation: what stands in it, how it is run, and whether the model is fitted to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import rasterio
from shapes import Canvas

FITTED = "fitted"
LEFT_OUT = "left out"
FOLDER = Path(__file__).parent / "simulations"
OPEN_COUNTRY = 0.14  # m: the roughness length of the ground upwind


@dataclass(frozen=True)
class Layout:
    """`draw` takes the canvas and the folder of real cities. It gives building heights in m, or those and trees'.

    With a `roughness` the wind arrives from open ground. Without one the layout repeats without end.
    """

    name: str
    role: str
    canvas: Canvas
    draw: Callable
    levels: int
    steps: int
    roughness: float | None = None
    is_fine: bool = True
    foliage_drag: float = 0.3  # per m: a drag coefficient of 0.2 times 1.5 m² of leaves in each m³ of crown


def read(path: Path) -> np.ndarray:
    with rasterio.open(path) as file:
        return file.read(1, masked=True).filled(0).astype(float)


@cache
def city(data: Path, name: str) -> tuple[np.ndarray, float]:
    """A real city's building heights and their pixel size."""
    if name == "bilbao":
        return read(data / "bilbao/BDSM.tif"), 2.5
    heights = read(data / "gothenburg-centre/torgg_dsm.tif") - read(data / "gothenburg-centre/torgg_dem.tif")
    return np.where(heights >= 2, heights, 0), 2


def real(name, row, col, degrees):
    return lambda c, data: c.piece(*city(data, name), row, col, degrees)


def endless(name, role, pixel, draw):
    return Layout(name, role, Canvas((110, 140), pixel), draw, 64, 45_000)


def edge(name, role, pixel, draw):
    def cleared(canvas, data):
        return canvas.behind_open_ground(np.array(draw(canvas, data)))

    return Layout(name, role, Canvas((96, 232), pixel), cleared, 64, 24_000, OPEN_COUNTRY)


def coarse(name, role, pixel, levels, draw, shape=(135, 152)):
    return Layout(name, role, Canvas(shape, pixel), draw, levels, 80_000, is_fine=False)


def district(name, role, pixel, levels, shape=(135, 152)):
    """A piece of a real city, whose heights are those of its stored simulation."""

    def stored_heights(*_):
        with np.load(FOLDER / f"{name}.npz") as stored:
            return pixel * np.isnan(stored["speed"]).sum(axis=2)

    return coarse(name, role, pixel, levels, stored_heights, shape)


def among_houses(boxes, *houses):
    return lambda c, _: np.maximum(c.blocks(*boxes), c.houses(*houses))


def gardens(houses, trees):
    return lambda c, _: (built := c.houses(*houses), c.trees(*trees) * (built == 0))


FINE = [
    endless("staggered-cubes", FITTED, 1, lambda c, _: c.array(0, (14, 14), (28, 27.5), [14], 0.5)),
    edge("edge-lone-towers", FITTED, 1.5, lambda c, _: c.blocks((-80, -40, 18, 24, 42, 0), (-20, 35, 24, 24, 24, 45), (80, -10, 20, 30, 33, 20))),
    endless("bilbao-courtyards", FITTED, 1.25, real("bilbao", 1240, 600, 15)),
    edge("edge-equal-blocks", FITTED, 1, lambda c, _: c.array(0, (18, 20), (30, 32), [14])),
    endless("pitched-houses", FITTED, 0.65, lambda c, _: c.houses(25, 11, 5, seed=11)),
    edge("edge-slabs", FITTED, 1.25, lambda c, _: c.blocks((-75, -15, 8, 60, 18, 0), (10, 25, 12, 55, 20, 45), (75, -20, 14, 60, 16, 10))),
    endless("mixed-blocks", FITTED, 1.25, lambda c, _: c.array(10, (18, 18), (32, 30), [10, 14, 17, 20, 24, 30], 0.3, seed=12)),
    edge("edge-tree-belts", FITTED, 0.7, lambda c, _: (0 * (t := c.blocks((-45, -8, 5, 44, 9, 0), (35, 12, 22, 34, 11, 25))), t)),
    # A thin row of trees is a clipped hedge or a windbreak, and about three times as dense as a free crown.
    replace(edge("edge-hedges", FITTED, 0.6, lambda c, _: (0 * (t := c.blocks((-38, 0, 2.4, 50, 8, 0), (25, 4, 3, 44, 9, 35))), t)), foliage_drag=0.9),
    endless("gothenburg-blocks", FITTED, 1.25, real("gothenburg", 430, 400, 30)),
    edge("edge-bilbao", FITTED, 1.25, real("bilbao", 1080, 1030, 10)),
    endless("dense-oblique-blocks", FITTED, 1, lambda c, _: c.array(35, (24, 16), (33, 25), [14])),
    edge("edge-sheds", FITTED, 0.8, lambda c, _: c.blocks((-30, -14, 48, 40, 10, 0), (15, 22, 22, 22, 12, 30), (50, -12, 36, 30, 9, 50))),
    endless("leafy-houses", FITTED, 0.68, gardens((60, 12, 8, 13), (26, 8, 14, 13))),
    edge("edge-terraces", FITTED, 0.65, lambda c, _: c.houses(80, 40, 6, seed=14)),
    endless("bilbao-flats", FITTED, 1.25, real("bilbao", 490, 790, 70)),
    edge("edge-tower-in-blocks", FITTED, 1.25, lambda c, _: np.maximum(c.blocks((-20, 0, 22, 26, 42, 10)), c.array(40, (16, 16), (30, 30), [12, 15, 15, 18], seed=15))),
    endless("bilbao-old-town", LEFT_OUT, 1.25, real("bilbao", 790, 170, 120)),
    edge("edge-gothenburg", LEFT_OUT, 1.15, real("gothenburg", 210, 340, 0)),
    endless("mixed-oblique-blocks", LEFT_OUT, 1.25, lambda c, _: c.array(42, (16, 24), (30, 36), [12, 15, 18, 18, 26], seed=16)),
    edge("edge-leafy-houses", LEFT_OUT, 0.58, gardens((40, 14, 7, 17), (22, 7, 13, 17))),
    endless("pitched-terraces", LEFT_OUT, 0.55, lambda c, _: c.houses(105, 35, 5, seed=18)),
    edge("edge-oblique-slabs", LEFT_OUT, 1.25, lambda c, _: c.array(25, (12, 45), (48, 62), [15, 18, 24], 0.4, seed=19)),
    endless("gothenburg-south", LEFT_OUT, 1.4, real("gothenburg", 520, 190, 160)),
    endless("aligned-equal-blocks", LEFT_OUT, 1, lambda c, _: c.array(0, (20, 14), (35, 27.5), [14])),
]  # fmt: skip
# Their buildings are only 4 to 8 cells tall, so they count only from the third cell above a surface.
COARSE = [
    district("barbican", FITTED, 5, 64, (119, 124)),
    district("bilbao-blocks", FITTED, 2.5, 48),
    district("bilbao-sheds", FITTED, 2.5, 40),
    district("bilbao-slabs", FITTED, 2.5, 64),
    coarse("houses-oblique", FITTED, 1.5, 40, lambda c, _: c.houses(30, 11, 5, seed=1)),
    coarse("lone-blocks", FITTED, 2, 56, lambda c, _: c.blocks((-90, -80, 20, 20, 40, 0), (60, -20, 30, 30, 20, 45), (-20, 80, 60, 40, 12, 15))),
    coarse("lone-slabs", FITTED, 2.5, 48, lambda c, _: c.blocks((-140, -80, 10, 80, 25, 0), (-20, 90, 5, 110, 15, 0), (90, -30, 12, 70, 20, 45))),
    coarse("towers-in-houses", FITTED, 2.5, 48, among_houses([(-110, -90, 20, 20, 45, 0), (10, 20, 25, 40, 55, 35), (110, 110, 15, 50, 35, 0)], 70, 30, 8, 2)),
    coarse("flats-in-houses", FITTED, 2.5, 48, among_houses([(-120, -70, 15, 100, 20, 0), (20, 80, 12, 55, 35, 170), (100, -60, 8, 70, 15, 20)], 115, 14, 12, 5)),
    district("bilbao-mixed", LEFT_OUT, 2.5, 48),
    district("gothenburg", LEFT_OUT, 2.5, 56),
    coarse("bilbao-west", LEFT_OUT, 2.5, 40, real("bilbao", 830, 110, 200)),
    coarse("gothenburg-grid", LEFT_OUT, 2.5, 40, real("gothenburg", 350, 440, 55)),
    coarse("terraces", LEFT_OUT, 1.5, 32, lambda c, _: c.houses(100, 45, 6, seed=3)),
    coarse("slabs-in-houses", LEFT_OUT, 2.5, 48, among_houses([(-130, 60, 12, 90, 30, 10), (40, -90, 10, 60, 22, 160), (90, 80, 12, 70, 25, 75)], 50, 12, 14, 4)),
]  # fmt: skip
LAYOUTS = {layout.name: layout for layout in FINE + COARSE}
