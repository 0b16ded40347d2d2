"""Coordinate systems: naming them, moving between them, and choosing one that measures true metres."""

from functools import lru_cache

import numpy as np
import pyproj

from citywind.errors import InputError
from citywind.grid import Bounds, Grid
from citywind.inputs.units import FOOT
from citywind.messages import Message, Setting

LONLAT = "EPSG:4326"
HEIGHT_UNITS: dict[str | None, float] = {"m": 1.0, "dm": 0.1, "cm": 0.01, "ft": FOOT}
_FAR_BESIDE = 15.0  # degrees of longitude. Norway stretches one UTM zone by 13.
_FAR_BEYOND = 3.0  # degrees of latitude
_WORST_SCALE_ERROR = 0.01
_WORST_TURN = 10.0  # degrees between grid north and true north


@lru_cache
def named_crs(definition: str | None) -> str | None:
    """The horizontal CRS, as EPSG:n where it has a code, so that equal systems compare equal."""
    if not definition:
        return None
    crs = pyproj.CRS(definition)
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
    if not (crs.is_projected or crs.is_geographic) or crs.name.lower().startswith("undefined"):
        return None
    code = crs.to_2d().to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt()


def user_crs(text: str | None) -> str | None:
    """The CRS that --crs names, as `named_crs` writes it."""
    try:
        return named_crs(f"EPSG:{text}" if text and text.isdigit() else text)
    except pyproj.exceptions.CRSError:
        raise InputError(
            Message("{--crs} {text} is not a known CRS. Give its EPSG code, such as EPSG:27700.", text=text)
        ) from None


def crs_title(crs: str) -> str:
    """A short name for a CRS, for messages."""
    return crs if crs.startswith("EPSG:") else pyproj.CRS(crs).name


@lru_cache
def height_unit(definition: str) -> tuple[float, bool]:
    """Metres per unit of height, and whether the CRS says so or its map unit stands in."""
    crs = pyproj.CRS(definition)
    for axis in crs.axis_info:
        if axis.direction == "up":
            return axis.unit_conversion_factor, True
    return (crs.axis_info[0].unit_conversion_factor if crs.is_projected else 1.0), False


@lru_cache
def _transformer(source: str, target: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def reproject(x: np.ndarray | float, y: np.ndarray | float, source: str, target: str) -> tuple[np.ndarray, np.ndarray]:
    """Points in the CRS `source`, as x and y in `target`. Longitude always comes first."""
    if source != target:
        x, y = _transformer(source, target).transform(x, y)
    return np.asarray(x), np.asarray(y)


def reproject_bounds(bounds: Bounds, source: str, target: str) -> Bounds:
    """The box in `target` around a box in `source`. It is infinite if it has no place there."""
    if source == target:
        return bounds
    try:
        return _transformer(source, target).transform_bounds(*bounds)
    except pyproj.exceptions.ProjError:
        return np.inf, np.inf, np.inf, np.inf


def lonlat(x: float, y: float, crs: str) -> tuple[float, float]:
    """One point's longitude and latitude, in degrees."""
    longitude, latitude = reproject(x, y, crs, LONLAT)
    return float(longitude), float(latitude)


def centre_lonlat(bounds: Bounds, crs: str) -> tuple[float, float]:
    """The longitude and latitude of a box's centre, in degrees."""
    return lonlat((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2, crs)


def whereabouts(bounds: Bounds, crs: str) -> str:
    """Where something lies, in its own coordinates and on the globe."""
    longitude, latitude = centre_lonlat(bounds, crs)
    west, south, east, north = (f"{edge:.7g}" if abs(edge) < 1e6 else f"{edge:.0f}" for edge in bounds)
    place = f"{abs(latitude):.3f}°{'NS'[latitude < 0]} {abs(longitude):.3f}°{'EW'[longitude < 0]}"
    place = place if abs(latitude) <= 90 else "nowhere on Earth"
    return f"x {west} to {east}, y {south} to {north} in {crs_title(crs)} ({place})"


def _local_axes(x: float, y: float, crs: str) -> list[tuple[float, float]]:
    """The true bearing and ground length of one unit along x, and along y."""
    start = lonlat(x, y, crs)
    globe = pyproj.Geod(ellps="WGS84")
    steps = [globe.inv(*start, *lonlat(x + east, y + north, crs)) for east, north in ((100, 0), (0, 100))]
    return [(bearing, length / 100) for bearing, _, length in steps]


def grid_north(x: float, y: float, crs: str) -> float:
    """The true bearing of the grid's north, in degrees."""
    return _local_axes(x, y, crs)[1][0]


def working_crs(bounds: Bounds, crs: str, name: str | Setting) -> str:
    """`crs` itself if it measures true metres here, with north near the top; or else the local UTM zone."""
    longitude, latitude = centre_lonlat(bounds, crs)
    if not (abs(latitude) <= 90 and abs(longitude) <= 360):
        raise InputError(
            Message(
                "{name} lies at {place}, so that CRS is wrong. Give the right one with {--crs} and {--override-crs}.",
                name=name,
                place=whereabouts(bounds, crs),
            )
        )
    if pyproj.CRS(crs).is_projected and crs != "EPSG:3857":
        (_, along_x), (turn, along_y) = _local_axes((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2, crs)
        if max(abs(along_x - 1), abs(along_y - 1)) < _WORST_SCALE_ERROR and abs(turn) < _WORST_TURN:
            return crs
    return utm_zone(longitude, latitude)


def utm_zone(longitude: float, latitude: float) -> str:
    """The CRS of the zone in which a place lies."""
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}"


def is_far_from_its_area(bounds: Bounds, crs: str) -> bool:
    """Whether the middle of a box lies far outside the area for which its CRS is meant, if that is known."""
    longitude, latitude = centre_lonlat(bounds, crs)
    if not (meant := pyproj.CRS(crs).area_of_use):
        return False
    half_width = ((meant.east - meant.west) % 360 or 360) / 2
    beside = abs((longitude - meant.west - half_width + 180) % 360 - 180) - half_width
    return beside > _FAR_BESIDE or max(meant.south - latitude, latitude - meant.north) > _FAR_BEYOND


def are_degrees(bounds: Bounds) -> bool:
    """Whether a box can be in longitude and latitude."""
    return max(map(abs, bounds[::2])) <= 360 and max(map(abs, bounds[1::2])) <= 90


def outside_error(what: str | Message, cells: Grid, cure: str | None = None) -> InputError:
    """The error to raise for a place, named by `what`, that lies outside the mapped `cells`."""
    usual_cure = Message("Give x,y in that CRS, or longitude,latitude with {--lonlat}.")
    place = whereabouts(cells.bounds, cells.crs)
    return InputError(
        Message(
            "{what} lies outside the mapped data, at {place}. {cure}", what=what, place=place, cure=cure or usual_cure
        )
    )
