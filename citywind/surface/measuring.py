"""Measuring the city: each task reads a tile, cleans it, keeps it, and returns its cells' sums."""

import math
import shutil
from collections.abc import Callable
from functools import partial

import numpy as np

from citywind.errors import InputError, RunError
from citywind.grid import Grid, buffer, touching
from citywind.inputs.surface.lidar import Lidar
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.survey import Survey
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.settings.run import Settings
from citywind.store.cache import Cache, MeasuredCity, cache_key
from citywind.store.footprints import Footprints
from citywind.store.sums import BUILDING_AREA, HEIGHT_SUM, OBSTACLE_AREA, VALID_AREA
from citywind.store.surface_tiles import Remarks, Surface, SurfaceTiles
from citywind.store.terrain import HILL_REACH, SAMPLE_SPACING, Terrain
from citywind.surface.cleaning import LOW_BUILDING, SUNKEN, obstacle_surface
from citywind.surface.footprint_index import index_footprints, review_footprints
from citywind.surface.gridding import with_gridded_points
from citywind.surface.morphometry import HALO, cell_sums
from citywind.tasks import Runner

_NOTICEABLE_AREA = 2000.0  # m²
_FEW = 0.02  # of the built area
_MUCH = 0.1  # of the built area
_OPEN_COUNTRY = 10_000.0  # m from any footprint: without LiDAR, tiles that are further off have no data


def measure_tile(tile: Grid, lidar: Lidar, cache: Cache, cells: Grid) -> tuple[np.ndarray, Remarks]:
    """Reads, cleans and stores one tile, unless that is done. Returns the areas in its cells, and its remarks."""
    store = cache.tiles(cells)
    settings = cache.settings
    if store.is_finished(tile):
        sums, remarks = store.sums(tile)
        return sums[:HEIGHT_SUM].copy(), remarks
    wide = tile.padded(HALO)
    surface, spikes, remarks, water = obstacle_surface(wide, lidar, Footprints(cache.polygons), settings)
    sums = cell_sums(surface, tile.pixel, round(settings.cell / settings.pixel), settings.sectors)
    inner = Surface(*(layer[tile.slices_in(wide)] for layer in surface))
    if settings.dtm or settings.points:
        cache.terrain(cells).write(tile, store.grid, inner.terrain)
    store.write(tile, inner, spikes - HALO, water - HALO, sums, remarks)
    return sums[:HEIGHT_SUM].copy(), remarks


def _measure_terrain(piece: Grid, city: Grid, mosaic: Mosaic, terrain: Terrain) -> None:
    terrain.write(piece, city, mosaic.read(piece, bilinear=True))


def _terrain_tasks(
    mosaic: Mosaic, store: SurfaceTiles, measured: list[Grid], terrain: Terrain
) -> list[Callable[[], None]]:
    """Tasks that read the terrain around the city and between its tiles, since hills there matter too."""
    stride = max(round(SAMPLE_SPACING / store.grid.pixel), 1)
    city = store.grid.with_pixel(stride * store.grid.pixel)
    rim = math.ceil(HILL_REACH / city.pixel)
    rows, cols = city.shape
    strips = [
        (-rim, -rim, rim, cols + 2 * rim),
        (rows, -rim, rim, cols + 2 * rim),
        (0, -rim, rows, rim),
        (0, cols, rows, rim),
    ]
    around = [(piece, city) for strip in strips for piece in city.window(*strip).tiles(2 * rim)]
    between = [(tile, store.grid) for tile in set(store.grid.tiles(store.side)) - set(measured)]
    return [
        partial(_measure_terrain, piece, grid, mosaic.near(piece.bounds), terrain)
        for piece, grid in around + between
        if len(touching(mosaic.boxes, piece.bounds))
    ]


def review_remarks(remarks: list[Remarks], notes: Notes) -> None:
    """Turns what the tiles showed into assumptions and warnings."""
    if (water := sum(each.water_area for each in remarks)) >= _NOTICEABLE_AREA:
        notes.assume(Code.NARROW_GAPS_ARE_WATER, hectares=water / 1e4)
    if clouds := sum(each.cloud_area for each in remarks):
        notes.assume(Code.CLOUDS_REMOVED, clouds=clouds)
    if crowns := sum(each.crown_area for each in remarks):
        notes.assume(Code.CROWNS_OVER_ROOFS, crowns=crowns)
    if (unlisted := sum(each.unlisted_area for each in remarks)) >= _NOTICEABLE_AREA:
        notes.warn(Code.BEYOND_THE_FOOTPRINTS, hectares=unlisted / 1e4)
    built = sum(each.built_area for each in remarks)
    if built >= 2 * _NOTICEABLE_AREA and sum(each.low_built_area for each in remarks) < _FEW * built:
        notes.warn(Code.EVEN_LOW_BUILDINGS_ARE_TALL, low=LOW_BUILDING)
    if (sunken := sum(each.sunken_area for each in remarks)) >= max(_NOTICEABLE_AREA, _MUCH * built):
        notes.warn(Code.SURFACE_UNDER_TERRAIN, hectares=sunken / 1e4, depth=SUNKEN)
    if offsets := [(each.east, each.north) for each in remarks if each.east or each.north]:
        east, north = np.median(offsets, axis=0)
        where = "" if len(offsets) == len(remarks) else f" in {len(offsets)} of {len(remarks)} tiles"
        notes.warn(
            Code.FOOTPRINTS_SHIFTED,
            across=abs(east),
            east_or_west="west" if east < 0 else "east",
            along=abs(north),
            north_or_south="south" if north < 0 else "north",
            where=where,
        )


def _review_areas(valid: np.ndarray, built: float, settings: Settings, notes: Notes) -> None:
    if not valid.any():
        raise InputError(
            f"{settings.dsm or settings.heights or settings.points} has no pixel with data. Check the files."
        )
    if not built:
        notes.warn(Code.NO_BUILDINGS)
    if built > 0.75 * valid.sum():
        notes.warn(Code.MOSTLY_BUILT)


def _tiles_with_data(survey: Survey, store: SurfaceTiles, footprints: Footprints) -> list[Grid]:
    tiles = [tile for tile in store.grid.tiles(store.side) if survey.lidar.reaches(tile.bounds)]
    if survey.lidar.surface:
        return tiles
    return [tile for tile in tiles if len(touching(footprints.index["box"], buffer(tile.bounds, _OPEN_COUNTRY)))]


def measure_city(survey: Survey, cache: Cache, runner: Runner) -> MeasuredCity:
    """Measures every tile. Those that an earlier run finished are not read again."""
    settings = cache.settings
    cells = survey.cells
    notes = survey.notes
    store = cache.tiles(cells)
    footprints = Footprints(cache.polygons)
    lidar = survey.lidar
    store.folder.mkdir(parents=True, exist_ok=True)
    if not cache.polygons.is_dir():
        index_footprints(survey, cache.polygons, runner)
    if settings.footprints:
        review_footprints(footprints, survey, settings)

    tiles = _tiles_with_data(survey, store, footprints)
    unfinished = [tile for tile in tiles if not store.is_finished(tile)]
    with with_gridded_points(lidar, store.grid, unfinished, runner) as lidar:
        lidars = (lidar.near(buffer(tile.bounds, 250)) for tile in tiles)
        tasks = [partial(measure_tile, *pair, cache, cells) for pair in zip(tiles, lidars, strict=True)]
        measured = runner.each("Measuring tiles", tasks)
    review_remarks([remarks for _, remarks in measured], notes)
    form = MeasuredCity(cells, survey.assumed_crs, notes, np.zeros(cells.shape), np.zeros(cells.shape))
    for tile, (areas, _) in zip(tiles, measured, strict=True):
        part = tile.slices_in(cells)
        form.valid_area[part] = areas[VALID_AREA]
        form.obstacle_area[part] = areas[OBSTACLE_AREA]
    if lidar.terrain and not survey.is_cropped:
        runner.each("Reading the hills around", _terrain_tasks(lidar.terrain, store, tiles, cache.terrain(cells)))
    if cache_key(settings, cache.run_id) != cache.folder.name:
        shutil.rmtree(cache.folder, ignore_errors=True)
        raise RunError("An input file changed while it was being read. Run again once it is complete.")
    _review_areas(form.valid_area, sum(areas[BUILDING_AREA].sum() for areas, _ in measured), settings, notes)
    cache.finish(form)
    return form
