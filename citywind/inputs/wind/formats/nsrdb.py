"""NREL's National Solar Radiation Database, whose wind is MERRA-2's at 2 m."""

from dataclasses import replace

import numpy as np

from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile
from citywind.notices.codes import Code
from citywind.physics.constants import OPEN_ROUGHNESS

_METADATA = stations.header_with("Source", "Location ID")
_HEADER = stations.header_with("Year", "Month", "Day", "Hour", "Wind Speed")


def recognise(source: WindFile) -> bool:
    return source.line(_METADATA) is not None and source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = source.table_under(_HEADER)
    record = stations.station_record("NSRDB weather", table, "wind speed", "wind direction", "m/s", source.reading)
    source.reading.notes.warn(Code.NSRDB_HEIGHT)
    zone = source.stated("Time Zone")
    years = len(np.unique(stations.numbers(table, "year")))
    is_typical = years > 1 and len(table.cells) == 8760
    return replace(
        record, height=2, roughness=OPEN_ROUGHNESS, utc_offset=float(zone) if zone else None, is_typical_year=is_typical
    )
