"""ECMWF's ERA5 reanalysis, as NetCDF."""

import numpy as np

from citywind.errors import InputError
from citywind.inputs.units import in_metres_per_second
from citywind.inputs.wind import columns, netcdf
from citywind.inputs.wind.records import STATION_ROUGHNESS, NoWindError, Record, WindFile
from citywind.physics.constants import OPEN_ROUGHNESS


def recognise(source: WindFile) -> bool:
    return netcdf.is_netcdf(source.file)


def read(source: WindFile) -> Record:
    with netcdf.opened(source.file) as dataset:
        offered = [
            level for level in (10, 100) if {f"u{level}", f"v{level}"} <= set(dataset) or f"si{level}" in dataset
        ]
        clock = netcdf.clock_of(dataset)
        if not offered or not clock:
            raise NoWindError(
                f"{source.file} has no wind speed, and no u10 and v10. From ERA5, download the 10 m u and v of wind."
            )
        height = next((level for level in offered if level == source.reading.wanted[0]), offered[0])
        names = [name for name in (f"u{height}", f"v{height}", f"si{height}") if name in dataset]
        parts = {
            name: part.values.astype(float)
            * in_metres_per_second(np.array(1.0), netcdf.speed_unit_of(dataset[name], source))
            for name, part in netcdf.at_nearest_land(dataset[names], clock, source).items()
        }
        times = netcdf.seconds_along(dataset, clock)
    is_monthly = len(days := np.unique(times // 86_400)) > 1 and np.median(np.diff(days)) > 27
    if is_monthly or len(parts) < 2:
        if f"si{height}" not in parts:
            raise InputError(
                f"{source.file} holds monthly means of u and v, in which opposite winds cancel. "
                f"Download hourly values, or add the {height} m wind speed, si{height}."
            )
        speeds = parts[f"si{height}"]
        directions = np.full(len(times), np.nan)
    else:
        speeds, directions = columns.speed_and_direction(parts[f"u{height}"], parts[f"v{height}"])
    # ECMWF works out the 10 m wind for a station's grass, and the 100 m wind over the real surface.
    roughness = STATION_ROUGHNESS if height == 10 else OPEN_ROUGHNESS
    return Record("ERA5 monthly means" if is_monthly else "ERA5", speeds, directions, height, times, None, roughness, 0)
