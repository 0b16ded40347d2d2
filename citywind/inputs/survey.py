"""Everything about the city's form, found and checked before any long work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from citywind.errors import InputError
from citywind.grid import Bounds, Grid, area, envelope, overlap
from citywind.inputs import placing
from citywind.inputs.area import Area, Placed, those_within
from citywind.inputs.crs import (
    HEIGHT_UNITS,
    LONLAT,
    crs_title,
    reproject_bounds,
    user_crs,
    whereabouts,
    working_crs,
)
from citywind.inputs.footprints.altitudes import BagAltitudes
from citywind.inputs.footprints.features import LIKELY_LAYERS, PolygonSource, Role
from citywind.inputs.footprints.heights import read_height_attribute
from citywind.inputs.footprints.layers import Layer, find_layers
from citywind.inputs.surface.fills import without_fills
from citywind.inputs.surface.lidar import Lidar
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.plausibility import check_heights
from citywind.inputs.surface.point_cloud import PointCloud
from citywind.inputs.surface.points import PointFile, find_points
from citywind.inputs.surface.rasters import RasterFile, find_rasters
from citywind.inputs.units import FOOT, words
from citywind.messages import Message, Setting, counted
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.physics.constants import FETCH
from citywind.settings.run import Settings, has_lidar

_NO_UNIT = ("", "1", "none", "unknown", "unspecified", "elevation", "height", "masl", "m asl")
_VERGE = 6.0  # m
_SMALLEST_SIDE = 250.0  # m
COARSEST_PIXEL = 5.0  # m; at this size a house is two pixels wide
_POLYGON_ROLES: tuple[Role, ...] = ("footprints", "woodland", "planned")


@dataclass(frozen=True)
class Survey:
    cells: Grid
    assumed_crs: str
    lidar: Lidar
    polygons: list[PolygonSource]
    notes: Notes
    is_cropped: bool  # to an area and its fetch


def _note_units(units: list[float | None], notes: Notes) -> None:
    if any(unit and abs(unit - FOOT) < 1e-3 for unit in units):
        notes.assume(Code.LIDAR_IN_FEET)


def _mosaic(
    role: str, rasters: list[RasterFile], assumed_crs: str, crs: str, unit: float | None, notes: Notes
) -> Mosaic:
    placing.refuse_pictures(rasters, "heights")
    for raster in rasters:
        if not (unit or raster.unit or words(raster.stated_unit) in _NO_UNIT):
            raise InputError(
                Message(
                    "{file} is in '{unit}', which is no unit of height that is known. Convert it, or say which unit it "
                    "is with {--height-unit}.",
                    file=raster.file,
                    unit=raster.stated_unit,
                )
            )
    mosaic = Mosaic.of(
        rasters, assumed_crs, crs, is_height=True, unit=unit, is_above_ground=role in ("heights", "canopy")
    )
    finest = min(mosaic.pixel_sizes)
    coarsest = max(mosaic.pixel_sizes)
    if role in ("dsm", "heights") and coarsest > 1.02 * COARSEST_PIXEL:
        raise InputError(
            f"{mosaic.pieces[-1].raster.file} has pixels of {coarsest:.3g} m, too coarse to show buildings. Give LiDAR "
            f"of {COARSEST_PIXEL:g} m or finer, or footprints with heights, or try `citywind landuse`."
        )
    _note_units([piece.unit for piece in mosaic.pieces], notes)
    sizes = f"{finest:.3g} m" if coarsest < 1.02 * finest else f"{finest:.3g} to {coarsest:.3g} m"
    notes.inputs[role] = (
        f"{counted(len(rasters), 'file')} in {crs_title(rasters[0].crs or assumed_crs)}, pixels of {sizes}"
    )
    return mosaic


def _cloud(
    files: list[PointFile], settings: Settings, assumed_crs: str, crs: str, unit: float | None, notes: Notes
) -> PointCloud:
    cloud = PointCloud.of(files, assumed_crs, crs, unit)
    count = sum(file.count for file in files)
    density = count / max(sum(area(box) for box in cloud.boxes), 1)
    if density < COARSEST_PIXEL**-2:
        raise InputError(
            f"{settings.points} has {density:.2g} points per m², too few to show buildings. Give denser LiDAR."
        )
    if density * settings.pixel**2 < 1:
        notes.warn(Code.SPARSE_POINTS, density=density)
    if cloud.has_buildings:
        notes.assume(Code.CLASSIFIED_POINTS)
    _note_units([file.unit for file in cloud.files], notes)
    notes.inputs["points"] = f"{counted(len(files), 'file')}, {count:,} points, {density:.2g} per m²"
    return cloud


def _warn_of_omissions(settings: Settings, is_classified: bool, notes: Notes) -> None:
    if not settings.footprints and is_classified:
        notes.warn(Code.TOUCHING_BUILDINGS)
    elif not settings.footprints:
        notes.warn(Code.TREES_COUNT_AS_ROOFS)
    if not has_lidar(settings):
        notes.warn(Code.EXTRUDED_FOOTPRINTS)
        notes.assume(Code.OPEN_AMONG_FOOTPRINTS)
    elif settings.height_column or settings.building_heights:
        notes.warn(Code.FOOTPRINT_HEIGHTS_UNUSED)
    if settings.pixel > COARSEST_PIXEL:
        notes.warn(Code.COARSE_PIXELS, pixel=settings.pixel)


def _choose_crs(
    files: dict[str, Sequence[placing.Located]], main: str, settings: Settings, notes: Notes
) -> tuple[str, str, Bounds | None]:
    """The CRS for files that carry none, the one to work in, and there the bounds to read within, if any."""
    assumed = placing.fallback_crs(user_crs(settings.crs), [file for found in files.values() for file in found])
    for found in files.values():
        placing.note_missing_crs(found, assumed, notes)
    first = files[main][0]
    placing.warn_of_false_crs(first, assumed, notes)
    native_crs = first.crs or assumed
    wanted = Area.of(settings, native_crs, assumed)
    if wanted and settings.bounds:
        notes.assume(
            Code.BOUNDS_CRS, system="longitude and latitude" if wanted.crs == LONLAT else crs_title(native_crs)
        )
    middle = reproject_bounds(wanted.bounds, wanted.crs, native_crs) if wanted else first.bounds
    crs = working_crs(middle, native_crs, wanted.setting if wanted else str(first.file))
    if wanted and settings.bounds and wanted.crs != LONLAT and crs != native_crs:
        raise InputError(
            Message(
                "The results cannot be in {native_crs}, so give {--bounds} as longitude and latitude.",
                native_crs=crs_title(native_crs),
            )
        )
    if crs != native_crs:
        notes.assume(Code.REPROJECTED, native_crs=crs_title(native_crs), crs=crs)
    if settings.crs and native_crs != assumed:
        may_be_needed = isinstance(settings.wind, str) or any(
            file.crs is None for found in files.values() for file in found
        )
        remark = notes.assume if may_be_needed or settings.land_cover or settings.boundary else notes.warn
        remark(Code.CRS_UNUSED, file=first.file.name, crs=crs_title(native_crs))
    if wanted:
        notes.assume(Code.CROPPED, flag=wanted.setting.as_flag, margin=FETCH / 1000)
    return assumed, crs, wanted.with_fetch(crs, settings.cell) if wanted else None


def _within(files: Sequence[Placed], role: str, window: Bounds, crs: str, assumed_crs: str) -> list[Placed]:
    if not (found := those_within(files, window, crs, assumed_crs)) and role not in ("woodland", "planned", "canopy"):
        raise InputError(
            Message(
                "{role} has nothing in the area, at {area}. {file} lies at {place}. Check {--bounds} or {--boundary}.",
                role=Setting(role),
                area=whereabouts(window, crs),
                file=files[0].file,
                place=whereabouts(files[0].bounds, files[0].crs or assumed_crs),
            )
        )
    return found


def _box(file: placing.Located, assumed_crs: str, crs: str, window: Bounds | None) -> Bounds:
    native_crs = file.crs or assumed_crs
    if not window:
        return reproject_bounds(file.bounds, native_crs, crs)
    shared = overlap(file.bounds, reproject_bounds(window, crs, native_crs)) or file.bounds
    return overlap(reproject_bounds(shared, native_crs, crs), window) or window


def _city_bounds(extents: dict[str, Bounds], main: str, crs: str, settings: Settings, notes: Notes) -> Bounds:
    """Where there is a surface to map. Every other layer must overlap it."""
    bounds = extents[main]
    notes.inputs[main] += f"; {whereabouts(bounds, crs)}"
    shares = {}
    for name in (name for name in extents if name != main):
        this, other = (
            Message("{role} {source}", role=Setting(role), source=getattr(settings, role)) for role in (name, main)
        )
        shares[name] = placing.require_overlap(this, extents[name], other, bounds, crs)
        notes.inputs[name] += f"; spans {shares[name]:.0%} of the {main}"
    if shares.get("footprints", 1) < 0.5:
        notes.warn(Code.FEW_FOOTPRINTS, share=shares["footprints"])
    if main in ("dsm", "points") and "dtm" in extents:
        if shares["dtm"] < 0.95:
            notes.warn(Code.SMALL_DTM, share=shares["dtm"])
        return overlap(bounds, extents["dtm"]) or bounds
    return envelope([bounds, extents.get("planned", bounds)]) if main == "footprints" else bounds


def _with_verge(bounds: Bounds) -> Bounds:
    """The bounds with a margin of half a street. A few footprints get at least a small neighbourhood."""
    west, south, east, north = bounds
    across, up = (max(_VERGE, (_SMALLEST_SIDE - side) / 2) for side in (east - west, north - south))
    return west - across, south - up, east + across, north + up


def _in_crs(files: list[Any], crs: str) -> list[Any]:
    return [replace(file, crs=crs, definition=crs) for file in files]


def survey_city(settings: Settings) -> Survey:
    """Finds and checks the surface and the polygons, and lays out the cells. It reads only samples."""
    notes = Notes()
    sources = settings.model_dump()
    rasters = {role: find_rasters(sources[role], role) for role in ("dsm", "heights", "dtm", "canopy") if sources[role]}
    points = find_points(settings.points) if settings.points else []
    layers = {
        role: find_layers(sources[role], LIKELY_LAYERS[role], settings.encoding)
        for role in _POLYGON_ROLES
        if sources[role]
    }
    if settings.override_crs:
        if not (crs := user_crs(settings.crs)):
            raise InputError(Message("{--override-crs} needs the right CRS, as {--crs}."))
        rasters = {role: _in_crs(found, crs) for role, found in rasters.items()}
        layers = {role: _in_crs(found, crs) for role, found in layers.items()}
        points = _in_crs(points, crs)
    main = next(role for role in ("dsm", "heights", "points", "footprints") if sources[role])
    files: dict[str, Sequence[placing.Located]] = {"points": points} if points else {}
    files.update([*rasters.items(), *layers.items()])
    assumed, crs, window = _choose_crs(files, main, settings, notes)
    if window:
        near: Callable[..., Any] = partial(_within, window=window, crs=crs, assumed_crs=assumed)
        rasters = {role: selected for role, found in rasters.items() if (selected := near(found, role))}
        layers = {role: selected for role, found in layers.items() if (selected := near(found, role))}
        points = points and near(points, "points")
        files = {"points": points} if points else {}
        files.update([*rasters.items(), *layers.items()])

    unit = HEIGHT_UNITS.get(settings.height_unit)
    mosaics = {role: _mosaic(role, found, assumed, crs, unit, notes) for role, found in rasters.items()}
    mosaics = {role: mosaic.cut_to(window) if window else mosaic for role, mosaic in mosaics.items()}
    mosaics = without_fills(mosaics, crs, notes)
    surface = _cloud(points, settings, assumed, crs, unit, notes) if points else mosaics.get(main)
    for role, group in layers.items():
        notes.inputs[role] = (
            f"layer {group[0].name} of {counted(len(group), 'file')} in {crs_title(group[0].crs or assumed)}"
        )
    boxes = {name: np.array([_box(file, assumed, crs, window) for file in found]) for name, found in files.items()}
    placing.refuse_sprawl(boxes[main], [file.file for file in files[main]], notes)
    bounds = _city_bounds(
        {name: envelope(file_boxes) for name, file_boxes in boxes.items()}, main, crs, settings, notes
    )
    cells = Grid.covering(crs, bounds, settings.cell)
    placing.refuse_oversize(cells, settings.pixel, settings.sectors)

    lidar = Lidar(
        surface,
        main == "heights",
        mosaics.get("dtm"),
        mosaics.get("canopy"),
        extent=_with_verge(envelope(np.concatenate([boxes[role] for role in layers]))) if settings.footprints else None,
    )
    lidar = check_heights(lidar, Grid.covering(crs, bounds, settings.pixel), settings, notes)
    _warn_of_omissions(settings, isinstance(surface, PointCloud) and surface.has_buildings, notes)
    polygons = [_polygon_source(role, group, settings, assumed, notes) for role, group in layers.items()]
    if window:
        polygons = [source.within(cells.bounds, crs) for source in polygons]
    return Survey(cells, assumed, lidar, polygons, notes, window is not None)


def _polygon_source(
    role: Role, layers: list[Layer], settings: Settings, assumed_crs: str, notes: Notes
) -> PolygonSource:
    source = PolygonSource(role, layers, assumed_crs, needs_heights=role == "planned" or not has_lidar(settings))
    if role == "footprints":
        source = replace(
            source,
            id_column=settings.id_column,
            height_column=settings.height_column,
            keep_columns=settings.keep_columns or (),
            height_unit=HEIGHT_UNITS.get(settings.height_unit),
        )
        if source.needs_heights:
            source = replace(source, bag=BagAltitudes.of(layers))
        if source.needs_heights and settings.building_heights:
            source = replace(source, height_attribute=read_height_attribute(settings.building_heights))
    source.check(notes)
    return source
