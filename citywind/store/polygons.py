"""Polygons as flat arrays, which a task scans onto its tile with no Python object per polygon."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import shapely

from citywind.array_files import map_array
from citywind.grid import Grid, touching
from citywind.physics.compiled.jit import loop


@loop
def _scan(
    points: np.ndarray,
    ends_ring: np.ndarray,
    ranges: np.ndarray,
    boxes: np.ndarray,
    frame: tuple[float, float, float],
    rows: int,
    cols: int,
) -> np.ndarray:
    west, north, pixel = frame
    found = []
    crossings = np.empty(len(points))
    for polygon in range(len(ranges)):
        start, stop = ranges[polygon, 0], ranges[polygon, 1]
        top = int(np.ceil((north - boxes[polygon, 3]) / pixel - 0.5))
        bottom = int(np.floor((north - boxes[polygon, 1]) / pixel - 0.5))
        for row in range(max(top, 0), min(bottom + 1, rows)):
            y = north - (row + 0.5) * pixel
            count = 0
            for point in range(start, stop - 1):
                y0, y1 = points[point, 1], points[point + 1, 1]
                if (y0 >= y) != (y1 >= y) and not ends_ring[point]:
                    x = points[point, 0] + (y - y0) / (y1 - y0) * (points[point + 1, 0] - points[point, 0])
                    place = count  # an insertion sort: there are nearly always just two
                    while place and crossings[place - 1] > x:
                        crossings[place] = crossings[place - 1]
                        place -= 1
                    crossings[place] = x
                    count += 1
            for pair in range(0, count, 2):
                first = max(int(np.ceil((crossings[pair] - west) / pixel - 0.5)), 0)
                last = min(int(np.ceil((crossings[pair + 1] - west) / pixel - 0.5)), cols)
                if first < last:
                    found.append((polygon, row, first, last))
    spans = np.empty((len(found), 4), np.int32)
    for index, span in enumerate(found):
        spans[index, 0], spans[index, 1], spans[index, 2], spans[index, 3] = span
    return spans


@loop
def rasterize(target: np.ndarray, spans: np.ndarray, values: np.ndarray) -> None:
    """Fill each span with its polygon's value. Later spans cover earlier ones."""
    for span in range(len(spans)):
        for col in range(spans[span, 2], spans[span, 3]):
            target[spans[span, 1], col] = values[spans[span, 0]]


class Outlines(NamedTuple):
    """The rings of some polygons, for compiled loops. `ranges` has where each polygon's points start and stop."""

    points: np.ndarray
    ends_ring: np.ndarray
    ranges: np.ndarray


@loop
def distance_to_outline(outlines: Outlines, polygon: int, x: float, y: float) -> float:
    """From a point to the nearest edge of one polygon, whichever side of it the point is on."""
    points = outlines.points
    nearest = np.inf
    for point in range(outlines.ranges[polygon, 0], outlines.ranges[polygon, 1] - 1):
        if not outlines.ends_ring[point]:
            east, north = x - points[point, 0], y - points[point, 1]
            run, rise = points[point + 1, 0] - points[point, 0], points[point + 1, 1] - points[point, 1]
            along = min(max((east * run + north * rise) / max(run * run + rise * rise, 1e-12), 0.0), 1.0)
            nearest = min(nearest, (east - along * run) ** 2 + (north - along * rise) ** 2)
    return np.sqrt(nearest)


@dataclass(frozen=True)
class Polygons:
    points: np.ndarray  # x and y of every ring's corners
    ends_ring: np.ndarray
    stops: np.ndarray  # where each polygon's points end
    boxes: np.ndarray
    areas: np.ndarray
    is_woodland: np.ndarray
    is_extruded: np.ndarray
    heights: np.ndarray  # of those that are extruded; NaN if unknown
    is_underground: np.ndarray
    keys: np.ndarray  # which rise in the order of the source

    @classmethod
    def of(
        cls,
        shapes: np.ndarray,
        is_woodland: np.ndarray | bool = False,
        heights: np.ndarray | None = None,
        is_underground: np.ndarray | None = None,
    ) -> Self:
        """From shapely polygons. With `heights`, in m, they are extruded."""
        points = shapely.get_coordinates(shapes)
        stops = np.cumsum(shapely.get_num_coordinates(shapes), dtype=np.int64)
        # Taking shapes apart is slow, and most have a single ring.
        has_rings = (shapely.get_type_id(shapes) != 3) | (shapely.get_num_interior_rings(shapes) > 0)
        ring_lengths = shapely.get_num_coordinates(shapely.get_rings(shapely.get_parts(shapes[has_rings])))
        ends_ring = np.zeros(len(points), bool)
        ends_ring[np.flatnonzero(np.repeat(has_rings, np.diff(stops, prepend=0)))[np.cumsum(ring_lengths) - 1]] = True
        count = len(shapes)
        extruded = np.full(count, heights is not None), np.zeros(count) if heights is None else heights
        measures = shapely.bounds(shapes), np.nan_to_num(shapely.area(shapes))
        return cls(
            points,
            ends_ring,
            stops,
            *measures,
            np.full(count, is_woodland),
            *extruded,
            np.zeros(count, bool) if is_underground is None else is_underground,
            np.arange(count),
        )

    def save(self, folder: Path) -> None:
        """Writes each array to the folder."""
        folder.mkdir(exist_ok=True)
        for field in fields(self):
            np.save(folder / f"{field.name}.npy", getattr(self, field.name))

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Maps the arrays that `save` wrote."""
        return cls(*(np.asarray(map_array(folder / f"{field.name}.npy", "c")) for field in fields(cls)))

    def outlines(self, chosen: np.ndarray) -> Outlines:
        """Those of the chosen polygons, in that order."""
        ranges = np.column_stack([np.where(chosen > 0, self.stops[chosen - 1], 0), self.stops[chosen]])
        return Outlines(self.points, self.ends_ring, ranges)

    def on(self, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
        """The polygons that touch the grid, and their runs of pixel centres as (position among them, row, from, to).

        They come in painting order: buildings over woodland, the taller over the lower, the smaller over the larger.
        """
        near = touching(self.boxes, grid.bounds)
        near = near[~self.is_underground[near]]
        if not len(near):
            return near, np.empty((0, 4), np.int32)
        near = near[np.lexsort((-near, -self.areas[near], np.nan_to_num(self.heights[near]), ~self.is_woodland[near]))]
        return near, self.spans(near, grid)

    def spans(self, chosen: np.ndarray, grid: Grid) -> np.ndarray:
        """The runs of pixel centres in the chosen polygons, as (position among them, row, from, to)."""
        frame = float(grid.west), float(grid.north), float(grid.pixel)
        return _scan(*self.outlines(chosen), self.boxes[chosen], frame, grid.rows, grid.cols)
