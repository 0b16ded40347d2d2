"""NetCDF series of speed and direction, such as the New European Wind Atlas gives."""

import re
from typing import TYPE_CHECKING

import numpy as np

from citywind.errors import InputError, suggestion
from citywind.inputs.units import height_in, in_metres_per_second
from citywind.inputs.wind import columns, netcdf
from citywind.inputs.wind.records import Record, WindFile
from citywind.physics.constants import OPEN_ROUGHNESS

if TYPE_CHECKING:
    import xarray as xr

_SPEED = r"ws|wspd|wind_?speed|sfcwind"
_DIRECTION = r"wd|wdir|wind_?(from_)?direction"


def _named(dataset: "xr.Dataset", pattern: str) -> list[str]:
    """Those without a height in their name come first."""
    names = {str(name): (str(name), values.attrs.get("standard_name", "")) for name, values in dataset.items()}
    return sorted(
        (name for name in names if any(re.fullmatch(rf"(?i)({pattern})_?(\d+m?)?", alias) for alias in names[name])),
        key=len,
    )


def _chosen(dataset: "xr.Dataset", pattern: str, wanted: str | None, source: WindFile) -> list[str]:
    """The variable that the user named, or else the first that fits, if there is one."""
    if wanted and wanted not in dataset:
        raise InputError(f"{source.file} has no variable '{wanted}'. {suggestion(wanted, map(str, dataset))}")
    return [wanted] if wanted else _named(dataset, pattern)[:1]


def recognise(source: WindFile) -> bool:
    if not netcdf.is_netcdf(source.file):
        return False
    with netcdf.opened(source.file) as dataset:
        if source.reading.speed_column in dataset:
            return bool(netcdf.clock_of(dataset))
        return bool(_named(dataset, _SPEED) and netcdf.clock_of(dataset)) and not {"u10", "u100", "si10"} & set(dataset)


def read(source: WindFile) -> Record:
    with netcdf.opened(source.file) as dataset:
        speed = _chosen(dataset, _SPEED, source.reading.speed_column, source)[0]
        vanes = _chosen(dataset, _DIRECTION, source.reading.direction_column, source)
        clock = str(netcdf.clock_of(dataset))
        wind = dataset[[speed, *vanes]]
        height = height_in(speed)
        if level := next((name for name in wind.coords if re.fullmatch("(?i)height|level|z", str(name))), None):
            height = source.reading.height_among(np.atleast_1d(wind[level]).tolist(), source.file)
            wind = wind.sel({level: height}) if level in wind.dims else wind
        if others := [
            str(name)
            for name, size in wind.sizes.items()
            if size > 1 and name != clock and str(name)[:3] not in ("lon", "lat")
        ]:
            raise InputError(f"{source.file} has wind along {', '.join(others)} too. Download a single point.")
        speeds, *directions = (
            part.values.astype(float) for part in netcdf.at_nearest_land(wind, clock, source).values()
        )
        unit = netcdf.speed_unit_of(dataset[speed], source)
        angles = "".join(str(dataset[name].attrs.get("units", "")) for name in vanes)
        times = netcdf.seconds_along(dataset, clock)
    direction = columns.in_degrees(directions[0], angles) if directions else np.full(len(speeds), np.nan)
    return Record(
        "a modelled series", in_metres_per_second(speeds, unit), direction, height, times, None, OPEN_ROUGHNESS, 0
    )
