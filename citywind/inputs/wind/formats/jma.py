"""The Japan Meteorological Agency's downloads of past weather, which have a header of several lines."""

from dataclasses import replace
from itertools import takewhile, zip_longest

from citywind.errors import InputError
from citywind.inputs.tables.cells import Layout
from citywind.inputs.tables.headers import split_cells
from citywind.inputs.wind import stations
from citywind.inputs.wind.records import Record, WindFile

_HEADER = r"^(年月日時?|年,月,日).*風速\(m/s\)"
_SPEED = "風速(m/s)"
_DIRECTION = f"{_SPEED} 風向"
_QUALITY = "品質情報"
_IN_ENGLISH = {
    "年月日時": "time",
    "年月日": "date",
    "年": "year",
    "月": "month",
    "日": "day",
    "時": "hour",
    _SPEED: "speed",
    f"平均{_SPEED}": "speed",
    _DIRECTION: "direction",
    "最多風向(16方位)": "direction",
    f"{_SPEED} {_QUALITY}": "speed quality",
    f"{_DIRECTION} {_QUALITY}": "direction quality",
}
_COMPASS = str.maketrans(
    {"北": "N", "東": "E", "南": "S", "西": "W", "静": "C", "穏": None, "×": None, ")": None, "]": None}
)
_LEAST_QUALITY = 5  # 8 is normal, 5 nearly so, and the rest are too few, doubtful or missing
_UTC_OFFSET = 9


def _source(source: WindFile) -> WindFile:
    """The agency writes Shift JIS, which the few letters of a header may not be enough to show."""
    is_shift_jis = _SPEED.encode("cp932") in source.file.start(20_000)
    return replace(source, file=replace(source.file, encoding="cp932")) if is_shift_jis else source


def recognise(source: WindFile) -> bool:
    return _source(source).line(_HEADER) is not None


def read(source: WindFile) -> Record:
    source = _source(source)
    row = source.line(_HEADER) or 0
    below = takewhile(lambda line: line.startswith(","), source.lines[row + 1 :])
    header = [split_cells(line, ",") for line in (source.lines[row], *below)]
    names = [" ".join(filter(None, parts)) for parts in zip_longest(*header)]
    names = [_IN_ENGLISH.get(name, name) for name in names]
    if names.count("speed") > 1:
        raise InputError(f"{source.file} holds several stations. Download just one.")
    table = Layout(source.file, ",", names, row + len(header), []).read()
    if "direction" in names:
        table.cells[names.index("direction")] = table.text(names.index("direction")).str.translate(_COMPASS)
    reading = replace(source.reading, speed_column=None, direction_column=None)  # each name stands for five columns
    record = stations.station_record("JMA observations", table, "speed", "direction", "m/s", reading)
    flags = (stations.numbers(table, f"{name} quality") < _LEAST_QUALITY for name in ("speed", "direction"))
    return replace(stations.without_flagged(record, *flags), utc_offset=_UTC_OFFSET)
