"""The wind over every roof pixel, as one sparse GeoTIFF that is never in memory whole."""

import errno
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.windows import Window

from citywind.grid import Grid
from citywind.outputs.gis.geotiff import label_bands
from citywind.outputs.gis.styles import colour_range, raster_style
from citywind.outputs.variables import describe
from citywind.progress import stop_if_cancelled

RoofPixels = tuple[Grid, np.ndarray, np.ndarray]
"""A tile, the sorted flat indices of its roof pixels, and their speeds."""

_BLOCK = 256  # pixels down a patch
_PATCH = 2048  # pixels across a patch
_VAST = 2e9  # pixels
_SMALLEST_OVERVIEW = 500  # pixels
_SAMPLE_STRIDE = 101  # pixels
_FEW = 20_000  # pixels
# Most pixels have no roof. This NaN is four equal bytes, so PackBits shrinks them, three times as fast as Deflate.
_NO_ROOF = np.uint32(0xFFFFFFFF).view(np.float32)


def _patches(grid: Grid, tiles: Iterable[RoofPixels], step: int) -> Iterator[tuple[int, int, np.ndarray]]:
    """Every `step`th pixel, as patches of whole blocks with their row and column. Empty ones are left out.

    So GDAL compresses each block once, and sea costs nothing.
    """
    patches: dict[tuple[int, int], np.ndarray] = {}
    for first_row, in_row in groupby(tiles, lambda entry: entry[0].offset_in(grid)[0]):
        row_of_tiles = list(in_row)
        last_row = first_row + row_of_tiles[0][0].rows
        for strip in range(first_row // step // _BLOCK, (last_row - 1) // step // _BLOCK + 1):
            for key in [key for key in patches if key[0] < strip]:
                yield key[0] * _BLOCK, key[1] * _PATCH, patches.pop(key)
            for tile, pixels, speeds in row_of_tiles:
                edges = np.clip(np.array([strip, strip + 1]) * _BLOCK * step - first_row, 0, tile.rows) * tile.cols
                part = slice(*np.searchsorted(pixels, edges.astype(pixels.dtype)))
                rows, cols = np.divmod(pixels[part].astype(np.int32), tile.cols)
                rows = rows + first_row
                cols = cols + tile.offset_in(grid)[1]
                values = speeds[part]
                if step > 1:
                    is_selected = (rows % step == step // 2) & (cols % step == step // 2)
                    rows = rows[is_selected] // step
                    cols = cols[is_selected] // step
                    values = values[is_selected]
                for number in range(cols.min() // _PATCH, cols.max() // _PATCH + 1) if len(cols) else ():
                    if (strip, number) not in patches:
                        patches[strip, number] = np.full((_BLOCK, _PATCH), _NO_ROOF)
                    in_patch = cols // _PATCH == number
                    patches[strip, number][rows[in_patch] % _BLOCK, cols[in_patch] % _PATCH] = values[in_patch]
    yield from ((strip * _BLOCK, number * _PATCH, patch) for (strip, number), patch in patches.items())


def _write_level(path: Path, grid: Grid, tiles: Iterable[RoofPixels], step: int, overviews: list[int]) -> None:
    level = grid.with_pixel(step * grid.pixel)
    frame = {"width": level.cols, "height": level.rows, "count": 1, "crs": grid.crs, "transform": level.transform}
    options = {"tiled": True, "compress": "packbits", "sparse_ok": True, "bigtiff": "if_safer"}
    with (
        rasterio.Env(GDAL_CACHEMAX=64 * 2**20),
        rasterio.open(path, "w", driver="GTiff", dtype="float32", nodata=np.nan, **frame, **options) as dataset,
    ):
        label_bands(dataset, describe("roof_wind_speed"))
        for top, left, patch in _patches(grid, tiles, step):
            stop_if_cancelled()
            values = patch[: level.rows - top, : level.cols - left]
            dataset.write(values[None], window=Window(left, top, *values.shape[::-1]))
        if overviews:
            dataset.build_overviews(overviews, Resampling.nearest)
    _require_whole(path)


def roof_scale(tiles: Iterable[RoofPixels]) -> tuple[float, float]:
    """The ends of a colour scale in m/s that suits this city's roofs. The report and QGIS share it."""
    samples = [speeds[:: _SAMPLE_STRIDE if len(speeds) > _FEW else 1].copy() for _, _, speeds in tiles]
    return colour_range(np.concatenate([np.empty(0), *samples]), describe("roof_wind_speed"), top=99.9)


def write_roof_raster(
    path: Path, grid: Grid, tiles: Callable[[], Iterable[RoofPixels]], limits: tuple[float, float]
) -> None:
    """Writes the raster and its style. `tiles` gives the tiles in reading order, and `limits` is the scale in m/s."""
    factors = [4**level for level in range(1, 6) if max(grid.shape) / 4**level >= _SMALLEST_OVERVIEW]
    # GDAL would visit every pixel of the sea to build overviews. It also finds them in a chain of .ovr files.
    is_vast = grid.rows * grid.cols > _VAST
    _write_level(path, grid, tiles(), 1, [] if is_vast else factors)
    for depth, factor in enumerate(factors if is_vast else [], start=1):
        _write_level(path.with_name(path.name + ".ovr" * depth), grid, tiles(), factor, [])
    path.with_suffix(".qml").write_text(raster_style(describe("roof_wind_speed"), limits), encoding="utf-8")


def _require_whole(path: Path) -> None:
    """Raises if the disk is full. GDAL does not report a disk that fills while it closes a file, so we try to write
    more.
    """
    size = path.stat().st_size
    with path.open("r+b", buffering=0) as file:
        file.seek(size)
        written = file.write(bytes(2**16))
        file.truncate(size)
    if written < 2**16:
        raise OSError(errno.ENOSPC, "No space left on device")
