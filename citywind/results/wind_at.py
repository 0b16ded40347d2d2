"""The wind at any points of a finished run, as arrays."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from citywind.errors import InputError
from citywind.models.interface import Hubs, WindModel
from citywind.notices.notes import Notes
from citywind.outputs.variables import describe
from citywind.physics.gusts import excess_energy
from citywind.results.reader import RunFolder, model_of, note_outdated, summary_of
from citywind.results.site.place import locate
from citywind.store.surface_tiles import Surface

_SQUARE_PIXELS = 1024  # points are answered a square of ground at a time, so that memory does not grow with the city


def _numbers(name: str, values: Any) -> np.ndarray:
    try:
        return np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` must be a number or an array of numbers.") from None


def _labelled(given: dict[str, Any]) -> dict[str, xr.DataArray]:
    """The arguments as DataArrays that broadcast by name. An axis along which only one varies takes that one's name."""
    named = {name: array.reset_coords(drop=True) for name, array in given.items() if isinstance(array, xr.DataArray)}
    plain = {name: _numbers(name, array) for name, array in given.items() if name not in named}
    if named:
        if any(array.ndim > 1 for array in plain.values()):
            raise InputError("Beside a DataArray, give each of `x`, `y` and `height` as a DataArray or a flat list.")
        return named | {name: xr.DataArray(array, dims=[name] * array.ndim) for name, array in plain.items()}
    try:
        shape = np.broadcast_shapes(*(array.shape for array in plain.values()))
    except ValueError:
        shapes = ", ".join(f"`{name}` {array.shape}" for name, array in plain.items())
        raise InputError(
            f"These shapes do not broadcast: {shapes}. For a grid, give x[None, :] and y[:, None]."
        ) from None
    axes = {name: [axis for axis in range(-array.ndim, 0) if array.shape[axis] != 1] for name, array in plain.items()}
    dims: dict[int, str] = {}
    for axis in range(-len(shape), 0):
        varying = [name for name in plain if axis in axes[name]]
        is_own = len(varying) == 1 and len(axes[varying[0]]) == 1
        dims[axis] = varying[0] if is_own else "point" if "point" not in dims.values() else f"point_{len(dims)}"
    found = {
        name: xr.DataArray(array.squeeze(), dims=[dims[axis] for axis in axes[name]]) for name, array in plain.items()
    }
    return {"shape": xr.DataArray(np.broadcast_to(0.0, shape), dims=list(dims.values()))} | found


def _by_square(model: WindModel, x: np.ndarray, y: np.ndarray, wanted: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of the wanted points in each square, in reading order."""
    rows, cols = model.city.surface.grid.index(x[wanted], y[wanted])
    squares = rows // _SQUARE_PIXELS * model.city.surface.grid.cols + cols // _SQUARE_PIXELS
    order = np.lexsort((cols, rows, squares))
    return filter(len, np.split(wanted[order], np.flatnonzero(np.diff(squares[order])) + 1))


def _sector_winds(
    model: WindModel, x: np.ndarray, y: np.ndarray, heights: np.ndarray, is_mapped: np.ndarray, above_roof: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Speeds and T.I. as (point, sector), and roof heights. The wind is NaN inside a building and off the map."""
    speeds, intensities = np.full((2, len(x), model.city.rose.sectors), np.nan)
    roofs = np.full(len(x), np.nan)
    for points in _by_square(model, x, y, np.flatnonzero(is_mapped)):
        surface = model.city.surface.sample(x[points], y[points])
        roofs[points] = Hubs.over(surface, x[points], y[points], heights[points]).roofs
        above_ground = heights[points] + roofs[points] * above_roof
        is_outside = above_ground >= roofs[points]
        if len(points := points[is_outside]):
            hubs = Hubs.over(
                Surface(*(layer[is_outside] for layer in surface)), x[points], y[points], above_ground[is_outside]
            )
            wind = model.local_wind((hubs.x.min(), hubs.y.min(), hubs.x.max(), hubs.y.max())).at(hubs)
            speeds[points] = wind.speeds
            intensities[points] = wind.intensities
    return speeds, intensities, roofs


def wind_at(
    results: RunFolder, x: Any, y: Any, height: Any, by_sector: bool, above_roof: bool, is_lonlat: bool
) -> xr.Dataset:
    """The work of `Results.wind_at`."""
    given = _labelled({"x": x, "y": y, "height": height})
    try:
        whole = dict(zip(given, xr.broadcast(*xr.align(*given.values(), join="exact")), strict=True))
    except ValueError:
        raise InputError(
            "`x`, `y` and `height` share a dimension, but differ in its length or its coordinates. Align them, or give "
            "each a dimension of its own."
        ) from None
    east, north, heights = (_numbers(name, whole[name]).ravel() for name in ("x", "y", "height"))
    if (heights < 0).any():
        raise InputError(f"`height` is above the ground, so it cannot be {np.nanmin(heights):g} m.")
    model = model_of(results)
    note_outdated(results, notes := Notes())
    east, north, is_mapped = locate(model.city, east, north, is_lonlat)
    if len(east) and not is_mapped.any():
        west, south, far_east, far_north = model.city.cells.bounds
        raise InputError(
            f"No point lies in the mapped data, which span x {west:.0f} to {far_east:.0f} and y {south:.0f} to "
            f"{far_north:.0f}. For longitudes and latitudes, in that order, give lonlat=True."
        )
    for warning in notes.warnings:
        warnings.warn(warning, stacklevel=3)
    speeds, intensities, roofs = _sector_winds(model, east, north, heights, is_mapped, above_roof)

    time = results.settings.response_time
    rose = model.city.rose
    like = whole["x"]
    excess = np.where(np.isnan(speeds), np.nan, excess_energy(intensities, time, summary_of(results).model.gust_curve))
    fields = {"wind_speed": speeds, "turbulence_intensity": intensities, f"excess_energy_{time:g}s": excess}
    coords: dict[Any, Any] = {name: given[name].variable for name in ("x", "y", "height")} | dict(like.coords)
    dims = like.dims
    shape = like.shape
    if by_sector:
        dims = (*dims, "sector")
        shape = (*shape, rose.sectors)
        coords |= {"sector": results.rose["direction"].to_numpy(), "frequency": ("sector", rose.frequency)}
    found = {
        name: (dims, (field if by_sector else rose.weighted(field)).reshape(shape)) for name, field in fields.items()
    }
    dataset = xr.Dataset(found | {"roof_height": (like.dims, roofs.reshape(like.shape))}, coords)
    for name, values in dataset.items():
        variable = describe(str(name))
        values.attrs = {"long_name": variable.long_name.removesuffix(" at hub height"), "units": variable.symbol}
    dataset["height"].attrs = {"long_name": f"Height above the {'roof' if above_roof else 'ground'}", "units": "m"}
    return dataset
