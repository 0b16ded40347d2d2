"""The data behind the report's map, cut to a size that a phone can open."""

import base64
import json
import math
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.columns import Shown, cautions_of, decimals_of, shown_in
from citywind.grid import Grid
from citywind.inputs.crs import LONLAT, reproject
from citywind.maps.layers import Maps
from citywind.outputs.gis.styles import colour_range
from citywind.outputs.shortlist import LABELS
from citywind.outputs.variables import describe, ramp_colours
from citywind.physics.compass import angle_between

_MOST_CORNERS = 120_000
_MOST_TEXT = 1_000_000  # bytes of identifiers, names and addresses
_LONGEST_LABEL = 120  # characters
_NODES = 33  # along each side of the lattice of longitudes and latitudes
_MOST_VALUES = 1_200_000  # of all layers together, at 2 bytes each
_FEWEST_ROOFS = 1000  # the longest shortlist
_LEVELS = 65_534
_LAYERS = (
    "wind_speed",
    "wind_speed_hmax",
    "power_density",
    "turbulence_intensity",
    "excess_energy_1s",
    "excess_energy_10s",
    "mean_height",
    "plan_area_density",
    "frontal_area_density",
    "roughness_length",
    "displacement_height",
    "fetch_coverage",
)


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def cell_layers(maps: Maps) -> dict[str, Any]:
    """Each layer's bands, the weighted one first, as 16-bit levels where 0 is no data."""
    names = [name for name in _LAYERS if name in maps.weighted]
    cells = maps.places.grid
    layers = []
    bands = sum(1 + len(maps.by_sector.get(name, [])) for name in names)
    stride = math.ceil(math.sqrt(bands * cells.rows * cells.cols / _MOST_VALUES))
    for name in names:
        stack = maps.places.merged(np.stack([maps.weighted[name], *maps.by_sector.get(name, [])]), stride)
        variable = describe(name)
        low = float(np.nanmin(stack))
        step = (float(np.nanmax(stack)) - low) / _LEVELS or 1.0
        levels = np.nan_to_num(np.rint((stack - low) / step) + 1).astype("<u2")
        limits = [colour_range(stack[0], variable), colour_range(stack[1:], variable)]
        scale = {"low": low, "step": step, "limits": limits, "colours": ramp_colours(variable.ramp)}
        layers.append(
            {
                "label": variable.label,
                "unit": variable.symbol,
                "bands": len(stack),
                "levels": _base64(levels.tobytes()),
                **scale,
            }
        )
    rows, cols = levels.shape[1:]
    return {
        "layers": layers,
        "rows": rows,
        "cols": cols,
        "cell": cells.pixel * stride,
        "west": cells.west,
        "north": cells.north,
        "stride": stride,
    }


def _rings(outlines: np.ndarray, cells: Grid) -> list[list[list[int]]]:
    import shapely

    parts, part_owners = shapely.get_parts(outlines, return_index=True)
    rings, ring_owners = shapely.get_rings(parts, return_index=True)
    corners = np.rint(2 * (shapely.get_coordinates(rings) - (cells.west, cells.north))).astype(int)
    shapes: list[list[list[int]]] = [[] for _ in outlines]
    for owner, ring in zip(
        part_owners[ring_owners], np.split(corners, np.cumsum(shapely.get_num_coordinates(rings))), strict=False
    ):
        shapes[owner].append(ring[:-1].ravel().tolist())
    return shapes


def best_roofs(best: pd.DataFrame, cells: Grid) -> dict[str, Any]:
    """The best buildings in order, with outlines in whole half-metres from the grid's north-west corner."""
    import shapely

    outlines = shapely.simplify(shapely.from_wkb(best["geometry"].to_numpy(object)), 0.5)
    count = max(np.searchsorted(np.cumsum(shapely.get_num_coordinates(outlines)), _MOST_CORNERS), _FEWEST_ROOFS)
    labels = {name: best[name].astype("string").fillna("").str.slice(0, _LONGEST_LABEL).tolist() for name in LABELS}
    sizes = np.cumsum([len(json.dumps(row)) for row in zip(*labels.values(), strict=True)])
    count = min(count, max(np.searchsorted(sizes, _MOST_TEXT), _FEWEST_ROOFS))
    best = best.iloc[:count]
    outlines = outlines[:count]
    decimals = decimals_of(shown_in(Shown.MAP, best))
    figures = best[list(decimals)].astype(float).round(decimals)
    return {
        "shapes": _rings(outlines, cells),
        **{name: texts[:count] for name, texts in labels.items()},
        **{name: figures[name].replace(np.nan, None).tolist() for name in figures},
        **{name: best[name].fillna("").tolist()[:count] for name in ("option", "mount", "area_name") if name in best},
        "reason": best["verdict_reason"].astype(int).tolist(),
        "cautions": [cautions_of(site) for site in best[shown_in(Shown.MAP, best)].to_dict("records")],
        "decimals": decimals,
    }


def globe_lattice(cells: Grid) -> dict[str, Any]:
    """Longitudes and latitudes over the city and around it, so that the page needs no projection of its own."""
    side = 3 * cells.pixel * max(cells.shape)
    x, y = (middle + np.linspace(-side / 2, side / 2, _NODES) for middle in cells.centre)
    longitudes, latitudes = reproject(*np.meshgrid(x, y), cells.crs, LONLAT)
    middle = longitudes[_NODES // 2, _NODES // 2]
    places = np.stack([middle + angle_between(longitudes, middle), latitudes], axis=-1)
    return {"west": x[0], "south": y[0], "step": x[1] - x[0], "places": places.round(7).tolist()}
