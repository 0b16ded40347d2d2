"""What the sources of rasters share: cutting the place out of remote GeoTIFFs, and saving a grid."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar

import numpy as np
import rasterio

from citywind.disk import replacing
from citywind.errors import InputError
from citywind.grid import Bounds, Grid
from citywind.inputs.crs import LONLAT
from citywind.inputs.files import remote_file
from citywind.inputs.remote.ranges import version_of
from citywind.inputs.remote.retries import RefusedError
from citywind.inputs.surface.mosaic import Mosaic
from citywind.inputs.surface.rasters import RasterFile, open_rasters
from citywind.sources.interface import Source

NODATA = -9999.0


def degree_tiles(bounds: Bounds, side: int) -> list[tuple[str, str]]:
    """The south-west corners of the tiles of `side` degrees under the bounds, such as ("N53", "W002")."""
    west, south, east, north = (math.floor(edge / side) * side for edge in bounds)
    corners = itertools.product(range(south, north + 1, side), range(west, east + 1, side))
    return [(f"{'S' if y < 0 else 'N'}{abs(y):02}", f"{'W' if x < 0 else 'E'}{abs(x):03}") for y, x in corners]


def _exists(url: str) -> bool:
    try:
        return version_of(url).size > 0
    except RefusedError as error:
        if error.status == 404:  # the sea has no tiles
            return False
        raise


def _opened(url: str, scale: float | None) -> list[RasterFile]:
    found = open_rasters([remote_file(url)]) if _exists(url) else []
    return [replace(raster, scale=scale or raster.scale) for raster in found]


def _on_grid(rasters: list[RasterFile], grid: Grid, bilinear: bool) -> np.ndarray:
    return Mosaic.of(rasters, LONLAT, grid.crs, is_height=False).read(grid, bilinear=bilinear)


def cut_out(urls: list[str], grid: Grid, bilinear: bool = False, scale: float | None = None) -> np.ndarray:
    """The values of remote tiles on a grid, NaN where there are none. Only that part of them is fetched."""
    if not (rasters := [raster for url in urls for raster in _opened(url, scale)]):
        raise InputError(f"It has no tile here, such as {urls[0]}.")
    return _on_grid(rasters, grid, bilinear)


class WorldRaster(Source):
    """A layer of the whole world, in tiles of some degrees. The sea has none."""

    sea: ClassVar[float]  # the value there
    is_continuous: ClassVar[bool] = False

    def _sound_tile(self, grid: Grid, url: str) -> list[RasterFile]:
        if rasters := _opened(url, None):
            _on_grid(rasters, grid, self.is_continuous)
        return rasters

    def save(self, path: Path, urls: list[str], grid: Grid, finish: Callable[[np.ndarray], np.ndarray]) -> None:
        """Writes the tiles' values after `finish`, unless that is done. With a tile missing it is not yet done."""
        unfinished = self.job.work(f"{path.stem}.unfinished")
        if path.exists() and not unfinished.exists():
            return
        tiles = self.each_piece(urls, partial(self._sound_tile, grid))
        if not (rasters := [raster for found in tiles.values() for raster in found]):
            raise InputError(f"It has no tile here, such as {urls[0]}.")
        values = _on_grid(rasters, grid, self.is_continuous)
        is_whole = len(tiles) == len(urls)
        unfinished.touch()
        save_grid(path, finish(np.nan_to_num(values, nan=self.sea) if is_whole else values), grid)
        if is_whole:
            unfinished.unlink()


def save_grid(path: Path, values: np.ndarray, grid: Grid) -> None:
    """As a compressed GeoTIFF. In floats, NaN is no data."""
    nodata = NODATA if values.dtype.kind == "f" else 0
    frame = {"height": grid.rows, "width": grid.cols, "count": 1, "crs": grid.crs, "transform": grid.transform}
    options = {"driver": "GTiff", "tiled": True, "compress": "deflate", "predictor": 3 if nodata else 1}
    with (
        replacing(path) as draft,
        rasterio.open(draft, "w", dtype=values.dtype, nodata=nodata, **frame, **options) as file,
    ):
        file.write(np.nan_to_num(values, nan=nodata), 1)
