"""Time series of wind: EPW, TMY3, UMEP and SUEWS text, MIDAS, ERA5 and plain tables."""

from dataclasses import dataclass, field, replace

import numpy as np

from citywind.errors import InputError
from citywind.inputs.files import File, find_files
from citywind.inputs.headers import find_layout, first_lines, headless_layout, is_number
from citywind.inputs.notes import Notes
from citywind.inputs.tables import Layout, Table, words
from citywind.inputs.times import read_times
from citywind.inputs.wind import columns
from citywind.options import DateOrder
from citywind.physics.compass import angle_between
from citywind.settings import SpeedUnit

RECORD_SUFFIXES = (".epw", ".csv", ".txt", ".dat", ".tsv", ".tab", ".nc")
HEADING = rf"{columns.SPEED}|{columns.DIRECTION}|^(iy|u|u 10)\b"
EXPECTED_COLUMNS = "columns such as speed and direction, or direction and frequency"
_EPW_DIRECTION, _EPW_SPEED = 20, 21
_UMEP_SPEED, _UMEP_DIRECTION = 9, 23
_FURTHEST_GRID_POINT = 1.0  # degrees


@dataclass(frozen=True)
class Record:
    """Speeds in m/s and directions in degrees, NaN where unknown. Times are seconds since 1970, if asked for."""

    kind: str
    speeds: np.ndarray
    directions: np.ndarray
    height: float | None = None
    times: np.ndarray | None = None


@dataclass(frozen=True)
class Reading:
    """What the user said about a record, and what the caller needs of it."""

    speed_column: str | None = None
    direction_column: str | None = None
    unit: SpeedUnit | None = None
    lonlat: tuple[float, float] | None = None
    with_times: bool = False
    date_order: DateOrder | None = None
    flag_prefix: str = "--"
    notes: Notes = field(default_factory=Notes)

    def times(self, table: Table) -> np.ndarray | None:
        return read_times(table, self.date_order) if self.with_times else None


def is_epw(file: File) -> bool:
    start = "".join(first_lines(file)[:20]).upper()
    return file.has_suffix(".epw") or ("LOCATION" in start and "DATA PERIODS" in start)


def _read_epw(file: File, reading: Reading) -> Record:
    names = ["year", "month", "day", "hour"]
    layout = headless_layout(
        file, first_lines(file), names, lambda cells: len(cells) > _EPW_SPEED and all(map(is_number, cells[:5]))
    )
    if layout is None:
        raise InputError(f"{file} has no rows of EPW weather, which have 22 or more fields. Download it again.")
    table = layout.read()
    speeds, directions = columns.read_speeds(table, _EPW_SPEED, 1.0), columns.read_directions(table, _EPW_DIRECTION)
    return Record("EPW weather", speeds, directions, times=reading.times(table))


def _read_era5(file: File, reading: Reading) -> Record:
    import netCDF4
    import xarray as xr

    try:
        with file.open() as stream:
            in_memory = stream.read() if file.members or not str(file.path).isascii() else None
        opened = netCDF4.Dataset("era5.nc" if in_memory else file.path, memory=in_memory)
    except OSError as error:
        raise InputError(f"{file} cannot be read as NetCDF ({error.strerror}). Download it again.") from None
    with xr.open_dataset(xr.backends.NetCDF4DataStore(opened)) as dataset:
        height = next((level for level in (10, 100) if {f"u{level}", f"v{level}"} <= set(dataset)), None)
        if height is None:
            raise InputError(f"{file} has no u10 and v10. Download ERA5's 10 m u and v components of wind.")
        wind = dataset[[f"u{height}", f"v{height}"]]
        wind = wind.rename({name: name[:3] for name in ("latitude", "longitude") if name in wind.coords})
        nearest = {}
        for axis, wanted in zip(("lon", "lat"), reading.lonlat or (None, None), strict=True):
            if axis not in wind.coords:
                continue
            if wanted is None and wind[axis].size > 1:
                raise InputError(f"{file} holds many places. Say which with --reference-at, or download one point.")
            away = np.abs(angle_between(wind[axis].values, wanted or 0))
            if wanted is not None and away.min() > _FURTHEST_GRID_POINT:
                covered = f"{float(wind[axis].min()):g} to {float(wind[axis].max()):g}"
                raise InputError(f"{file} covers {axis} {covered}, but the site is at {wanted:.2f}. Download its area.")
            nearest[axis] = int(away.argmin())
        wind = wind.isel(nearest, missing_dims="ignore")
        # Recent downloads hold final and provisional data side by side, each missing where the other is not.
        wind = wind.mean([name for name in wind.dims if "time" not in str(name)])
        speeds, directions = columns.speed_and_direction(*(part.values.astype(float) for part in wind.values()))
        stamps = wind[next(iter(wind.dims))].values
        times = stamps.astype("datetime64[s]").astype(float) if reading.with_times else None
    return Record("ERA5", speeds, directions, height, times)


def _without_variable_winds(directions: np.ndarray) -> np.ndarray:
    """Station reports write north as 360, and keep 0 for calm or variable."""
    return np.where(directions == 0, np.nan, directions) if (directions == 360).any() else directions


def _read_midas(layout: Layout, reading: Reading) -> Record:
    table = layout.read()
    for name in "version num", "ob hour count":  # 1 marks the checked version, and an hourly mean
        for column in layout.matching(f"^{name}$"):
            if (kept := table.numbers(column) == 1).any():
                table = replace(table, cells=table.cells[kept])
    factor = columns.METRES_PER_SECOND[reading.unit or "knots"]
    if not reading.unit and any((table.numbers(code) <= 1).any() for code in layout.matching("^wind speed unit id$")):
        reading.notes.warn(
            "Some MIDAS rows were reported in m/s. The archive documents all speeds as knots, so they are read as "
            "knots (see --wind-unit)."
        )
    speeds = columns.read_speeds(table, layout.required("^(mean )?wind speed$", "wind speeds"), factor)
    directions = columns.read_directions(table, layout.required("^(mean )?wind dir(ection)?$", "wind directions"))
    return Record("MIDAS observations", speeds, _without_variable_winds(directions), times=reading.times(table))


def _read_plain(layout: Layout, reading: Reading) -> Record:
    def cure(name: str) -> str:
        return f"Name the right one with {reading.flag_prefix}{name}-column."

    speed = layout.column(columns.SPEED, "speeds", reading.speed_column, columns.NOT_SPEED, cure("speed"))
    direction = layout.column(
        columns.DIRECTION, "directions", reading.direction_column, columns.NOT_DIRECTION, cure("direction")
    )
    east, north = layout.matching(r"^(wind )?u\b|eastward"), layout.matching(r"^(wind )?v\b|northward")
    table = layout.read()
    if speed is None and len(east) == len(north) == 1:
        factor = columns.METRES_PER_SECOND[columns.speed_unit(layout, east[0], reading.unit, reading.notes)]
        parts = (table.numbers(column) for column in (*east, *north))
        speeds, directions = columns.speed_and_direction(*(np.where(abs(v) < 99, v * factor, np.nan) for v in parts))
        return Record(
            "components", speeds, directions, columns.stated_height(layout.names[east[0]]), reading.times(table)
        )
    speed = layout.required(columns.SPEED, "wind speeds", reading.speed_column, columns.NOT_SPEED, cure("speed"))
    factor = columns.METRES_PER_SECOND[columns.speed_unit(layout, speed, reading.unit, reading.notes)]
    speeds = columns.read_speeds(table, speed, factor)
    directions = np.full(len(speeds), np.nan) if direction is None else columns.read_directions(table, direction)
    if layout.matching("^wdir source$"):
        return Record("TMY3 weather", speeds, _without_variable_winds(directions), times=reading.times(table))
    return Record("a record", speeds, directions, columns.stated_height(layout.names[speed]), reading.times(table))


def _read_record(file: File, reading: Reading) -> Record:
    if file.has_suffix(".nc", ".nc4"):
        return _read_era5(file, reading)
    if is_epw(file):
        return _read_epw(file, reading)
    heading = "|".join([HEADING, *(f"^{words(name)}" for name in [reading.speed_column] if name)])
    layout = find_layout(file, heading, EXPECTED_COLUMNS)
    if [words(name) for name in layout.names[:2]] == ["iy", "id"] and len(layout.names) > _UMEP_DIRECTION:
        table = layout.read()
        speeds, directions = (
            columns.read_speeds(table, _UMEP_SPEED, 1.0),
            columns.read_directions(table, _UMEP_DIRECTION),
        )
        return Record("UMEP weather", speeds, directions, times=reading.times(table))
    return _read_midas(layout, reading) if layout.matching("^ob (end )?time$") else _read_plain(layout, reading)


def record_files(source: str) -> list[File]:
    """The files of one station. A MIDAS download also holds descriptions, and unchecked copies."""
    files = find_files(source, RECORD_SUFFIXES, "wind records")
    files = [file for file in files if "capability" not in file.name and "metadata" not in file.name] or files
    return [file for file in files if "qcv-1" in file.name] or files


def read_record(files: list[File], reading: Reading) -> Record:
    """One record from one or many files, such as a file per year."""
    parts = [_read_record(file, reading) for file in files]
    speeds = np.concatenate([part.speeds for part in parts])
    if np.isnan(speeds).all():
        raise InputError(f"{files[0]} holds no wind speeds: every one is missing. Give another record.")
    times = np.concatenate([part.times for part in parts if part.times is not None]) if reading.with_times else None
    return replace(parts[0], speeds=speeds, directions=np.concatenate([part.directions for part in parts]), times=times)
