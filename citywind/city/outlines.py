"""Buildings traced from the surface, for a city without footprints."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
import shapely.geometry
from rasterio.features import shapes as trace

from citywind.city.polygon_store import write_polygons
from citywind.city.tasks import Runner
from citywind.grid import Grid
from citywind.inputs.footprints import Features
from citywind.outputs.geopackage import encoded
from citywind.outputs.surface_tiles import BUILDING, SurfaceTiles
from citywind.storage import replacing

SMALLEST_BUILDING = 16.0  # m²: smaller specks are lamp posts, lorries and lone trees


def trace_tile(tile: Grid, store: SurfaceTiles, path: Path) -> None:
    """Outlines in whole pixels of the city's grid, so that the pieces of one building meet exactly."""
    is_building = store.read(tile).kinds == BUILDING
    pieces = [shapely.geometry.shape(outline) for outline, _ in trace(is_building.view(np.uint8), is_building)]
    placed = shapely.transform(np.array(pieces, object), lambda points: points + tile.offset_in(store.grid)[::-1])
    with replacing(path) as partial_path:
        pd.DataFrame({"outline": shapely.to_wkb(placed)}).to_feather(partial_path)


def trace_buildings(store: SurfaceTiles, folder: Path, scratch: Path, runner: Runner) -> None:
    """Pixels that share a side are one building. They are numbered from the north-west, whatever the tiles."""
    grid = store.grid
    paths = {tile: scratch / f"outlines_{store.path(tile).stem}.arrow" for tile in store.written()}
    runner.each("Tracing buildings", [partial(trace_tile, tile, store, path) for tile, path in paths.items()])
    pieces = np.concatenate(
        [shapely.from_wkb(pd.read_feather(path)["outline"].to_numpy(object)) for path in paths.values()]
    )
    is_cut = (shapely.bounds(pieces) % store.side == 0).any(axis=1)
    joined = shapely.simplify(shapely.normalize(shapely.get_parts(shapely.union_all(pieces[is_cut]))), 0)
    outlines = np.concatenate([pieces[~is_cut], joined])
    outlines = shapely.normalize(outlines[shapely.area(outlines) * grid.pixel**2 >= SMALLEST_BUILDING])
    boxes = shapely.bounds(outlines)
    outlines = outlines[np.lexsort((shapely.area(outlines), boxes[:, 2], boxes[:, 3], boxes[:, 0], boxes[:, 1]))]
    outlines = shapely.transform(outlines, lambda points: points * (grid.pixel, -grid.pixel) + (grid.west, grid.north))
    count = len(outlines)
    write_polygons(
        folder, [Features(outlines, encoded(outlines), pd.Series(np.arange(count) + 1), None, np.zeros(count, bool))]
    )
