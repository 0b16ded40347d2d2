"""A made-up town of any size, as the files that a user would download. The demo, tests and benchmark share it."""

import itertools
import math
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from scipy.ndimage import maximum_filter

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.store.polygons import Polygons, rasterize

_CRS = "EPSG:27700"
_WEST = 400_000
_SOUTH = 400_000
_PIXEL = 2.0
_FILE_PIXELS = 2000
_NODATA = -9999.0
_SIZE_STEP = 250  # m: a town's size is a multiple of this
_QUARTER = 310  # m between the centres of its districts
_ROSE = """direction,frequency,speed (m/s)
N,8,4.2
NE,9,4.3
E,8,4.1
SE,7,4.2
S,14,5.0
SW,23,5.8
W,20,5.6
NW,11,4.8
"""
_SETTINGS = """# A made-up town. Run it with: citywind run city.toml
format_version = 1
dsm = "dsm"
dtm = "dtm"
footprints = "footprints.gpkg"
wind = 5.0
rose = "rose.csv"
out = "results"
"""


class _Style(NamedTuple):
    """How one kind of district is laid out, in metres."""

    size: tuple[float, float]
    spacing: tuple[float, float]
    per_block: int  # plots along a street before a side street
    eaves: float
    spread: float  # of the logarithm of the eaves' height
    slope: float
    built: float  # share of the plots


_CENTRE = _Style((30, 24), (34, 39), 3, 17, 0.28, 0.0, 0.92)
_TERRACES = _Style((7, 10), (7, 29), 11, 6.0, 0.04, 0.7, 0.97)
_SUBURB = _Style((11, 9), (18, 34), 6, 5.2, 0.12, 0.7, 0.85)
_SHEDS = _Style((56, 34), (72, 56), 9, 8.5, 0.22, 0.1, 0.8)
_FARMS = _Style((18, 10), (40, 40), 9, 4.5, 0.2, 0.6, 0.012)


def _district(
    rng: np.random.Generator, centre: complex, neighbours: np.ndarray, style: _Style, turn: float
) -> np.ndarray:
    """A row per building: x, y, half length, half depth, turn, eaves and slope. Roads run halfway to the neighbours."""
    along, across = (np.arange(-_QUARTER // gap, _QUARTER // gap + 1) for gap in style.spacing)
    frontage = along * style.spacing[0] + along // style.per_block * 12
    offsets = (frontage + 1j * style.spacing[1] * across[:, None]).ravel() * np.exp(1j * turn)
    towards = neighbours[:, None] - centre
    to_road = (np.abs(towards) / 2 - (offsets * towards.conj()).real / np.abs(towards)).min(axis=0)
    places = centre + offsets[(to_road > math.hypot(*style.size) / 2 + 2) & (rng.random(len(offsets)) < style.built)]

    half = np.array(style.size) / 2 * (1 if style is _TERRACES else rng.uniform(0.8, 1.05, (len(places), 2)))
    eaves = style.eaves * rng.lognormal(0, style.spread, len(places))
    if style is _CENTRE:
        eaves = np.where(rng.random(len(places)) < 0.05, rng.uniform(45, 95, len(places)), eaves)
    return np.column_stack(
        np.broadcast_arrays(places.real, places.imag, *np.atleast_2d(half).T, turn, eaves, style.slope)
    )


def _wood(rng: np.random.Generator, centre: complex, radius: float) -> shapely.Polygon:
    angles = np.linspace(0, 2 * math.pi, 60, endpoint=False)
    wobble = sum(rng.uniform(0.04, 0.12) * np.sin(lobes * angles + rng.uniform(0, 6)) for lobes in (2, 3, 5))
    edge = centre + radius * (1 + wobble) * np.exp(1j * angles)
    return shapely.Polygon(np.column_stack([edge.real, edge.imag]).round(2))


def _style_at(place: complex, remoteness: float, radius: float) -> _Style:
    if abs(place) < max(0.16, 330 / radius):
        return _CENTRE
    if abs(place - (0.52 - 0.42j)) < 0.24:
        return _SHEDS
    return _TERRACES if remoteness < 0.48 else _SUBURB if remoteness < 0.92 else _FARMS


def _lay_out(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The buildings and the woods. Places are in half-widths of the town, so that it has one plan at any size."""
    middle = complex(_WEST, _SOUTH) + size / 2 * (1 + 1j)
    radius = size / 2
    districts = []
    woods = [_wood(rng, middle + radius * (-0.62 + 0.62j), 0.24 * radius)]
    steps = np.arange(-(radius // _QUARTER) - 3, radius // _QUARTER + 4)
    scatter = rng.uniform(-0.38, 0.38, (len(steps), len(steps), 2)) @ [1, 1j]
    centres = middle + _QUARTER * (steps + 1j * steps[:, None] + scatter)
    for row, col in itertools.product(range(2, len(steps) - 2), repeat=2):
        centre = centres[row, col]
        around = centres[row - 2 : row + 3, col - 2 : col + 3]
        place = (centre - middle) / radius
        style = _style_at(place, abs(place) * rng.uniform(0.9, 1.1), radius)
        if abs(place - (0.12 + 0.45j)) < 0.12:
            continue  # the park
        if style is _FARMS and rng.random() < 0.08 and max(abs(place.real), abs(place.imag)) < 1 - 150 / radius:
            woods.append(_wood(rng, centre, rng.uniform(40, 70)))
        else:
            turn = float(np.angle(place)) + rng.normal(0, 0.35)  # streets run roughly out from the centre
            districts.append(_district(rng, centre, around[around != centre], style, turn))
    buildings = np.concatenate(districts)
    is_inside = (np.abs(buildings[:, :2] - (middle.real, middle.imag)) < radius - 36).all(axis=1)
    return buildings[is_inside & ~shapely.contains_xy(woods[0].buffer(25), *buildings.T[:2])], np.array(woods, object)


def _ground(x: np.ndarray, y: np.ndarray, size: int) -> np.ndarray:
    """A hill that the suburbs climb, with its steeper side to the west, in gently rolling country."""
    east, north = (x - _WEST) / size - 0.72, (y - _SOUTH) / size - 0.72
    hill = np.exp(-((east / np.where(east < 0, 0.09, 0.16)) ** 2) - (north / 0.13) ** 2)
    return 40 + min(size / 50, 200) * hill + 3 * np.sin(x / 310) * np.cos(y / 430)


def _outlines(buildings: np.ndarray) -> np.ndarray:
    x, y, length, depth, turn = buildings.T[:5, :, None]
    corners = (
        x + 1j * y + np.exp(1j * turn) * (length * np.array([-1, 1, 1, -1]) + 1j * depth * np.array([-1, -1, 1, 1]))
    )
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1).round(2))


def _scan(
    tile: Grid, size: int, buildings: np.ndarray, polygons: Polygons, seed: int, blemishes: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The DSM and the DTM of one tile."""
    rng = np.random.default_rng([seed, int(tile.west), int(tile.north)])
    x, y = tile.x, tile.y[:, None]
    terrain = _ground(x, y, size) + rng.normal(0, 0.02, tile.shape)
    near, spans = polygons.on(tile)
    labels = np.zeros(tile.shape, np.int32)
    rasterize(labels, spans, (near + 1).astype(np.int32))
    crowns = maximum_filter(rng.uniform(8, 19, tile.shape), 2) - rng.uniform(0, 1.5, tile.shape)
    heights = np.where(labels > len(buildings), crowns, 0)
    rows, cols = np.nonzero((labels > 0) & (labels <= len(buildings)))
    east, north, _, depth, turn, eaves, slope = buildings[labels[rows, cols] - 1].T
    from_ridge = np.abs((tile.y[rows] - north) * np.cos(turn) - (x[cols] - east) * np.sin(turn))
    heights[rows, cols] = eaves + slope * (depth - from_ridge) + rng.normal(0, 0.04, len(rows))
    if blemishes:
        street_trees = maximum_filter(np.where(rng.random(tile.shape) < 0.002, rng.uniform(5, 13, tile.shape), 0), 3)
        heights = np.where(labels == 0, street_trees, heights) + 60 * (rng.random(tile.shape) < 5e-5)
        heights[rng.random(tile.shape) < 1e-3] = np.nan
    return terrain + heights, terrain


def make_town(folder: str | Path, *, size: int = 3000, seed: int = 1, blemishes: bool = True) -> Path:
    """Write a made-up town, as the files that a user would download.

    It has a centre with towers, terraces, suburbs, sheds, a park, a wood and a hill.

    Parameters
    ----------
    folder
        A new or empty folder.
    size
        Its side in m: a multiple of 250, from 500.
    seed
        Another whole number gives another town.
    blemishes
        Whether its DSM has the street trees, spikes and holes of real LiDAR.

    Returns
    -------
    The path of its settings file.

    Examples
    --------
    >>> make_town("hamlet", size=500).name
    'city.toml'
    """
    folder = Path(folder)
    if size < 2 * _SIZE_STEP or size % _SIZE_STEP:
        raise InputError(f"A town's size must be a multiple of {_SIZE_STEP} m, and {2 * _SIZE_STEP} m or more.")
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Give a new folder for the town.")
    buildings, woods = _lay_out(np.random.default_rng(seed), size)
    shapes = np.concatenate([_outlines(buildings), woods])
    polygons = Polygons.of(shapes, np.arange(len(shapes)) >= len(buildings))
    for tile in Grid.covering(_CRS, (_WEST, _SOUTH, _WEST + size, _SOUTH + size), _PIXEL).tiles(_FILE_PIXELS):
        frame = {"width": tile.cols, "height": tile.rows, "count": 1, "crs": _CRS, "transform": tile.transform}
        for name, values in zip(("dsm", "dtm"), _scan(tile, size, buildings, polygons, seed, blemishes), strict=True):
            (folder / name).mkdir(parents=True, exist_ok=True)
            path = folder / name / f"{tile.west:.0f}_{tile.north:.0f}.tif"
            with rasterio.open(
                path, "w", dtype="float32", nodata=_NODATA, tiled=True, compress="deflate", zlevel=1, **frame
            ) as file:
                file.write(np.nan_to_num(values.round(3), nan=_NODATA).astype(np.float32), 1)
    columns = {
        "toid": [f"demo{number:07d}" for number in range(1, len(shapes) + 1)],
        "descriptiveGroup": ["Building"] * len(buildings) + ["Natural Environment"] * len(woods),
        "descriptiveTerm": [None] * len(buildings) + ["Nonconiferous Trees"] * len(woods),
    }
    gpd.GeoDataFrame(columns, geometry=shapes, crs=_CRS).to_file(folder / "footprints.gpkg")
    (folder / "rose.csv").write_text(_ROSE, encoding="utf-8")
    (folder / "city.toml").write_text(_SETTINGS, encoding="utf-8")
    return folder / "city.toml"
