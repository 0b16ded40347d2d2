"""Open-Meteo's CSV, which has a small table about the place above the readings."""

from dataclasses import replace

from citywind.inputs.wind import stations
from citywind.inputs.wind.formats import plain
from citywind.inputs.wind.records import STATION_ROUGHNESS, Record, WindFile
from citywind.physics.constants import OPEN_ROUGHNESS

_PLACE = stations.header_with("latitude", "utc_offset_seconds")
_HEADER = r"^time\b.*\bwind_?speed_\d+m"


def recognise(source: WindFile) -> bool:
    return source.line(_PLACE) is not None and source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    record = plain.record_of(source.table_under(_HEADER), source.reading, "Open-Meteo's reanalysis", is_modelled=True)
    # As in ERA5, the 10 m wind is for a station's grass, and that higher up is over the real surface.
    roughness = STATION_ROUGHNESS if record.height == 10 else OPEN_ROUGHNESS
    return replace(record, roughness=roughness, utc_offset=float(source.stated("utc_offset_seconds") or 0) / 3600)
