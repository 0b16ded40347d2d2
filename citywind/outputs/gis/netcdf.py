"""city.nc: every map in one file, in CF conventions."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import netCDF4
import numpy as np
import pyproj

from citywind.grid import Grid
from citywind.maps.flags import Flag
from citywind.maps.sparse_cells import MOST_HELD_WHOLE, PIECE, SparseCells
from citywind.outputs.gis.geotiff import stored
from citywind.outputs.variables import describe
from citywind.physics.compass import sector_centres
from citywind.version import __version__

if TYPE_CHECKING:
    import xarray as xr

BY_SECTOR = "_by_sector"


@contextmanager
def new_netcdf(path: Path, title: str) -> Iterator[netCDF4.Dataset]:
    """An empty dataset, which becomes the file once it is filled."""
    source = f"citywind {__version__}"
    # The history has no date, so that the same run gives the same file.
    history = f"Made by {source}, with the settings in summary.json"
    # The library cannot open every path on Windows, and a file that it builds in memory cannot be added to later.
    with TemporaryDirectory(prefix="citywind-") as folder:
        with netCDF4.Dataset(plain := Path(folder) / "plain.nc", "w") as dataset:
            dataset.setncatts({"Conventions": "CF-1.10", "title": title, "source": source, "history": history})
            yield dataset
        shutil.move(plain, path)


def add_variable(
    dataset: netCDF4.Dataset, name: str, axes: tuple[str, ...], values: np.ndarray, **attributes: object
) -> None:
    """Adds a small variable whole."""
    variable = dataset.createVariable(name, values.dtype, axes)
    variable.setncatts(attributes)
    variable[...] = values


def add_axes(dataset: netCDF4.Dataset, grid: Grid, directions: np.ndarray, frequency: np.ndarray) -> None:
    """Adds the sectors with their frequency, and the grid with its CRS."""
    add = partial(add_variable, dataset)
    for axis, size in ("sector", len(frequency)), ("y", grid.rows), ("x", grid.cols):
        dataset.createDimension(axis, size)
    add("x", ("x",), grid.x, standard_name="projection_x_coordinate", units="m", axis="X")
    add("y", ("y",), grid.y, standard_name="projection_y_coordinate", units="m", axis="Y")
    add("sector", ("sector",), directions, standard_name="wind_from_direction", units="degree")
    add("frequency", ("sector",), frequency, long_name="Share of the wind from each sector", units="1")
    transform = " ".join(map(str, grid.transform.to_gdal()))
    add("spatial_ref", (), np.array(0, np.int32), GeoTransform=transform, **pyproj.CRS(grid.crs).to_cf())


def write_netcdf(
    path: Path,
    weighted: dict[str, np.ndarray],
    by_sector: dict[str, np.ndarray],
    frequency: np.ndarray,
    places: SparseCells,
) -> None:
    """Writes the maps. `weighted` values are (cell,), and those `by_sector` are (sector, cell)."""
    cells = places.grid
    with new_netcdf(path, "Wind over a city") as dataset:
        add_axes(dataset, cells, sector_centres(len(frequency)), frequency)
        for layers, suffix, axes in (weighted, "", ("y", "x")), (by_sector, BY_SECTOR, ("sector", "y", "x")):
            for name, values in layers.items():
                variable = describe(name)
                attributes: dict[str, object] = {"long_name": variable.long_name, "units": variable.units}
                if name == "flags":
                    attributes["flag_masks"] = np.array(list(Flag), np.uint16)
                    attributes["flag_meanings"] = " ".join(Flag.__members__).lower()
                sample, nodata = stored(name, values[..., :1])
                chunks = (*values.shape[:-1], *np.minimum(cells.shape, PIECE))
                target = dataset.createVariable(
                    name + suffix, sample.dtype, axes, fill_value=nodata, zlib=True, complevel=1, chunksizes=chunks
                )
                target.set_var_chunk_cache(1)  # or else every map would stay in memory, unpacked
                target.setncatts({"grid_mapping": "spatial_ref", **attributes})
                for piece, laid in places.pieces(values):
                    target[..., *piece.slices_in(cells)] = stored(name, laid)[0]


def read_netcdf(content: bytes) -> "xr.Dataset":
    """The maps in the file's content. A country's are unpacked only as far as they are used."""
    import xarray as xr

    store = xr.backends.NetCDF4DataStore(netCDF4.Dataset("city.nc", memory=content))
    dataset = xr.open_dataset(store, decode_coords="all")
    if dataset.sizes["x"] * dataset.sizes["y"] > MOST_HELD_WHOLE:
        return dataset
    with dataset:
        return dataset.load()
