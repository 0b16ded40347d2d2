"""Checks on where layers lie, from their headers alone."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from citywind.errors import InputError
from citywind.grid import Bounds, Grid, area, envelope, overlap
from citywind.inputs.crs import crs_title, is_far_from_its_area, whereabouts
from citywind.inputs.files import File
from citywind.inputs.surface.rasters import RasterFile
from citywind.messages import Message
from citywind.notices.codes import Code
from citywind.notices.notes import Notes

LONGEST_SIDE = 1_500_000.0  # m
MOST_PIXELS = 4e11  # Great Britain and its seas have 2.3e11 at 2 m
MOST_CELL_SECTORS = 2.5e8


class Located(Protocol):
    @property
    def file(self) -> File: ...
    @property
    def crs(self) -> str | None: ...
    @property
    def bounds(self) -> Bounds: ...


def fallback_crs(chosen: str | None, files: Sequence[Located]) -> str:
    """The CRS for files that carry none: the user's, or else that of the first file that has one."""
    found = chosen or next((file.crs for file in files if file.crs), None)
    if found is None:
        raise InputError(
            Message(
                "{file} has no CRS, and no other input has one. Give it, as in {--crs} EPSG:27700.", file=files[0].file
            )
        )
    return found


def note_missing_crs(files: Sequence[Located], assumed: str, notes: Notes) -> None:
    """Notes which files are taken to be in the `assumed` CRS."""
    if bare := [file for file in files if file.crs is None]:
        code = Code.CRS_ASSUMED if len(bare) == 1 else Code.CRS_ASSUMED_FOR_SEVERAL
        notes.assume(code, file=bare[0].file.name, others=len(bare) - 1, crs=crs_title(assumed))


def warn_of_false_crs(file: Located, assumed: str, notes: Notes) -> None:
    """Warns if the file lies where its CRS is not used."""
    crs = file.crs or assumed
    if is_far_from_its_area(file.bounds, crs):
        notes.warn(Code.OUTSIDE_AREA_OF_USE, file=file.file.name, place=whereabouts(file.bounds, crs))


def refuse_pictures(rasters: list[RasterFile], wanted: str) -> None:
    """Raises an InputError if a raster is an image. `wanted` says what it should have held."""
    for raster in rasters:
        if raster.is_picture:
            raise InputError(f"{raster.file} is a picture, not {wanted}. Download the data itself, as a GeoTIFF.")


def require_overlap(name: str | Message, bounds: Bounds, other_name: str | Message, other: Bounds, crs: str) -> float:
    """The share of `other` that `bounds` covers, which must not be none."""
    shared = overlap(bounds, other)
    if shared is None:
        raise InputError(
            Message(
                "{name} and {other_name} do not overlap. The first lies at {place}, the second at {other_place}. "
                "Check that they show the same place, and each one's CRS (see {--override-crs}).",
                name=name,
                other_name=other_name,
                place=whereabouts(bounds, crs),
                other_place=whereabouts(other, crs),
            )
        )
    return area(shared) / area(other)


def refuse_sprawl(boxes: np.ndarray, names: Sequence[object], notes: Notes) -> None:
    """Refuses or warns of files that lie very far apart. `boxes` is (file, 4), in m."""
    west, south, east, north = bounds = envelope(boxes)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    furthest = names[int(np.abs(centres - np.median(centres, axis=0)).sum(axis=1).argmax())]
    width, height = (east - west) / 1000, (north - south) / 1000
    if not max(east - west, north - south) <= LONGEST_SIDE:
        raise InputError(
            f"The data span {width:,.0f} by {height:,.0f} km, past the limit of {LONGEST_SIDE / 1000:,.0f} km a side. "
            f"{furthest} lies furthest out: remove what is stray, or map in parts."
        )
    if sum(map(area, boxes)) < 0.05 * area(bounds):
        notes.warn(Code.STRAY_FILE, width=width, height=height, furthest=furthest)


def refuse_oversize(cells: Grid, pixel: float, sectors: int) -> None:
    """Raises an InputError if the city has too many pixels, of `pixel` m, or too many cells."""
    pixels = area(cells.bounds) / pixel**2
    values = cells.rows * cells.cols * sectors
    if pixels > MOST_PIXELS:
        raise InputError(
            Message(
                "The city has {pixels:.2g} pixels, past the limit of {most_pixels:.0g}. Raise {--pixel}.",
                pixels=pixels,
                most_pixels=MOST_PIXELS,
            )
        )
    if values > MOST_CELL_SECTORS:
        raise InputError(
            Message(
                "The city has {values:,} cells × sectors, past the limit of {most_cell_sectors:,.0f}. Raise "
                "{--cell}, lower {--sectors}, or map it in parts.",
                values=values,
                most_cell_sectors=MOST_CELL_SECTORS,
            )
        )
