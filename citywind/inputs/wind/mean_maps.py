"""Maps of long-term mean wind: rasters, and NOABL's text grid."""

import re

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.crs import reproject, whereabouts
from citywind.inputs.files import File
from citywind.inputs.tables.text import read_text
from citywind.inputs.units import in_metres_per_second, speed_unit_in
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.arrays import nearest_known, ratio
from citywind.physics.constants import REGIONAL_HEIGHT
from citywind.settings.fields import SpeedUnit

_SAMPLES_PER_SIDE = 5
NOABL_FACTOR = 0.925  # NOABL reads 6 to 9% high in cities (Millward-Hopkins et al., 2013)
_NOABL_ROW = re.compile(r"^\W*\(\s*(\d+)\s*,\s*(\d+)\s*\)(.*)$", re.MULTILINE)
_NOABL_NAME = re.compile(r"speed(10|25|45)(i?)(?:raster)?\b")
_ATLAS_NAME = re.compile(r"(?:speed|ws|wspd)(?:[-_ ]?mean)?[-_ ]?(10|[2-9]\d|1\d\d|200) ?m(?![a-z])")
_ATLAS_HEIGHT = 100.0  # m
_FILL = 90.0  # no mean wind is this fast


def is_noabl_text(file: File) -> bool:
    """Whether the file has the rows of NOABL's text grid."""
    return file.has_suffix(".asc", ".txt", ".dat", ".csv") and _NOABL_ROW.search(read_text(file, 5000)) is not None


def is_noabl_raster(file: File) -> bool:
    """Whether the file is named as NOABL's rasters are."""
    return re.search(r"noabl|^speed(10|25|45)i?(raster)?\.", file.name.lower()) is not None


def _named_height(file: File) -> float | None:
    named = _NOABL_NAME.search(file.name.lower()) or _ATLAS_NAME.search(file.name.lower())
    return float(named[1]) if named else None


def of_one_height(files: list[File], wanted: float | None) -> tuple[list[File], float | None]:
    """An atlas comes as a map for each height, among maps of other things. Its 100 m feels the city little."""
    heights = {height for file in files if (height := _named_height(file))}
    if not heights:
        return files, None
    if wanted and len(heights) > 1 and wanted not in heights:
        listed = ", ".join(f"{height:g}" for height in sorted(heights))
        raise InputError(
            Message(
                "The wind maps beside {file} are for {listed} m. Give one of those as {--wind-height}.",
                file=files[0],
                listed=listed,
            )
        )
    usual = REGIONAL_HEIGHT if is_noabl_raster(files[0]) else _ATLAS_HEIGHT
    height = min(heights, key=lambda height: abs(height - (wanted or usual)))
    return [file for file in files if _named_height(file) == height], height


def read_noabl(file: File, grid: Grid) -> np.ndarray:
    """Each cell's kilometre square. A row gives the (east, north) of its first square in km, then speeds going east."""
    named = _NOABL_NAME.search(file.name.lower())
    crs = "EPSG:29902" if named and named[2] else "EPSG:27700"  # the files for Northern Ireland end in i
    x, y = reproject(*grid.centres(), grid.crs, crs)
    east, north = np.floor(x / 1000), np.floor(y / 1000)
    speeds = np.full(grid.shape, np.nan)
    rows_wanted = set(north.ravel())
    for first_east, row, written in _NOABL_ROW.findall(read_text(file)):
        if int(row) not in rows_wanted:
            continue
        cells = written.replace(",", ".").strip(' ;"\t').replace(";", " ; ").split(";" if ";" in written else None)
        try:
            values = np.array([float(cell.strip(' "') or "nan") for cell in cells])
        except ValueError as error:
            raise InputError(f"{file}, row ({first_east}, {row}): {error}. Download it again.") from None
        along = east - int(first_east)
        here = (north == int(row)) & (along >= 0) & (along < len(values))
        speeds[here] = values[along[here].astype(int)]
    return speeds


def read_mean_raster(
    source: str, files: list[File], grid: Grid, assumed_crs: str, unit: SpeedUnit | None, notes: Notes
) -> tuple[np.ndarray, float]:
    """Each cell's mean in m/s, and the size of the map's pixels in m."""
    from citywind.inputs.overlays import cell_samples, overlay
    from citywind.inputs.placing import refuse_pictures
    from citywind.inputs.surface.rasters import open_rasters

    rasters = open_rasters(files)
    speeds = np.empty(grid.shape)
    refuse_pictures(rasters, "wind speeds")
    mosaic = overlay(source, rasters, grid, assumed_crs, notes)
    for cells, samples in cell_samples(mosaic, grid, _SAMPLES_PER_SIDE):
        samples[samples > _FILL] = np.nan
        speeds[cells] = ratio(np.fmax(samples, 0).sum(axis=-1, dtype=float), (samples > 0).sum(axis=-1))
    stated = rasters[0].stated_unit
    if not (unit := unit or (speed_unit_in(stated) if stated else "m/s")):
        raise InputError(
            Message(
                "{source} is in '{stated}', which is no unit of speed that is known. Convert it, or say which unit it "
                "is with {--wind-unit}.",
                source=source,
                stated=stated,
            )
        )
    return in_metres_per_second(speeds, unit), min(mosaic.pixel_sizes)


def without_gaps(speeds: np.ndarray, source: str, grid: Grid, notes: Notes) -> np.ndarray:
    """Cells that the map misses take the nearest value that it has."""
    missing = ~(speeds > 0)
    if missing.all():
        raise InputError(
            f"{source} has no wind speeds over the city at {whereabouts(grid.bounds, grid.crs)}. Check it."
        )
    if not missing.any():
        return speeds

    notes.warn(Code.WIND_MAP_INCOMPLETE, share=missing.mean())
    return nearest_known(np.where(missing, np.nan, speeds))
