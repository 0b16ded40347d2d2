"""The roof raster as a DataArray that reads only what is asked of it."""

import numpy as np
import rasterio
import xarray as xr
from rasterio.windows import Window
from xarray.backends import BackendArray
from xarray.core import indexing

from citywind.outputs import layout
from citywind.outputs.variables import describe
from citywind.results.reader import RunFolder, current_file, surface_of


class _Windows(BackendArray):
    def __init__(self, results: RunFolder, shape: tuple[int, int]) -> None:
        self.results = results
        self.shape = shape
        self.dtype = np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[int | slice, ...]) -> np.ndarray:
        rows, cols = (np.arange(side)[part] for side, part in zip(self.shape, key, strict=True))
        if not (rows.size and cols.size):
            return np.empty(rows.shape + cols.shape, self.dtype)
        with rasterio.open(current_file(self.results, layout.ROOFS)) as raster:
            values = raster.read(1, window=Window(cols.min(), rows.min(), np.ptp(cols) + 1, np.ptp(rows) + 1))
        return values[rows - rows.min()][..., cols - cols.min()]


def roof_array(results: RunFolder) -> xr.DataArray:
    """The DataArray behind `Results.roofs`."""
    current_file(results, layout.ROOFS)
    grid = surface_of(results).grid
    variable = describe("roof_wind_speed")
    system = results.maps["spatial_ref"].copy()
    system.attrs["GeoTransform"] = " ".join(map(str, grid.transform.to_gdal()))
    attributes = {"long_name": variable.long_name, "units": variable.units}
    values = xr.Variable(("y", "x"), indexing.LazilyIndexedArray(_Windows(results, grid.shape)), attributes)
    return xr.DataArray(values, {"y": grid.y, "x": grid.x, "spatial_ref": system}, name="wind_speed")
