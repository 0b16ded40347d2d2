"""LAS and LAZ files: finding them, their headers, and their points."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj

from citywind.errors import InputError
from citywind.grid import Bounds, envelope
from citywind.inputs.crs import named_crs
from citywind.inputs.files import POINT_SUFFIXES, File, find_files
from citywind.inputs.units import FOOT

if TYPE_CHECKING:
    import laspy

GROUND_CLASSES = (2, 9, 11)  # ground, water, road
BUILDING_CLASSES = (6, 67)  # the second is IGN's, for other built things
_CHUNK = 1_000_000
_HORIZONTAL_KEY = 3076  # the GeoTIFF key for the unit of x and y
_VERTICAL_KEY = 4099  # and that for the unit of z
_SAMPLES = 12  # taken from a file
_SAMPLE = 50_000  # points in each
_UNITS = {9001: 1.0, 9002: FOOT, 9003: 1200 / 3937}


@dataclass(frozen=True)
class PointFile:
    file: File
    definition: str | None
    crs: str | None
    bounds: Bounds
    count: int
    unit: float | None
    classes: frozenset[int]  # those that a sample of it holds
    stretch: float = 1.0  # units of the CRS for each unit of x and y
    is_indexed: bool = False  # as COPC is
    can_seek: bool = True  # not in chunks of varying size, where the decoder would land on the wrong points

    @property
    def has_ground(self) -> bool:
        return not self.classes.isdisjoint(GROUND_CLASSES)


@contextmanager
def _opened(file: File, by_index: bool = False) -> Iterator[Any]:
    import laspy  # late, as it takes a tenth of a second
    import lazrs

    try:
        with file.open() as stream:
            if by_index:
                yield laspy.CopcReader(stream)
            else:
                with laspy.open(stream, laz_backend=laspy.LazBackend.LazrsParallel) as reader:
                    yield reader
    except InputError:
        raise
    except (laspy.LaspyException, lazrs.LazrsError, ValueError, EOFError) as error:
        raise InputError(
            f"{file} cannot be read as LAS or LAZ: it is truncated, damaged or of another kind ({error}). "
            "Download it again, or leave it out."
        ) from None


def _declared_unit(header: laspy.LasHeader, wanted: int) -> float | None:
    keys = [key for record in header.vlrs.get("GeoKeyDirectoryVlr") for key in record.geo_keys]
    return next((_UNITS.get(key.value_offset) for key in keys if key.id == wanted), None)


def _definition(header: laspy.LasHeader) -> str | None:
    for prefer_wkt in True, False:
        with suppress(pyproj.exceptions.CRSError):
            if crs := header.parse_crs(prefer_wkt=prefer_wkt):
                return str(crs.to_wkt())
    return None


def _samples(reader: laspy.LasReader, count: int) -> Iterator[laspy.ScaleAwarePointRecord]:
    for start in range(0, reader.header.point_count, max(reader.header.point_count // count, _SAMPLE)):
        reader.seek(start)
        yield reader.read_points(_SAMPLE)


def _overview(file: File) -> Iterable[laspy.ScaleAwarePointRecord]:
    """A sample of a COPC file: the top of its tree, which is spread over its whole area."""
    with _opened(file, by_index=True) as reader:
        return [reader.query(level=0)]


def _bounds_of(points: laspy.ScaleAwarePointRecord) -> Bounds:
    return points.x.min(), points.y.min(), points.x.max(), points.y.max()


def _true_bounds(reader: laspy.LasReader, last: laspy.ScaleAwarePointRecord) -> Bounds:
    """The header's bounds, or those of the points if the header is plainly wrong."""
    header = reader.header
    x, y, *_ = _bounds_of(last)
    west, south, _ = header.mins
    east, north, _ = header.maxs
    slack = max(1e-3 * (east - west), 2 * header.scales[0])
    is_outside = not (west - slack <= x <= east + slack and south - slack <= y <= north + slack)
    if is_outside or (west == 0 and x > 1e4) or (south == 0 and y > 1e4) or max(east - west, north - south) > 1e5:
        reader.seek(0)
        return envelope([_bounds_of(chunk) for chunk in reader.chunk_iterator(_CHUNK)])
    return west, south, east, north


def _has_uneven_chunks(header: laspy.LasHeader) -> bool:
    return any(record.record_data[12:16] == b"\xff" * 4 for record in header.vlrs.get("LasZipVlr"))


def _header(file: File, is_sampled: bool) -> PointFile | None:
    with _opened(file) as reader:
        header = reader.header
        if not header.point_count:
            return None
        is_indexed = any(record.user_id == "copc" for record in header.vlrs)
        can_seek = not is_indexed and not _has_uneven_chunks(header)
        if not can_seek:
            bounds = *header.mins[:2], *header.maxs[:2]
            samples = () if not is_sampled else _overview(file) if is_indexed else [reader.read_points(_CHUNK)]
        else:
            reader.seek(header.point_count - 1)
            if len(last := reader.read_points(1)) != 1:
                raise EOFError("its last points are missing")
            bounds = _true_bounds(reader, last)
            samples = _samples(reader, _SAMPLES) if is_sampled else ()
        classes = frozenset(found for points in samples for found in np.unique(points.classification).tolist())
        definition = _definition(header)
    across = _declared_unit(header, _HORIZONTAL_KEY)
    stretch = 1.0
    if across and definition and (crs := pyproj.CRS(definition)).is_projected:
        # Files in feet often name the same projection's code in metres.
        stretch = across / crs.axis_info[0].unit_conversion_factor
        stretch = stretch if abs(stretch - 1) > 1e-3 else 1.0
    unit = _declared_unit(header, _VERTICAL_KEY) or (across if stretch != 1 else None)
    bounds = envelope(np.array([bounds]) * stretch)
    return PointFile(
        file,
        definition,
        named_crs(definition),
        bounds,
        header.point_count,
        unit,
        classes,
        stretch,
        is_indexed,
        can_seek,
    )


def find_points(source: str) -> list[PointFile]:
    """The headers of the point clouds that `source` names. Empty files are left out."""
    files: list[PointFile] = []
    for file in find_files(source, POINT_SUFFIXES, "point clouds"):
        # Once ground and buildings are found, or enough files lack the buildings, the rest are taken to be alike.
        is_sampled = not any(seen.has_ground for seen in files) or not (
            has_building_class(files) or len(files) >= _SAMPLES
        )
        files += filter(None, [_header(file, is_sampled)])
    if not files:
        raise InputError(f"{source} holds no points. Download it again.")
    return files


def has_building_class(files: Sequence[PointFile]) -> bool:
    """Whether any of the files classes points as building."""
    return any(BUILDING_CLASSES[0] in file.classes for file in files)


def points_in(file: PointFile, part: range | Bounds) -> Iterator[laspy.ScaleAwarePointRecord]:
    """Points by their numbers, or from an indexed file those within bounds."""
    import laspy

    with _opened(file.file, by_index=not isinstance(part, range)) as reader:
        if not isinstance(part, range):
            corners = np.reshape(part, (2, 2)) / file.stretch + np.array([[-1], [1]]) * reader.header.scales[:2]
            yield reader.query(laspy.Bounds(*corners))
            return
        if part.start:
            reader.seek(part.start)
        for start in part[::_CHUNK]:
            if len(points := reader.read_points(count := min(_CHUNK, part.stop - start))) < count:
                raise EOFError("its last points are missing")
            if count > 1 and not (points.array["X"].any() or points.array["Y"].any() or points.array["Z"].any()):
                raise EOFError(f"it lists {file.count:,} points, and those from number {start:,} on are blank")
            yield points
