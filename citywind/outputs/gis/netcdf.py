"""city.nc: every map in one file, in CF conventions."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import netCDF4
import numpy as np
import pyproj

from citywind.maps.flags import Flag
from citywind.maps.sparse_cells import MOST_HELD_WHOLE, PIECE, SparseCells
from citywind.outputs.gis.geotiff import stored
from citywind.outputs.variables import describe
from citywind.physics.compass import sector_centres
from citywind.version import __version__

if TYPE_CHECKING:
    import xarray as xr

BY_SECTOR = "_by_sector"


def write_netcdf(
    path: Path,
    weighted: dict[str, np.ndarray],
    by_sector: dict[str, np.ndarray],
    frequency: np.ndarray,
    places: SparseCells,
) -> None:
    """Writes the maps. `weighted` values are (cell,), and those `by_sector` are (sector, cell)."""
    # The library cannot open every path on Windows, and a file that it builds in memory cannot be added to later.
    with TemporaryDirectory(prefix="citywind-") as folder:
        with netCDF4.Dataset(plain := Path(folder) / "city.nc", "w") as dataset:
            _fill(dataset, weighted, by_sector, frequency, places)
        shutil.move(plain, path)


def _fill(
    dataset: netCDF4.Dataset,
    weighted: dict[str, np.ndarray],
    by_sector: dict[str, np.ndarray],
    frequency: np.ndarray,
    places: SparseCells,
) -> None:
    cells = places.grid
    source = f"citywind {__version__}"
    # The history has no date, so that the same run gives the same file.
    history = f"Made by {source}, with the settings in summary.json"
    dataset.setncatts({"Conventions": "CF-1.10", "title": "Wind over a city", "source": source, "history": history})

    def add(name: str, axes: tuple[str, ...], values: np.ndarray, **attributes: object) -> None:
        variable = dataset.createVariable(name, values.dtype, axes)
        variable.setncatts(attributes)
        variable[...] = values

    for axis, size in ("sector", len(frequency)), ("y", cells.rows), ("x", cells.cols):
        dataset.createDimension(axis, size)
    add("x", ("x",), cells.x, standard_name="projection_x_coordinate", units="m", axis="X")
    add("y", ("y",), cells.y, standard_name="projection_y_coordinate", units="m", axis="Y")
    add("sector", ("sector",), sector_centres(len(frequency)), standard_name="wind_from_direction", units="degree")
    add("frequency", ("sector",), frequency, long_name="Share of the wind from each sector", units="1")
    transform = " ".join(map(str, cells.transform.to_gdal()))
    add("spatial_ref", (), np.array(0, np.int32), GeoTransform=transform, **pyproj.CRS(cells.crs).to_cf())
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
