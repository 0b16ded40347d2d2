"""The walls, roofs and foliage in each layer of air, around the nodes of a lattice.

Each pixel is shared among its four nearest nodes, so that it matters little where the lattice falls.
"""

from functools import reduce

import numpy as np

from citywind.grid import Grid
from citywind.physics.boundary_layer import EDGES, LAYERS, TRUNK_SHARE
from citywind.physics.compass import sector_centres
from citywind.physics.compiled.jit import loop
from citywind.store.obstacle_pixels import standing_columns
from citywind.store.surface_tiles import NO_DATA, STEPS_PER_METRE, TREE, Surface

NODE_SPACING = 50.0  # m, or the nearest whole number of pixels
LINES = np.array([(-1, 0), (-1, 1), (0, 1), (1, 1)])  # steps of (row, col): north, north-east, east and south-east
COVER = len(LINES)
FOLIAGE = len(LINES) + 1
CHANNELS = len(LINES) + 2
"""A layer's channels: the walls that each of LINES meets, per m; and its shares that are building and foliage."""

_EDGE_OF = (
    np.interp(np.arange(2**16) / STEPS_PER_METRE, EDGES, np.arange(LAYERS + 1))
    .clip(0, LAYERS - 1e-3)
    .astype(np.float32)
)


def lattice_of(pixels: Grid) -> Grid:
    """The grid whose pixel centres are the nodes."""
    return pixels.with_pixel(max(round(NODE_SPACING / pixels.pixel), 1) * pixels.pixel)


def line_weights(sectors: int) -> np.ndarray:
    """As (sector, line), the blend of the walls along LINES that gives the frontal area in each sector's wind."""
    weights = np.zeros((sectors, len(LINES)))
    steps = np.vstack([LINES, -LINES[:1]])[:, ::-1] * (1, -1)
    for sector, bearing in enumerate(sector_centres(sectors) % 180):
        first = int(bearing // 45)
        upwind = (np.sin(np.radians(bearing)), np.cos(np.radians(bearing)))
        weights[sector, [first, (first + 1) % len(LINES)]] = np.linalg.solve(steps[first : first + 2].T, upwind)
    return weights.round(12)


@loop
def _tops(
    classes: np.ndarray, heights_2cm: np.ndarray, per_node: int, edge_of: np.ndarray, foliage_edge: float
) -> np.ndarray:
    """What ends at or above each edge of a layer, less what starts there, as (row, col, edge × channel)."""
    rows, cols = classes.shape[0] - 2, classes.shape[1] - 2
    tops = np.zeros((rows // per_node + 2, cols // per_node + 2, (LAYERS + 1) * CHANNELS), np.float32)
    line = np.zeros(tops.shape[1:], np.float32)
    channels = np.zeros(CHANNELS, np.float32)
    columns = np.empty(cols + 2, np.int64)
    places = (np.arange(max(rows, cols)) + 0.5) / per_node + 0.5
    for row in range(1, rows + 1):
        used = 0
        for col in standing_columns(classes[row], columns):
            height = np.int64(heights_2cm[row, col])
            is_tree = classes[row, col] == TREE
            channels[:] = 0
            channels[FOLIAGE if is_tree else COVER] = 1
            facing = 0.5 * foliage_edge if is_tree else 0.5  # half of all walls face the wind
            for index in range(len(LINES)):
                for side in (-1, 1):
                    near = row + side * LINES[index, 0], col + side * LINES[index, 1]
                    rise = height - heights_2cm[near] * (classes[near] == classes[row, col])
                    channels[index] += facing * np.sign(rise) * (classes[near] != NO_DATA)
            node = int(places[col - 1])
            right = np.float32(places[col - 1] % 1)
            for end in range(1 + is_tree):
                edge = edge_of[int(TRUNK_SHARE * height) if end else height]
                sign = np.float32(1 - 2 * end)
                first = int(edge) * CHANNELS
                up = edge - np.float32(int(edge))
                used = max(used, first + 2 * CHANNELS)
                for channel in range(FOLIAGE if end else 0, CHANNELS):
                    upper = sign * channels[channel] * up
                    lower = sign * channels[channel] - upper
                    line[node, first + channel] += lower - right * lower
                    line[node, first + CHANNELS + channel] += upper - right * upper
                    line[node + 1, first + channel] += right * lower
                    line[node + 1, first + CHANNELS + channel] += right * upper
        node = int(places[row - 1])
        down = np.float32(places[row - 1] % 1)
        for col in range(len(line)):
            for index in range(used):
                tops[node, col, index] += line[col, index] - down * line[col, index]
                tops[node + 1, col, index] += down * line[col, index]
                line[col, index] = 0
    for row, col in np.ndindex(tops.shape[:2]):
        for index in range(LAYERS * CHANNELS - 1, -1, -1):
            tops[row, col, index] += tops[row, col, index + CHANNELS]
    return tops


def _known_share(classes: np.ndarray, per_node: int) -> np.ndarray:
    known = classes[1:-1, 1:-1] != NO_DATA
    if known.all():
        return np.ones([side // per_node - 2 for side in known.shape], np.float32)
    weights = np.maximum(1 - np.abs((np.arange(3 * per_node) + 0.5) / per_node - 1.5), 0).astype(np.float32) / per_node
    for _ in range(2):
        reach = len(known) - 2 * per_node
        taps = (weight * known[start : start + reach : per_node] for start, weight in enumerate(weights) if weight)
        known = reduce(np.add, taps).T
    return known.round(4)


def pixels_around(nodes: Grid, pixel: float) -> Grid:
    """The window of the surface that `obstacle_profiles` needs for these nodes."""
    return nodes.padded(1).subdivided(round(nodes.pixel / pixel)).padded(1)


def obstacle_profiles(
    surface: Surface, nodes: Grid, pixel: float, foliage_edge: float
) -> tuple[np.ndarray, np.ndarray]:
    """The share of each node's ground that has data, and the obstacles on that as (row, col, layer, channel).

    The surface lies on `pixels_around` the nodes. The outline of a crown counts as `foliage_edge` of a wall.
    """
    per_node = round(nodes.pixel / pixel)
    tops = _tops(surface.classes, surface.heights_2cm, per_node, _EDGE_OF, foliage_edge)[2:-2, 2:-2]
    above = tops.reshape(*nodes.shape, LAYERS + 1, CHANNELS)[:, :, 1:] / per_node**2
    above[..., :COVER] /= pixel
    # The foot of a step in a roof may count more for a node than its top does.
    return _known_share(surface.classes, per_node), np.maximum(above, 0)
