"""Buildings traced from the surface, for a city without footprints."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import shapely.geometry
from rasterio.features import shapes as trace

from citywind.disk import replacing
from citywind.grid import Grid
from citywind.inputs.footprints.batches import encoded
from citywind.inputs.footprints.features import Features
from citywind.store.footprints import new_footprint_store, write_piece
from citywind.store.surface_tiles import BUILDING, SurfaceTiles
from citywind.tasks import Runner

SMALLEST_BUILDING = 16.0  # m²: smaller specks are lamp posts, lorries and lone trees
_BATCH = 32_768


def _polygonize_tile(tile: Grid, store: SurfaceTiles, path: Path) -> None:
    """Outlines in whole pixels of the city's grid, so that the pieces of one building meet exactly."""
    is_building = store.read(tile).classes == BUILDING
    pieces = [shapely.geometry.shape(outline) for outline, _ in trace(is_building.view(np.uint8), is_building)]
    placed = shapely.transform(np.array(pieces, object), lambda points: points + tile.offset_in(store.grid)[::-1])
    with replacing(path) as partial_path:
        pd.DataFrame({"outline": shapely.to_wkb(placed)}).to_feather(partial_path)


def _joined_across_tiles(pieces: np.ndarray, side: int) -> np.ndarray:
    is_cut = (shapely.bounds(pieces) % side == 0).any(axis=1)
    joined = shapely.simplify(shapely.normalize(shapely.get_parts(shapely.union_all(pieces[is_cut]))), 0)
    return np.concatenate([pieces[~is_cut], joined])


def _in_reading_order(outlines: np.ndarray) -> np.ndarray:
    left, top, right, bottom = shapely.bounds(outlines).T
    return outlines[np.lexsort((shapely.area(outlines), right, bottom, left, top))]


def _outlines(store: SurfaceTiles, paths: dict[Grid, Path]) -> Iterator[np.ndarray]:
    """Whole buildings in reading order, a row of tiles at a time."""
    unfinished = waiting = np.empty(0, object)
    for top, row in groupby(paths, lambda tile: tile.offset_in(store.grid)[0]):
        pieces = [shapely.from_wkb(pd.read_feather(paths[tile])["outline"].to_numpy(object)) for tile in row]
        joined = _joined_across_tiles(np.concatenate([unfinished, *pieces]), store.side)
        goes_on = shapely.bounds(joined)[:, 3] == top + store.side
        unfinished = joined[goes_on]
        waiting = np.concatenate([waiting, joined[~goes_on]])
        is_ready = shapely.bounds(waiting)[:, 1] < shapely.bounds(unfinished)[:, 1].min(initial=np.inf)
        yield _in_reading_order(waiting[is_ready])
        waiting = waiting[~is_ready]
    yield _in_reading_order(np.concatenate([waiting, unfinished]))


def _features(store: SurfaceTiles, paths: dict[Grid, Path]) -> Iterator[Features]:
    grid = store.grid
    count = 0
    for found in _outlines(store, paths):
        selected = shapely.normalize(found[shapely.area(found) * grid.pixel**2 >= SMALLEST_BUILDING])
        placed = shapely.transform(
            selected, lambda points: points * (grid.pixel, -grid.pixel) + (grid.west, grid.north)
        )
        for start in range(0, len(placed), _BATCH):
            outlines = placed[start : start + _BATCH]
            numbers = pd.Series(count + 1 + np.arange(len(outlines)))
            count += len(outlines)
            yield Features(outlines, encoded(outlines), numbers, None, np.zeros(len(outlines), bool))


def polygonize_buildings(store: SurfaceTiles, folder: Path, scratch: Path, runner: Runner) -> None:
    """Traces the buildings into a store. Pixels that share a side are one, and are numbered from the north-west."""
    paths = {tile: scratch / f"outlines_{store.path(tile).stem}.arrow" for tile in store.written()}
    runner.each("Tracing buildings", [partial(_polygonize_tile, tile, store, path) for tile, path in paths.items()])
    with new_footprint_store(folder) as footprints:
        footprints.finish([write_piece(footprints.folder, 0, _features(store, paths))])
