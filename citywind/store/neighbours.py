"""How far points are from the nearest of many outlines."""

from typing import NamedTuple

import numpy as np

from citywind.grid import Grid, buffer, envelope, touching
from citywind.physics.compiled.jit import loop
from citywind.store.polygons import Outlines, Polygons, distance_to_outline

_SQUARE = 32.0  # m: outlines are filed by the squares that their boxes touch


class _Filed(NamedTuple):
    """`members[starts[square] : starts[square + 1]]` are the polygons of a square. Squares are in reading order."""

    outlines: Outlines
    boxes: np.ndarray
    keys: np.ndarray
    starts: np.ndarray
    members: np.ndarray
    rows: int
    cols: int


@loop
def _is_inside(outlines: Outlines, polygon: int, x: float, y: float) -> bool:
    points = outlines.points
    crossings = 0
    for point in range(outlines.ranges[polygon, 0], outlines.ranges[polygon, 1] - 1):
        x0, y0, x1, y1 = points[point, 0], points[point, 1], points[point + 1, 0], points[point + 1, 1]
        if (y0 > y) != (y1 > y) and not outlines.ends_ring[point]:
            crossings += x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)
    return crossings % 2 == 1


@loop
def _search(
    filed: _Filed, points: np.ndarray, squares: np.ndarray, skipped: np.ndarray, near: float, far: float
) -> np.ndarray:
    found = np.full(len(skipped), far)
    for point in range(len(found)):
        x, y = points[0, point], points[1, point]
        ring = 0
        while (ring - 1) * _SQUARE < found[point] and found[point] >= near:
            for row in range(max(squares[0, point] - ring, 0), min(squares[0, point] + ring + 1, filed.rows)):
                is_edge = abs(row - squares[0, point]) == ring
                for col in range(squares[1, point] - ring, squares[1, point] + ring + 1, 1 if is_edge else 2 * ring):
                    if not 0 <= col < filed.cols:
                        continue
                    for member in range(filed.starts[row * filed.cols + col], filed.starts[row * filed.cols + col + 1]):
                        polygon = filed.members[member]
                        across = max(filed.boxes[polygon, 0] - x, x - filed.boxes[polygon, 2], 0.0)
                        along = max(filed.boxes[polygon, 1] - y, y - filed.boxes[polygon, 3], 0.0)
                        if across**2 + along**2 >= found[point] ** 2 or filed.keys[polygon] == skipped[point]:
                            continue
                        if across + along == 0 and _is_inside(filed.outlines, polygon, x, y):
                            found[point] = 0
                        else:
                            found[point] = min(found[point], distance_to_outline(filed.outlines, polygon, x, y))
            ring += 1
    return found


def _filed(polygons: Polygons, chosen: np.ndarray, squares: Grid) -> _Filed:
    west, south, east, north = polygons.boxes[chosen].T
    (top, left), (bottom, right) = (
        (rows.clip(0, squares.rows - 1), cols.clip(0, squares.cols - 1))
        for rows, cols in (squares.index(west, north), squares.index(east, south))
    )
    widths = right - left + 1
    counts = widths * (bottom - top + 1)
    members = np.repeat(np.arange(len(chosen)), counts)
    down, across = np.divmod(np.arange(len(members)) - (np.cumsum(counts) - counts)[members], widths[members])
    places = (top[members] + down) * squares.cols + left[members] + across
    starts = np.append(0, np.cumsum(np.bincount(places, minlength=squares.rows * squares.cols)))
    outlines = polygons.outlines(chosen)
    return _Filed(
        outlines, polygons.boxes[chosen], polygons.keys[chosen], starts, members[np.argsort(places)], *squares.shape
    )


def distances_to(
    polygons: Polygons, x: np.ndarray, y: np.ndarray, far: float, skipped: np.ndarray | None = None, near: float = 0.0
) -> np.ndarray:
    """From each point to the nearest building among the polygons, in m. It is infinite if none is within `far`.

    Each point ignores the polygon whose key is its `skipped`. A distance under `near` may not be the least, which is
    quicker where it only matters whether anything is so near.
    """
    if not len(x):
        return np.empty(0)
    bounds = buffer(envelope(np.column_stack([x, y, x, y])), far)
    chosen = touching(polygons.boxes, bounds)
    chosen = chosen[~(polygons.is_woodland[chosen] | polygons.is_underground[chosen])]
    squares = Grid.covering("", bounds, _SQUARE)
    skipped = np.full(len(x), -1) if skipped is None else skipped
    places = np.array([x, y], float), np.array(squares.index(x, y))
    found = _search(_filed(polygons, chosen, squares), *places, skipped.astype(np.int64), float(near), float(far))
    return np.where(found < far, found, np.inf)
