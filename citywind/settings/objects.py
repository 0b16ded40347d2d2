"""Frames, arrays and power curves that are given in place of files. Each is saved, and then read as a file is."""

import hashlib
import json
import sys
import uuid
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from citywind.errors import InputError
from citywind.physics.energy import PowerCurve

_TABLES_OF_POINTS = ("masts",)


@cache
def _scratch() -> TemporaryDirectory[str]:
    return TemporaryDirectory(prefix="citywind-")


def _is(value: Any, module: str, *kinds: str) -> bool:
    """Whether the value is one of a library's classes. It cannot be if the library was never imported."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], kind) for kind in kinds))


def _write_table(table: Any, path: Path) -> None:
    if table.index.dtype.kind == "M":
        table = table.rename_axis("time")
    table.to_csv(path, index=any(table.index.names))


def _write_places(frame: Any, path: Path) -> None:
    names, points = (
        (("longitude", "latitude"), frame.geometry.to_crs(4326)) if frame.crs else (("x", "y"), frame.geometry)
    )
    others = frame.drop(columns=[frame.geometry.name, "x", "y", "longitude", "latitude"], errors="ignore")
    _write_table(others.assign(**{names[0]: points.centroid.x, names[1]: points.centroid.y}), path)


def _is_of_one_type(column: Any) -> bool:
    """Whether Parquet can hold the column as it is. It cannot hold dicts that differ in form, or that are all empty."""
    import pyarrow as pa

    try:
        kind = str(pa.array(column, from_pandas=True).type)
    except (pa.ArrowException, OverflowError, TypeError):
        return False
    return column.dropna().map(type).nunique() <= 1 and "struct<>" not in kind


def _write_layer(frame: Any, path: Path) -> None:
    frame = frame.reset_index(drop=not any(name and name not in frame for name in frame.index.names))
    mixed = [name for name in frame.select_dtypes(object) if not _is_of_one_type(frame[name])]
    frame.astype(dict.fromkeys(mixed, "string")).rename(columns=str).to_parquet(path)


def _write_raster(name: str, array: Any, path: Path) -> None:
    import rasterio

    axes = [
        next((dim for dim in array.dims if str(dim).lower() in spellings), None)
        for spellings in (("y", "lat", "latitude"), ("x", "lon", "longitude"))
    ]
    if array.ndim != 2 or not all(axis in array.coords for axis in axes):
        raise InputError(f"`{name}` needs just the dimensions y and x, with their coordinates. It has {array.dims}.")
    array = array.transpose(*axes).sortby(axes[0], ascending=False).sortby(axes[1])
    y, x = (array[axis].to_numpy().astype(float) for axis in axes)
    down, across = (np.ptp(coordinates) / (len(coordinates) - 1) for coordinates in (y, x))
    if any(np.ptp(np.diff(coordinates)) > step / 10 for coordinates, step in ((y, down), (x, across))):
        raise InputError(f"The coordinates of `{name}` are not evenly spaced. Resample it to a regular grid.")
    systems = [
        coordinate.attrs.get("crs_wkt") or coordinate.attrs.get("spatial_ref") for coordinate in array.coords.values()
    ]
    crs = next(
        filter(None, [*systems, array.attrs.get("crs"), "EPSG:4326" * str(axes[1]).lower().startswith("lon")]), None
    )
    transform = rasterio.Affine(across, 0, x[0] - across / 2, 0, -down, y[0] + down / 2)
    frame = {"height": len(y), "width": len(x), "count": 1, "crs": crs, "transform": transform, "tiled": True}
    with rasterio.open(
        path, "w", driver="GTiff", dtype="float32", nodata=array.attrs.get("_FillValue"), **frame
    ) as file:
        file.write(array.to_numpy().astype("float32"), 1)
        file.scales = [array.attrs.get("scale_factor", 1)]
        file.offsets = [array.attrs.get("add_offset", 0)]
        file.units = [array.attrs.get("units", "")]


def _heading(name: str, array: Any) -> str:
    """The name of a series' column. It marks a unit as such, so that one that is not known is refused."""
    unit = str(array.attrs.get("units", "")).strip()
    return f"{array.name or name} [units: {unit}]" if unit else str(array.name or name)


def _write_curve(curve: PowerCurve, path: Path) -> None:
    path.write_text(json.dumps(curve._asdict(), default=lambda values: np.asarray(values).tolist()), encoding="utf-8")


def _writer(name: str, value: Any) -> tuple[str, Callable[[Path], None]] | None:
    """The suffix of its file, and what writes that. None for anything else, such as a path."""
    if isinstance(value, PowerCurve):
        return ".json", partial(_write_curve, value)
    if _is(value, "pandas", "DataFrame") and (repeats := value.columns.map(str).duplicated()).any():
        raise InputError(f"`{name}` has two columns named '{value.columns[repeats][0]}'. Rename or drop one.")
    if _is(value, "geopandas", "GeoDataFrame", "GeoSeries"):
        frame = value.to_frame("geometry") if value.ndim == 1 else value
        return (
            (".csv", partial(_write_places, frame))
            if name in _TABLES_OF_POINTS
            else (".parquet", partial(_write_layer, frame))
        )
    if _is(value, "pandas", "DataFrame") or (_is(value, "pandas", "Series") and name != "building"):
        return ".csv", partial(_write_table, value)
    if _is(value, "xarray", "Dataset"):
        return ".nc", value.to_netcdf
    if _is(value, "xarray", "DataArray") and (array := value.squeeze()).ndim:
        if array.ndim == 1:
            return ".csv", partial(_write_table, array.to_series().rename(_heading(name, array)))
        return ".tif", partial(_write_raster, name, array)
    if isinstance(value, np.ndarray) and value.ndim > 1:
        raise InputError(f"`{name}` is a bare array, which does not say where it lies. Give a DataArray with x and y.")
    return None


def as_file(name: str, value: Any, folder: Path | None) -> Any:
    """The path of a file in `folder` that holds the setting's object. Any other value is returned as it is.

    The same object gets the same file, so that a second run finds its tiles in the cache. With no folder, the file
    lasts as long as the process.
    """
    if isinstance(value, list | tuple) and not isinstance(value, PowerCurve):
        return [as_file(name, item, folder) for item in value]
    if (found := _writer(name, value)) is None:
        return value
    folder = folder or Path(_scratch().name)
    folder.mkdir(parents=True, exist_ok=True)
    found[1](draft := folder / f"{uuid.uuid4().hex}{found[0]}")
    with draft.open("rb") as stream:
        path = folder / hashlib.file_digest(stream, "sha256").hexdigest()[:12] / f"{name}{found[0]}"
    path.parent.mkdir(exist_ok=True)
    draft.unlink() if path.exists() else draft.replace(path)
    return str(path)
