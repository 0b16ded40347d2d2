"""Maps of long-term mean wind: rasters, and NOABL's text grid."""

import re

import numpy as np

from citywind.errors import InputError
from citywind.grid import Grid
from citywind.inputs.crs import move, whereabouts
from citywind.inputs.files import File
from citywind.inputs.notes import Notes
from citywind.inputs.text import read_text

NOABL_FACTOR = 0.925  # NOABL reads 6 to 9% high in cities (Millward-Hopkins et al., 2013)
_NOABL_ROW = re.compile(r"^\W*\(\s*(\d+)\s*,\s*(\d+)\s*\)(.*)$", re.MULTILINE)
_NOABL_NAME = re.compile(r"speed(10|25|45)(i?)\b")


def is_noabl_text(file: File) -> bool:
    return file.has_suffix(".asc", ".txt", ".dat", ".csv") and _NOABL_ROW.search(read_text(file, 5000)) is not None


def noabl_height(file: File) -> float | None:
    named = _NOABL_NAME.search(file.name.lower())
    return float(named[1]) if named else None


def read_noabl(file: File, grid: Grid) -> np.ndarray:
    """Each cell's kilometre square. A row gives the (east, north) of its first square in km, then speeds going east."""
    named = _NOABL_NAME.search(file.name.lower())
    crs = "EPSG:29902" if named and named[2] else "EPSG:27700"  # the files for Northern Ireland end in i
    x, y = move(*grid.centres(), grid.crs, crs)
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


def read_mean_raster(source: str, grid: Grid, assumed_crs: str, notes: Notes) -> np.ndarray:
    from citywind.inputs.mosaic import Mosaic
    from citywind.inputs.placing import note_missing_crs, refuse_pictures, require_overlap
    from citywind.inputs.rasters import find_rasters

    rasters = find_rasters(source, "wind")
    refuse_pictures(rasters, "wind speeds")
    note_missing_crs(rasters, assumed_crs, notes)
    mosaic = Mosaic.of(rasters, assumed_crs, grid.crs, is_height=False)
    require_overlap(source, mosaic.bounds, "the city", grid.bounds, grid.crs)
    # Rasters of speed are smooth, but a small one may miss the centres of the cells that it lies in.
    centres, parts = mosaic.read(grid), mosaic.read(grid.subdivided(5)).reshape(grid.rows, 5, grid.cols, 5)
    return np.where(np.isnan(centres), np.fmax.reduce(parts, axis=(1, 3)), centres).astype(float)


def without_gaps(speeds: np.ndarray, source: str, grid: Grid, notes: Notes) -> np.ndarray:
    """Cells that the map misses take the nearest value that it has."""
    missing = ~(speeds > 0)
    if missing.all():
        raise InputError(
            f"{source} has no wind speeds over the city at {whereabouts(grid.bounds, grid.crs)}. Check it."
        )
    if not missing.any():
        return speeds
    from scipy.ndimage import distance_transform_edt

    notes.warn(f"The wind map misses {missing.mean():.0%} of the city's extent. The nearest value is used there.")
    return speeds[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
