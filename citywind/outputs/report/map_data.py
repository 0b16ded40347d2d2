"""The data behind the report's map, cut to a size that a phone can open."""

import base64
import math
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from citywind.assessment.columns import COLUMNS, Shown, cautions_of, decimals_of, shown_in
from citywind.grid import Grid, buffer
from citywind.inputs.crs import LONLAT, reproject
from citywind.maps.layers import Maps
from citywind.outputs.gis.styles import colour_range
from citywind.outputs.shortlist import LABELS, as_judged
from citywind.outputs.variables import describe, ramp_colours
from citywind.outputs.words import STATUS_WORDS
from citywind.physics.compass import angle_between

_MOST_CORNERS = 120_000
_MOST_TEXT = 1_000_000  # bytes of identifiers, names and addresses
_SPEEDS = ["wind_speed", "wind_speed_high"]
_LONGEST_LABEL = 250  # characters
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
    flat = corners.ravel().tolist()
    ends = [0, *(2 * np.cumsum(shapely.get_num_coordinates(rings))).tolist()]
    shapes: list[list[list[int]]] = [[] for _ in outlines]
    for owner, (start, stop) in zip(part_owners[ring_owners].tolist(), pairwise(ends), strict=True):
        shapes[owner].append(flat[start : stop - 2])  # without the corner that closes it
    return shapes


def _fitting(sites: pd.DataFrame, cells: Grid, most_corners: int) -> dict[str, list]:
    """The labels and the outlines of as many of the first sites as the file has room for."""
    import shapely

    outlines = shapely.simplify(shapely.from_wkb(sites["geometry"].to_numpy(object)), 0.5)
    count = max(np.searchsorted(np.cumsum(shapely.get_num_coordinates(outlines)), most_corners), _FEWEST_ROOFS)
    labels = {name: sites[name].astype("string").fillna("").str.slice(0, _LONGEST_LABEL) for name in LABELS}
    sizes = np.cumsum(sum(texts.str.len().to_numpy(int) + 4 for texts in labels.values()))
    count = min(count, max(np.searchsorted(sizes, _MOST_TEXT), _FEWEST_ROOFS))
    return {
        "shapes": _rings(outlines[:count], cells),
        **{name: texts.tolist()[:count] for name, texts in labels.items()},
    }


def best_roofs(best: pd.DataFrame, cells: Grid, viable_speed: float) -> dict[str, Any]:
    """The best sites in order, with outlines in whole half-metres from the grid's north-west corner."""
    described = _fitting(best, cells, _MOST_CORNERS)
    best = best.iloc[: len(described["id"])]
    shown = shown_in(Shown.MAP, best)
    decimals = decimals_of(shown)
    figures = best[list(decimals)].astype(float).round(decimals)
    for row in np.flatnonzero((figures[_SPEEDS] == viable_speed).any(axis=1)):
        judged = as_judged(best.iloc[row].to_dict(), viable_speed)
        figures.loc[figures.index[row], _SPEEDS] = [round(judged[name], decimals[name]) for name in _SPEEDS]
    marks = best[[name for name in shown if COLUMNS[name].caution]].astype(bool)
    return {
        **described,
        **{name: figures[name].replace(np.nan, None).tolist() for name in figures},
        **{name: best[name].fillna("").tolist() for name in ("option", "mount", "area_name") if name in best},
        **({"is_planned": marks["is_planned"].astype(int).tolist()} if "is_planned" in marks else {}),
        "reason": best["verdict_reason"].astype(int).tolist(),
        "cautions": [cautions_of(dict(zip(marks, row, strict=True))) for row in marks.to_numpy().tolist()],
        "decimals": decimals_of(shown_in(Shown.MAP | Shown.PRINT)),
    }


def other_buildings(buildings: pd.DataFrame, cells: Grid) -> dict[str, Any]:
    """Buildings with no estimate, in the form of `best_roofs`, each with the words of its status."""
    described = _fitting(buildings, cells, _MOST_CORNERS // 2)
    return described | {"status": buildings["status"][: len(described["id"])].map(STATUS_WORDS).tolist()}


def zone_shapes(shapes: np.ndarray, cells: Grid) -> list[list[list[int]]]:
    """The outlines of areas or of excluded zones near the map, simplified until they fit the file."""
    import shapely

    outlines = shapely.clip_by_rect(shapes, *buffer(cells.bounds, 2000))
    for tolerance in 0.5, 2, 8, 30:
        if shapely.get_num_coordinates(outlines := shapely.simplify(outlines, tolerance)).sum() <= _MOST_CORNERS // 2:
            break
    return _rings(outlines, cells)


def globe_lattice(cells: Grid) -> dict[str, Any]:
    """Longitudes and latitudes over the city and around it, so that the page needs no projection of its own."""
    side = 3 * cells.pixel * max(cells.shape)
    x, y = (middle + np.linspace(-side / 2, side / 2, _NODES) for middle in cells.centre)
    longitudes, latitudes = reproject(*np.meshgrid(x, y), cells.crs, LONLAT)
    middle = longitudes[_NODES // 2, _NODES // 2]
    places = np.stack([middle + angle_between(longitudes, middle), latitudes], axis=-1)
    return {"west": x[0], "south": y[0], "step": x[1] - x[0], "places": places.round(7).tolist()}
