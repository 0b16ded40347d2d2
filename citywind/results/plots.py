"""The figures of `Results.plot`."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import rasterio
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from citywind.errors import InputError, suggestion
from citywind.inputs.turbines.catalogue import read_turbine
from citywind.notices.notes import Notes
from citywind.outputs import layout
from citywind.outputs.figures import chart_data
from citywind.outputs.figures.drawing import (
    colour_style,
    draw_chart,
    draw_raster,
    draw_regional_rose,
    figure_of,
    frame_map,
    new_axes,
)
from citywind.outputs.gis.styles import NO_ESTIMATE
from citywind.outputs.variables import describe
from citywind.physics.compass import POINTS, sector_names, sector_of
from citywind.results.reader import RunFolder, cells_of, current_file, note_outdated, summary_of, surface_of
from citywind.settings.model import checked
from citywind.settings.objects import as_file
from citywind.settings.site import SiteOptions
from citywind.store.surface_tiles import BUILDING, STEPS_PER_METRE

_LONGEST_SIDE = 3000  # pixels
_OF_ONE_ROOF = {
    "roof_wind": (6.2, 5.2),
    "section": (8, 4),
    "hub_rose": (5.4, 4.4),
    "mast_energy": (6, 4.2),
    "monthly_energy": (6, 4.2),
}
_PLACE = ("building", "at", "height", "lonlat")
_COLOURS = ("vmin", "vmax", "aspect")
_CHARTS: dict[str, Callable[[RunFolder], chart_data.Chart]] = {
    "counts": lambda results: chart_data.counts_chart(results.counts),
    "roof_area": lambda results: chart_data.roof_area_chart(results.counts, summary_of(results)),
    "profiles": lambda results: chart_data.profiles_chart(summary_of(results)),
    "turbulence_models": lambda results: chart_data.turbulence_chart(summary_of(results)),
    "gust_curve": lambda results: chart_data.gust_curve_chart(summary_of(results)),
    "response_time": lambda results: chart_data.response_chart(summary_of(results)),
    "capacity_factor": lambda results: chart_data.capacity_chart(summary_of(results)),
}


def _draw_roofs(results: RunFolder, ax: Axes, style: dict[str, Any]) -> None:
    with rasterio.open(current_file(results, layout.ROOFS)) as raster:
        shrink = math.ceil(max(raster.shape) / _LONGEST_SIDE)
        speeds = raster.read(1, out_shape=tuple(math.ceil(side / shrink) for side in raster.shape))
    draw_raster(ax, speeds, cells_of(results).bounds, describe("roof_wind_speed"), style)


def _draw_surface(results: RunFolder, ax: Axes, style: dict[str, Any]) -> None:
    store = surface_of(results)
    stride = math.ceil(max(store.grid.shape) / _LONGEST_SIDE)
    heights = np.full([math.ceil(side / stride) for side in store.grid.shape], np.nan, np.float32)
    for tile in store.written():
        classes, heights_2cm, _ = store.read(tile)
        rows, cols = np.nonzero(classes >= BUILDING)
        top, left = tile.offset_in(store.grid)
        heights[(rows + top) // stride, (cols + left) // stride] = heights_2cm[rows, cols] / STEPS_PER_METRE
    draw_raster(ax, heights, store.grid.bounds, describe("obstacle_height"), style)


def _draw_buildings(results: RunFolder, ax: Axes, style: dict[str, Any]) -> None:
    buildings = results.buildings
    style = dict(style)
    column = style.pop("column", "wind_speed")
    variable = describe(column)
    values = buildings[column].to_numpy(float, na_value=np.nan)
    legend = {"legend": True, "cax": ax.inset_axes((1.03, 0, 0.04, 1)), "legend_kwds": {"label": variable.label}}
    buildings.plot(
        values, ax=ax, missing_kwds={"color": NO_ESTIMATE}, **legend, **colour_style(values, variable, style)
    )
    frame_map(ax, cells_of(results).bounds)


def _sector_index(results: RunFolder, sector: str | float) -> int:
    if isinstance(sector, str) and sector.upper() not in POINTS:
        raise InputError(f"There is no direction '{sector}'. Give degrees, or one of {', '.join(POINTS)}.")
    direction = 22.5 * POINTS.index(sector.upper()) if isinstance(sector, str) else sector
    return int(sector_of(np.array(direction), len(results.rose)))


def _require_used(results: RunFolder, what: str, sector: str | float | None, style: dict[str, Any]) -> None:
    """Refuses an argument that this plot would pass over."""
    if sector is not None and what not in results.maps and what not in ("section", "roof_wind"):
        raise InputError(f"The plot '{what}' shows all directions together. Leave out `sector`.")
    for name in style:
        if what in _OF_ONE_ROOF:
            is_used = name in _PLACE or (name == "turbine" and what.endswith("energy"))
        else:
            is_map = what != "rose" and what not in _CHARTS
            is_used = (
                is_map
                and name not in (*_PLACE, "turbine")
                and (what == "buildings" or name in _COLOURS or hasattr(AxesImage, f"set_{name}"))
            )
        if not is_used:
            raise InputError(f"The plot '{what}' has no use for `{name}`. Leave it out.")


def _draw_cells(results: RunFolder, name: str, sector: str | float | None, ax: Axes, style: dict[str, Any]) -> None:
    values = results.maps[name].to_numpy()
    if sector is not None:
        if name not in results.sectors:
            raise InputError(f"{name} is the same in every direction. Leave out `sector`.")
        index = _sector_index(results, sector)
        values = results.sectors[name].to_numpy()[index]
        ax.set_title(f"Wind from {sector_names(len(results.rose))[index]}")
    draw_raster(ax, values, cells_of(results).bounds, describe(name), style)


def _draw_one_roof(
    results: RunFolder,
    what: str,
    ax: Axes | None,
    sector: str | float | None,
    lonlat: bool = False,
    building: str | int | None = None,
    at: tuple[float, float] | None = None,
    height: float | None = None,
    turbine: Any = None,
) -> Axes:
    from citywind.outputs.figures.roof import ROOF_FIGURES
    from citywind.results.site.place import Place
    from citywind.results.site.study import Study, own_turbine
    from citywind.results.site.views import VIEWS

    options = checked(
        SiteOptions, {"building": building, "at": at, "height": height, "turbine": as_file("turbine", turbine, None)}
    )
    if isinstance(options.building, tuple):
        raise InputError(f"The plot '{what}' is of one roof. Give a single id as `building`.")
    place = Place.find(results, options.building, options.at, lonlat)
    note_outdated(results, notes := Notes())
    for warning in notes.warnings:
        warnings.warn(warning, stacklevel=4)
    curves = [read_turbine(name, Notes()) for name in options.turbine or ()] or [own_turbine(results)]
    ax = ax or new_axes(_OF_ONE_ROOF[what], projection="polar" if what == "hub_rose" else None)
    shown = None if sector is None else _sector_index(results, sector)
    ROOF_FIGURES[what](
        VIEWS[what](
            Study(results, place, place.hub_height(options.height, next(iter(options.mast or ()), None)), curves, shown)
        ),
        ax,
    )
    return ax


def plot(results: RunFolder, what: str, sector: str | float | None, ax: Axes | None, style: dict[str, Any]) -> Figure:
    """Draws what `Results.plot` is asked for, and returns the figure."""
    fine_maps = {"roofs": _draw_roofs, "surface": _draw_surface, "buildings": _draw_buildings}
    if what not in (names := [*map(str, results.maps), *fine_maps, "rose", *_CHARTS, *_OF_ONE_ROOF]):
        raise InputError(f"There is no plot '{what}'. {suggestion(what, names)}")
    _require_used(results, what, sector, style)
    if what == "rose":
        ax = ax or new_axes((5.4, 4.4), projection="polar")
        draw_regional_rose(ax, results.rose)
    elif what in _OF_ONE_ROOF:
        ax = _draw_one_roof(results, what, ax, sector, **style)
    elif what in _CHARTS:
        draw_chart(ax := ax or new_axes(), _CHARTS[what](results))
    elif what in fine_maps:
        fine_maps[what](results, ax := ax or new_axes((7.6, 6.4)), style)
    else:
        _draw_cells(results, what, sector, ax := ax or new_axes((6.2, 5.0)), style)
    return figure_of(ax)
