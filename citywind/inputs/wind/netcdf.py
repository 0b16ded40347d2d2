"""What the NetCDF formats share: opening a file, its clock, and the grid point nearest to the city."""

import itertools
import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.times import seconds_of_digits
from citywind.inputs.units import speed_unit_in
from citywind.inputs.wind.records import WindFile
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.physics.compass import angle_between
from citywind.settings.fields import SpeedUnit

if TYPE_CHECKING:
    import xarray as xr

_FURTHEST_GRID_POINT = 1.0  # degrees
_MARKS = (b"GRIB", b"\x89HDF", b"CDF\x01", b"CDF\x02")


def is_netcdf(file: File) -> bool:
    """GRIB counts too, so that it is refused by name."""
    return file.has_suffix(".nc", ".nc4") or file.start(4) in _MARKS


def clock_of(dataset: "xr.Dataset") -> str | None:
    """The name of the dimension of time."""
    return next((str(name) for name in dataset.dims if re.search("(?i)time|date", str(name))), None)


def seconds_along(dataset: "xr.Dataset", clock: str) -> np.ndarray:
    """The times in seconds since 1970."""
    stamps = dataset[clock].values
    if stamps.dtype.kind in "OSU":  # as WRF writes them, or in a calendar of a climate model
        written = pd.Series(stamps.astype(str)).str.replace("_", " ")
        parsed = pd.to_datetime(written, format="ISO8601", errors="coerce", utc=True)
        return (parsed - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    is_dated = np.issubdtype(stamps.dtype, np.datetime64)
    return stamps.astype("datetime64[s]").astype(float) if is_dated else seconds_of_digits(stamps.astype(float))


def speed_unit_of(variable: "xr.DataArray", source: WindFile) -> SpeedUnit:
    """The unit that the user gave, or else the variable's own. One that is stated and not known is refused."""
    stated = str(variable.attrs.get("units", "")).strip()
    unit = source.reading.unit or (speed_unit_in(stated) if stated else "m/s")
    if unit is None:
        raise InputError(
            Message(
                "In {file}, {name} is in '{stated}', which is no unit of speed that is known. Convert it, or say "
                "which unit it is with {--wind-unit}.",
                file=source.file,
                name=variable.name,
                stated=stated,
            )
        )
    return unit


def opened(file: File) -> "xr.Dataset":
    """The file as a lazy dataset, which the caller closes."""
    import netCDF4
    import xarray as xr

    if file.start(4) == b"GRIB":
        raise InputError(f"{file} is GRIB, which citywind does not read. Download it again with NetCDF as the format.")
    try:
        with file.open() as stream:
            in_memory = (
                stream.read() if file.members or file.has_suffix(".gz") or not str(file.path).isascii() else None
            )
        dataset = netCDF4.Dataset("era5.nc" if in_memory else file.path, memory=in_memory)
    except OSError as error:
        raise InputError(f"{file} cannot be read as NetCDF ({error.strerror}). Download it again.") from None
    return xr.open_dataset(xr.backends.NetCDF4DataStore(dataset))


def _points_by_distance(wind: "xr.Dataset", source: WindFile) -> list[dict[str, int]]:
    """The grid points that are near enough, nearest first."""
    file = source.file
    away = {}
    for axis, wanted in zip(("lon", "lat"), source.reading.lonlat or (None, None), strict=True):
        if axis not in wind.coords:
            continue
        if wanted is None and wind[axis].size > 1:
            raise InputError(
                Message("{file} holds many places. Say which with {--reference-at}, or download one point.", file=file)
            )
        offsets = np.abs(angle_between(np.atleast_1d(wind[axis].values), wanted)) if wanted is not None else np.zeros(1)
        if offsets.min() > _FURTHEST_GRID_POINT:
            covered = f"{float(wind[axis].min()):g} to {float(wind[axis].max()):g}"
            raise InputError(f"{file} covers {axis} {covered}, but the site is at {wanted:.2f}. Download its area.")
        away[axis] = {index: offset for index, offset in enumerate(offsets) if offset <= _FURTHEST_GRID_POINT}
    points = [dict(zip(away, point, strict=True)) for point in itertools.product(*away.values())]
    return sorted(points, key=lambda point: sum(away[axis][index] ** 2 for axis, index in point.items()))


def at_nearest_land(wind: "xr.Dataset", clock: str, source: WindFile) -> "xr.Dataset":
    """The series along the dimension `clock`, at the nearest grid point that has values."""
    wind = wind.rename({name: name[:3] for name in ("latitude", "longitude") if name in wind.coords})
    for tried, point in enumerate(_points_by_distance(wind, source)):
        here = wind.isel(point, missing_dims="ignore")
        # Recent downloads hold final and provisional data side by side, each missing where the other is not.
        here = here.mean([name for name in here.dims if name != clock])
        if next(iter(here.values())).notnull().any():
            if tried:
                source.reading.notes.assume(Code.NEAREST_LAND, file=source.file.name)
            break
    return here
