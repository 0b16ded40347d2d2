"""Maps as cloud-optimised GeoTIFFs, each with its QGIS style."""

from pathlib import Path

import numpy as np
from rasterio.io import DatasetWriter, MemoryFile
from rasterio.windows import Window

from citywind.grid import Grid
from citywind.maps.sparse_cells import MOST_HELD_WHOLE, SparseCells
from citywind.outputs.gis.styles import colour_range, flag_style, raster_style
from citywind.outputs.variables import Variable, describe
from citywind.physics.compass import sector_names

FLAGS_NODATA = 65535


def stored(name: str, values: np.ndarray) -> tuple[np.ndarray, float]:
    """The values as files hold them, and their nodata value."""
    if name == "flags":
        return np.nan_to_num(values, nan=FLAGS_NODATA).astype(np.uint16), FLAGS_NODATA
    return values.astype(np.float32), np.nan


def label_bands(dataset: DatasetWriter, variable: Variable) -> None:
    """Gives each band the variable's name and unit. Several bands are the sectors."""
    directions = [f", wind from {name}" for name in sector_names(dataset.count)] if dataset.count > 1 else [""]
    dataset.descriptions = [variable.long_name + direction for direction in directions]
    dataset.units = [variable.symbol or "1"] * dataset.count
    dataset.update_tags(long_name=variable.long_name, units=variable.units)


def write_map(path: Path, name: str, values: np.ndarray, grid: Grid) -> None:
    """Writes one map and its style. `values` is (row, col), or (sector, row, col)."""
    variable = describe(name)
    bands, nodata = stored(name, values.reshape(-1, *grid.shape))
    frame = {"width": grid.cols, "height": grid.rows, "count": len(bands), "crs": grid.crs, "transform": grid.transform}
    options = {"compress": "deflate", "level": 1, "blocksize": 128, "overview_resampling": "nearest"}
    # Built in memory, because GDAL may keep quiet about a write that fails.
    with MemoryFile() as memory:
        with memory.open(driver="COG", dtype=bands.dtype, nodata=nodata, **frame, **options) as dataset:
            dataset.write(bands)
            label_bands(dataset, variable)
        path.write_bytes(memory.read())
    _write_style(path, name, values)


def write_cells(path: Path, name: str, values: np.ndarray, places: SparseCells) -> None:
    """Writes a map from values of (cell,) or (sector, cell). A country's map has no empty blocks and no overviews."""
    grid = places.grid
    if grid.rows * grid.cols <= MOST_HELD_WHOLE:
        write_map(path, name, places.whole(values), grid)
        return
    bands, nodata = stored(name, values[..., :1].reshape(-1, 1))
    frame = {"width": grid.cols, "height": grid.rows, "count": len(bands), "crs": grid.crs, "transform": grid.transform}
    options = {"compress": "deflate", "zlevel": 1, "tiled": True, "sparse_ok": True, "interleave": "band"}
    with MemoryFile() as memory:
        with memory.open(driver="GTiff", dtype=bands.dtype, nodata=nodata, **frame, **options) as dataset:
            for piece, laid in places.pieces(np.atleast_2d(values)):
                dataset.write(stored(name, laid)[0], window=Window.from_slices(*piece.slices_in(grid)))
            label_bands(dataset, describe(name))
        path.write_bytes(memory.read())
    _write_style(path, name, values)


def _write_style(path: Path, name: str, values: np.ndarray) -> None:
    variable = describe(name)
    style = flag_style(values) if name == "flags" else raster_style(variable, colour_range(values, variable))
    path.with_suffix(".qml").write_text(style, encoding="utf-8")
