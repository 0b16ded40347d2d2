"""The Australian Bureau of Meteorology's station files, with their quality flags."""

from citywind.inputs.wind import stations
from citywind.inputs.wind.formats import plain
from citywind.inputs.wind.records import Record, WindFile

_HEADER = r"^[a-z]{2}\s*[,;\t]\s*Station Number\b"
_DOUBTED = ("W", "S", "I")  # wrong, suspect, and inconsistent with other readings


def recognise(source: WindFile) -> bool:
    return source.line(_HEADER) is not None


def read(source: WindFile) -> Record:
    table = stations.one_station(
        source.table_under(_HEADER), "station number", "wind speed (measured )?in .*", source.reading
    )
    record = plain.record_of(table, source.reading, "Bureau of Meteorology observations")
    flags = (stations.texts(table, f"quality of wind {name}|wind {name} quality") for name in ("speed", "direction"))
    return stations.without_flagged(record, *(flag.isin(_DOUBTED) for flag in flags))
