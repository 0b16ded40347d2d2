"""The wind climate per cell and sector, from whatever --wind and --rose name."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.crs import grid_north, lonlat
from citywind.inputs.files import RASTER_SUFFIXES, File, find_files
from citywind.inputs.wind import mean_maps
from citywind.inputs.wind.records import Reading, Record
from citywind.inputs.wind.roses import Rose
from citywind.inputs.wind.screening import warn_of_short_record
from citywind.inputs.wind.sources import RECORD_SUFFIXES, read_rose
from citywind.messages import Message, counted
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.arrays import where
from citywind.physics.compass import sector_names
from citywind.physics.constants import OPEN_ROUGHNESS, REGIONAL_HEIGHT, WEIBULL_SHAPE
from citywind.physics.energy import weibull_shape
from citywind.physics.profile import regional_wind_speed
from citywind.settings.run import Settings
from citywind.settings.wind import WindOptions

_SLOWEST = 0.3  # m/s: no real long-term mean is lower
_FASTEST = 20.0  # m/s: or higher
_UNUSUALLY_FAST = 10.0  # m/s
_SAMPLES_FOR_SHAPE = 100
_LONGEST_STEP = 6 * 3600  # s: means over longer have lost the spread of the speeds
_NOTICEABLE_TURN = 2.0  # degrees; less moves under 5% of a 45° sector


class Origin(NamedTuple):
    """Where the wind was found: its height, and its station's longitude and latitude or its map's pixel in m."""

    height: float
    place: tuple[float, float] | None
    resolution: float


@dataclass(frozen=True)
class Climate:
    """`regional_speed` is the mean at 10 m over open terrain, per cell. The rest are per sector."""

    regional_speed: np.ndarray
    frequency: np.ndarray
    speed_share: np.ndarray
    weibull_shape: np.ndarray
    origin: Origin
    record: Record | None  # the wind's own time series, or else the rose's


def _read_mean_map(
    source: str, files: list[File], grid: Grid | None, crs: str | None, options: WindOptions, notes: Notes
) -> tuple[np.ndarray, float]:
    if grid is None:
        raise InputError(f"{source} is a map of the wind. For one site, give its mean in m/s or a record.")
    file = files[0]
    unit = None if getattr(options, "rose", None) else options.wind_unit  # it is then the rose's
    is_text = mean_maps.is_noabl_text(file)
    speeds, resolution = (
        (mean_maps.read_noabl(file, grid), 1000.0)
        if is_text
        else mean_maps.read_mean_raster(source, files, grid, crs or grid.crs, unit, notes)
    )
    speeds = mean_maps.without_gaps(speeds, source, grid, notes)
    if is_text or mean_maps.is_noabl_raster(file):
        notes.assume(Code.NOABL_REDUCED, file=file.name, noabl_factor=mean_maps.NOABL_FACTOR)
        return speeds * mean_maps.NOABL_FACTOR, resolution
    return speeds, resolution


def _describe(rose: Rose) -> str:
    return rose.kind + (f", {counted(rose.samples, 'reading')} ({rose.missing:,} missing)" if rose.samples else "")


def reading_for(options: WindOptions, grid: Grid | None, notes: Notes) -> Reading:
    place = lonlat(*grid.centre, grid.crs) if grid else None
    return Reading(
        options.speed_column,
        options.direction_column,
        options.wind_unit,
        place,
        wanted=(options.wind_height, options.wind_roughness),
        notes=notes,
    )


def read_regional_wind(
    options: WindOptions, grid: Grid | None, assumed_crs: str | None, notes: Notes
) -> tuple[np.ndarray, Rose | None, Origin]:
    """The mean at 10 m over open terrain on each cell of the grid, and the directions if the source has any."""
    source = options.wind
    rose = None
    height = None
    kind = "a long-term mean"
    resolution = 0.0
    if isinstance(source, str):
        found = find_files(source, RECORD_SUFFIXES + RASTER_SUFFIXES, "wind records or rasters")
        files = [file for file in found if file.has_suffix(*RASTER_SUFFIXES) or mean_maps.is_noabl_text(file)]
        if files:
            files, height = mean_maps.of_one_height(files, options.wind_height)
            speeds, resolution = _read_mean_map(source, files, grid, assumed_crs, options, notes)
            kind = "a map of means" + (f", {files[0].name}" if height else "")
        else:
            rose = read_rose(source, reading_for(options, grid, notes))
            speeds = np.array(rose.mean_speed)
            height = rose.height
            kind = _describe(rose)
            if np.isnan(speeds):
                raise InputError(
                    Message(
                        "{source} has directions but no speeds. Give it as {--rose}, and a mean as {--wind}.",
                        source=source,
                    )
                )
    else:
        speeds = np.array(source, float)
    if not _SLOWEST <= speeds.min() <= speeds.max() <= _FASTEST:
        worst = speeds.max() if speeds.max() > _FASTEST else speeds.min()
        raise InputError(
            Message(
                "{--wind} {source} gives a long-term mean of {worst:.3g} m/s, which is impossible: real ones lie "
                "between {slowest} and {fastest:g}. Give it in m/s, or name a table's unit with {--wind-unit}.",
                source=source,
                worst=worst,
                slowest=_SLOWEST,
                fastest=_FASTEST,
            )
        )
    height = height or REGIONAL_HEIGHT
    roughness = rose.roughness if rose else OPEN_ROUGHNESS
    if not (rose and rose.is_generalised):
        height = options.wind_height or height
        roughness = options.wind_roughness or roughness
    if height < 2 * roughness:
        raise InputError(
            Message(
                "A wind at {height:g} m lies inside its own roughness. Check {--wind-height} and {--wind-roughness}.",
                height=height,
            )
        )
    regional = regional_wind_speed(speeds, height, roughness)
    notes.inputs["wind"] = f"{kind}: {speeds.mean():.2f} m/s at {height:g} m"
    is_standard = (height, roughness) == (REGIONAL_HEIGHT, OPEN_ROUGHNESS)
    code = Code.WIND_HEIGHT if is_standard else Code.WIND_CONVERTED
    notes.assume(code, height=height, roughness=roughness, regional=regional.mean())
    if regional.mean() > _UNUSUALLY_FAST:
        notes.warn(Code.RARE_WIND, speed=regional.mean())
    if rose and rose.record:
        warn_of_short_record(rose.record, notes)
    return (
        np.broadcast_to(regional, grid.shape if grid else ()),
        rose,
        Origin(height, rose.place if rose else None, resolution),
    )


def weibull_shapes(rose: Rose | None, count: int, turn: float, chosen: float | None, notes: Notes) -> np.ndarray:
    """Per sector, the k that keeps the energy of the climate's own speeds."""
    is_short = rose is not None and rose.samples is not None and rose.samples < _SAMPLES_FOR_SHAPE
    is_averaged = rose is not None and rose.record is not None and (rose.record.step or 0) > _LONGEST_STEP
    if chosen or rose is None or is_short or is_averaged or not rose.moments[:, 2].sum() > 0:
        notes.assume(Code.WEIBULL_SHAPE_ASSUMED, shape=chosen or WEIBULL_SHAPE)
        return np.full(count, chosen or WEIBULL_SHAPE)
    frequency, speed, cube = rose.by_sector(count, turn)
    overall = weibull_shape(frequency @ speed, frequency @ cube)
    is_known = (speed > 0) & (frequency * (rose.samples or 1e9) >= _SAMPLES_FOR_SHAPE)
    shapes = where(is_known, weibull_shape(where(is_known, speed, 1), cube), overall)
    notes.assume(Code.WEIBULL_SHAPE_FITTED, shape=frequency @ shapes)
    return shapes


def read_climate(settings: Settings, grid: Grid, assumed_crs: str, notes: Notes) -> Climate:
    """The climate on the city's cells, from --wind and --rose."""
    regional, own_rose, origin = read_regional_wind(settings, grid, assumed_crs, notes)
    count = settings.sectors
    rose = own_rose
    if settings.rose:
        reading = reading_for(settings, grid, notes)
        # The column and unit flags describe --wind when that is a table of its own.
        is_apart = own_rose is not None and settings.rose != settings.wind
        reading = Reading(lonlat=reading.lonlat, notes=notes) if is_apart else reading
        rose = read_rose(settings.rose, replace(reading, may_lack_header=True, needs_unit=False))
        if not rose.directed_share:
            raise InputError(
                Message(
                    "{rose} holds no wind directions. Give another record as {--rose}, or none.", rose=settings.rose
                )
            )
    turn = grid_north(*grid.centre, grid.crs)
    turn = turn if abs(turn) >= _NOTICEABLE_TURN else 0.0
    frequency = np.full(count, 1 / count)
    share = np.ones(count)
    if rose and rose.directed_share:
        frequency, speed, _ = rose.by_sector(count, turn)
        if np.isnan(speed).any() and own_rose and own_rose.directed_share:
            speed = own_rose.by_sector(count, turn)[1]
        if frequency @ speed > 0:
            # A sector that the wind never blows from keeps the mean, so that its map still shows its exposure.
            speed = np.where(speed > 0, speed, frequency @ speed)
            share = speed / (frequency @ speed)
        commonest = f"most often from {sector_names(count)[frequency.argmax()]} ({frequency.max():.0%})"
        notes.inputs["rose"] = f"{_describe(rose)}: {commonest}"
        if turn:
            notes.assume(Code.ROSE_TURNED, turn=turn)
        if rose.directed_share < 0.5:
            notes.warn(Code.FEW_DIRECTIONS, directed_share=rose.directed_share)
    else:
        notes.warn(Code.NO_DIRECTIONS)
    with_speeds = rose if rose and np.isfinite(rose.moments).all() else own_rose
    shapes = weibull_shapes(with_speeds, count, turn, settings.weibull_k, notes)
    records = [found.record for found in (own_rose, rose) if found and found.record and found.record.step]
    record = next((found for found in records if np.isfinite(found.directions).any()), next(iter(records), None))
    record = record and replace(record, directions=(record.directions - turn) % 360)
    return Climate(regional, frequency, share, shapes, origin._replace(place=settings.wind_at or origin.place), record)
