"""Everything about the city's form, found and checked before any long work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from citywind.errors import InputError
from citywind.grid import Bounds, Grid, area, envelope, overlap
from citywind.inputs import placing
from citywind.inputs.building_heights import read_height_attribute
from citywind.inputs.crs import FOOT, crs_title, move_bounds, user_crs, whereabouts, working_crs
from citywind.inputs.footprints import LIKELY_LAYERS, PolygonSource, Role
from citywind.inputs.lidar import Lidar
from citywind.inputs.mosaic import Mosaic
from citywind.inputs.notes import Notes, counted
from citywind.inputs.plausibility import check_heights
from citywind.inputs.points import PointCloud, PointFile, find_points
from citywind.inputs.rasters import RasterFile, find_rasters
from citywind.inputs.vectors import Layer, find_layers
from citywind.settings import Settings, has_lidar

COARSEST_PIXEL = 5.0  # m; at this size a house is two pixels wide
_POLYGON_ROLES: tuple[Role, ...] = ("footprints", "woodland", "planned")


@dataclass(frozen=True)
class Survey:
    cells: Grid
    assumed_crs: str
    lidar: Lidar
    polygons: list[PolygonSource]
    notes: Notes


def _layer_bounds(layers: list[Layer], assumed_crs: str, crs: str) -> Bounds:
    return envelope([move_bounds(layer.bounds, layer.crs or assumed_crs, crs) for layer in layers])


def _note_units(units: list[float | None], notes: Notes) -> None:
    if any(unit and abs(unit - FOOT) < 1e-3 for unit in units):
        notes.assume("LiDAR heights are taken to be in feet, from their CRS or their files (see --height-unit).")


def _mosaic(
    role: str, rasters: list[RasterFile], assumed_crs: str, crs: str, unit: float | None, notes: Notes
) -> Mosaic:
    placing.refuse_pictures(rasters, "heights")
    mosaic = Mosaic.of(rasters, assumed_crs, crs, is_height=True, unit=unit)
    finest, coarsest = min(mosaic.pixel_sizes), max(mosaic.pixel_sizes)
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
    if not settings.dtm and not any(file.has_ground for file in files):
        raise InputError(f"{settings.points} has no points classed as ground. Classify them, or give --dtm.")
    cloud = PointCloud.of(files, assumed_crs, crs, unit)
    count = sum(file.count for file in files)
    density = count / max(sum(area(box) for box in cloud.boxes), 1)
    if density < COARSEST_PIXEL**-2:
        raise InputError(
            f"{settings.points} has {density:.2g} points per m², too few to show buildings. Give denser LiDAR."
        )
    if density * settings.pixel**2 < 1:
        notes.warn(f"With {density:.2g} points per m², many pixels hold none. A larger --pixel would suit them.")
    _note_units([file.unit for file in cloud.files], notes)
    notes.inputs["points"] = f"{counted(len(files), 'file')}, {count:,} points, {density:.2g} per m²"
    return cloud


def _warn_of_omissions(settings: Settings, notes: Notes) -> None:
    if not settings.footprints:
        notes.warn(
            "Without footprints, all that stands 2 m or more is taken as building: trees in the surface would count as "
            "roofs, and buildings that touch count as one."
        )
    if not has_lidar(settings):
        notes.warn("Without LiDAR, footprints are extruded. The published error is then 0.7 m/s, against 0.41 with it.")
    elif settings.height_column or settings.building_heights:
        notes.warn(
            "The LiDAR gives the heights, so the footprints' own are not used. For new buildings, use --planned."
        )
    if settings.pixel > COARSEST_PIXEL:
        notes.warn(f"Working pixels of {settings.pixel:g} m miss small buildings and narrow streets.")


def survey_city(settings: Settings) -> Survey:
    notes = Notes()
    sources = settings.model_dump()
    rasters = {role: find_rasters(sources[role], role) for role in ("dsm", "heights", "dtm", "canopy") if sources[role]}
    points = find_points(settings.points) if settings.points else []
    layers = {role: find_layers(sources[role], LIKELY_LAYERS[role]) for role in _POLYGON_ROLES if sources[role]}
    main_role = next(role for role in ("dsm", "heights", "points", "footprints") if sources[role])
    files: dict[str, Sequence[placing.Located]] = {"points": points, **rasters}
    files.update(layers.items())

    assumed_crs = placing.fallback_crs(user_crs(settings.crs), [file for found in files.values() for file in found])
    for found in files.values():
        placing.note_missing_crs(found, assumed_crs, notes)
    first = files[main_role][0]
    crs = working_crs(first.bounds, first.crs or assumed_crs, str(first.file))
    if crs != (first.crs or assumed_crs):
        notes.assume(
            f"{crs_title(first.crs or assumed_crs)} does not measure true metres here, so the results are in {crs}."
        )
    if settings.crs and first.crs and first.crs != assumed_crs:
        notes.warn(
            f"{first.file.name} says it is in {crs_title(first.crs)}. --crs applies only to files that have none."
        )

    unit = {"m": 1.0, "ft": FOOT, None: None}[settings.height_unit]
    mosaics = {role: _mosaic(role, found, assumed_crs, crs, unit, notes) for role, found in rasters.items()}
    surface = _cloud(points, settings, assumed_crs, crs, unit, notes) if points else mosaics.get(main_role)
    extents: dict[str, Bounds] = {role: mosaic.bounds for role, mosaic in mosaics.items()}
    for role, group in layers.items():
        extents[role] = _layer_bounds(group, assumed_crs, crs)
        notes.inputs[role] = (
            f"layer {group[0].name} of {counted(len(group), 'file')} in {crs_title(group[0].crs or assumed_crs)}"
        )
    boxes = np.array([move_bounds(file.bounds, file.crs or assumed_crs, crs) for file in files[main_role]])
    placing.refuse_sprawl(boxes, [file.file for file in files[main_role]])
    bounds = envelope(boxes)
    notes.inputs[main_role] += f"; {whereabouts(bounds, crs)}"
    for name, extent in extents.items():
        if name == main_role:
            continue
        share = placing.require_overlap(
            f"--{name} {sources[name]}", extent, f"--{main_role} {sources[main_role]}", bounds, crs
        )
        notes.inputs[name] += f"; spans {share:.0%} of the {main_role}"
        if name == "footprints" and share < 0.5:
            notes.warn(f"The footprints span only {share:.0%} of the LiDAR. The rest is taken as open ground.")
        if name == "dtm" and share < 0.95 and main_role in ("dsm", "points"):
            notes.warn(f"The DTM spans only {share:.0%} of the surface. The rest has no data.")
    if "dtm" in extents and main_role in ("dsm", "points"):
        bounds = overlap(bounds, extents["dtm"]) or bounds
    if surface is None and "planned" in extents:
        bounds = envelope([bounds, extents["planned"]])

    cells = Grid.covering(crs, bounds, settings.cell)
    placing.refuse_oversize(cells, settings.pixel, settings.sectors)
    lidar = Lidar(surface, main_role == "heights", mosaics.get("dtm"), mosaics.get("canopy"))
    lidar = check_heights(lidar, Grid.covering(crs, bounds, settings.pixel), settings, notes)
    _warn_of_omissions(settings, notes)
    return Survey(cells, assumed_crs, lidar, _polygon_sources(layers, settings, assumed_crs, notes), notes)


def _polygon_sources(
    layers: dict[Role, list[Layer]], settings: Settings, assumed_crs: str, notes: Notes
) -> list[PolygonSource]:
    sources = []
    for role, group in layers.items():
        needs_heights = role == "planned" or not has_lidar(settings)
        if role == "footprints":
            attribute = (
                read_height_attribute(settings.building_heights)
                if needs_heights and settings.building_heights
                else None
            )
            source = PolygonSource(
                role, group, assumed_crs, settings.id_column, settings.height_column, needs_heights, attribute
            )
        else:
            source = PolygonSource(role, group, assumed_crs, needs_heights=needs_heights)
        source.check(notes)
        sources.append(source)
    return sources
