"""The figures of one roof, for its sheet and for `Results.plot`."""

import math
import textwrap
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Polygon as PolygonPatch

from citywind.grid import Bounds
from citywind.outputs.figures.chart_data import LINE_COLOURS, Chart
from citywind.outputs.figures.drawing import draw_chart, draw_rose, figure_of

HUB_COLOUR = "#d55e00"
NO_DIRECTIONS = "There is no rose, because the run was given no wind directions."
_MONTHS = "JFMAMJJASOND"


class RoofMap(NamedTuple):
    """The wind at one mast's height over every roof near a hub. Arrays are (row, col), and lengths are in m."""

    bounds: Bounds
    hub: tuple[float, float]
    speeds: np.ndarray
    is_tree: np.ndarray
    outline: Any  # of the hub's building, if it has one
    reach: float  # that is shown each way
    mast: float
    direction: float  # of the section
    sector: str | None  # if the wind is from that one alone
    best_spot: tuple[float, float] | None


class Section(NamedTuple):
    """The wind along one sector's direction. Heights are in m above the hub's ground, and arrays run downwind."""

    sector: str
    along: np.ndarray
    levels: np.ndarray
    speeds: np.ndarray  # (level, along)
    floor: np.ndarray
    buildings: np.ndarray  # above the floor
    trees: np.ndarray
    skyline: np.ndarray  # of what stands beside the line
    mast: tuple[float, float]  # its foot and its top


class MastEnergies(NamedTuple):
    """By turbine, the masts in m that it clears, and its kWh a year after losses on each."""

    by_turbine: dict[str, tuple[np.ndarray, np.ndarray]]
    chosen: tuple[float, float] | None  # if the turbine can stand


def _mark_hub(ax: Axes, x: float, y: float) -> None:
    ax.plot(x, y, "o", markersize=8, color=HUB_COLOUR, markeredgecolor="white", markeredgewidth=1.5, zorder=5)


def _colour_bar(ax: Axes, mappable: Any, label: str) -> None:
    figure_of(ax).colorbar(mappable, cax=ax.inset_axes((1.02, 0, 0.035, 1)), label=label)


def _draw_roof_wind(view: RoofMap, ax: Axes) -> None:
    west, south, east, north = view.bounds
    x, y = view.hub
    reach = view.reach
    image: dict[str, Any] = {"extent": (west - x, east - x, south - y, north - y), "interpolation": "nearest"}
    ax.imshow(np.where(view.is_tree, 0.22, np.nan), cmap="Greens", vmin=0, vmax=1, **image)
    _colour_bar(ax, ax.imshow(view.speeds, **image), "Mean wind (m/s)")
    for ring in [] if view.outline is None else shapely.get_rings(shapely.get_parts(view.outline)):
        ax.add_patch(PolygonPatch(shapely.get_coordinates(ring) - view.hub, fill=False, color=HUB_COLOUR))
    angle = math.radians(view.direction)
    ax.axline((0, 0), (math.sin(angle), math.cos(angle)), color="#1d2733", linestyle="--", linewidth=0.7)
    _mark_hub(ax, 0, 0)
    if view.best_spot:
        ax.plot(
            *np.subtract(view.best_spot, view.hub), "*", markersize=10, color="white", markeredgecolor="black", zorder=6
        )
    title = f"Wind {f'from {view.sector}, ' if view.sector else ''}{view.mast:.3g} m above the surface"
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), title=title, xlabel="Metres east", ylabel="Metres north")


def _draw_section(view: Section, ax: Axes) -> None:
    along = view.along
    levels = view.levels
    floor = view.floor
    _colour_bar(ax, ax.pcolormesh(along, levels, view.speeds, vmin=0, shading="gouraud"), "Wind (m/s)")
    ax.step(along, view.skyline, where="mid", color="white", linewidth=0.7, alpha=0.8)
    for heights, colour in (view.trees, "#b7dfb0"), (view.buildings, "#e4e7ea"):
        ax.fill_between(along, floor, floor + heights, step="mid", color=colour, linewidth=0)
    ax.fill_between(along, levels[0] - 2, floor, color="#a89f91", linewidth=0)
    ax.plot([0, 0], view.mast, color=HUB_COLOUR)
    _mark_hub(ax, 0, view.mast[1])
    ax.set(
        ylim=(levels[0] - 2, levels[-1]),
        title=f"Section in the wind from {view.sector}, left to right",
        xlabel="Metres downwind. White line: what stands beside it",
        ylabel="Height (m)",
    )


def _say_instead(ax: Axes, text: str) -> None:
    ax.text(0.5, 0.5, textwrap.fill(text, 28), ha="center", va="center", transform=ax.transAxes)
    ax.set_axis_off()


def _draw_hub_rose(rose: pd.DataFrame | None, ax: Any) -> None:
    if rose is None:
        _say_instead(ax, NO_DIRECTIONS)
    else:
        draw_rose(ax, rose, "wind_speed", "Wind at the hub", "Mean wind (m/s)")


def _draw_mast_energy(view: MastEnergies, ax: Axes) -> None:
    draw_chart(ax, Chart("Energy against mast height", "Mast (m)", "kWh a year, after losses", view.by_turbine))
    if view.chosen:
        _mark_hub(ax, *view.chosen)
    ax.set_xlim(left=0)


def _draw_monthly_energy(by_turbine: list[np.ndarray], ax: Axes) -> None:
    if not by_turbine:
        _say_instead(ax, "Energy by month needs a wind record with times.")
        return
    ax.set_title("Energy by month")
    width = 0.8 / len(by_turbine)
    for position, (energies, colour) in enumerate(zip(by_turbine, LINE_COLOURS, strict=False)):
        ax.bar(np.arange(12) - 0.4 + (position + 0.5) * width, energies, width, color=colour)
    ax.set_xticks(range(12), list(_MONTHS))
    ax.set_ylabel("kWh, after losses")
    ax.spines[["top", "right"]].set_visible(False)


ROOF_FIGURES: dict[str, Callable[[Any, Any], None]] = {
    "roof_wind": _draw_roof_wind,
    "section": _draw_section,
    "hub_rose": _draw_hub_rose,
    "mast_energy": _draw_mast_energy,
    "monthly_energy": _draw_monthly_energy,
}
