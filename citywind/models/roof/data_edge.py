"""The obstacles just beyond the data's edge, which are taken to mirror those just within it."""

import numpy as np

from citywind.array_files import map_array
from citywind.grid import Grid, fetch_margin
from citywind.models.city import City
from citywind.models.roof.boundary_layer.building import FOLDER, LOW_GROUND
from citywind.physics.compiled.jit import loop
from citywind.physics.siting import WAKE_REACH
from citywind.store.surface_tiles import NO_DATA, Surface

MIRROR_DEPTH = 100.0  # m. Further off, the boundary layer's drag stands for the city.
_GUESSED_SHARE = 0.05  # of the square that the wakes reach
_COUNTED_PIXEL = 16.0  # m between the pixels that are counted, at most


@loop
def _mirror_rows(
    classes: np.ndarray, heights_2cm: np.ndarray, terrain: np.ndarray, is_city: np.ndarray, depth: int
) -> None:
    """Fills each gap in a row from its nearer end, with what lies as far on the other side of that."""
    cols = classes.shape[1]
    for row in range(len(classes)):
        measured = classes[row].copy()
        start = 0
        while start < cols:
            stop = start
            while stop < cols and measured[stop] == NO_DATA:
                stop += 1
            for col in range(start, stop):
                left, right = col - start + 1 if start else cols, stop - col if stop < cols else cols
                source = start - left if left <= right else stop + right - 1
                if min(left, right) <= depth and 0 <= source < cols and is_city[row, col]:
                    classes[row, col] = measured[source]
                    heights_2cm[row, col] = heights_2cm[row, source] * (measured[source] != NO_DATA)
                    terrain[row, col] = terrain[row, source]
            start = stop + 1


def with_city_beyond(city: City, window: Grid, surface: Surface) -> Surface:
    """The surface on a window, filled unless `--city-extends` is 0 or the land cover shows open ground or water."""
    depth = int(min(MIRROR_DEPTH, city.options.city_extends) / window.pixel)
    if not depth or surface.classes.all():
        return surface
    is_city = np.ones(window.shape, bool)
    if (path := city.folder / FOLDER / LOW_GROUND).exists():
        rows, cols = city.cells.padded(fetch_margin(city.cells)).index(window.x, window.y)
        is_city = ~np.asarray(map_array(path)[rows][:, cols])
    # The terrain means nothing where there are no data, so it need not be copied.
    filled = Surface(surface.classes.copy(), surface.heights_2cm.copy(), surface.terrain)
    _mirror_rows(*filled, is_city, depth)
    _mirror_rows(*(layer.T for layer in filled), is_city.T, depth)
    return filled


def is_guessed(window: Grid, surface: Surface, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Whether much of the ground around each point has no data. The window must start at a whole counted pixel."""
    stride = 2 ** int(np.log2(_COUNTED_PIXEL / window.pixel))
    reach = round(WAKE_REACH / (stride * window.pixel))
    missing = surface.classes[::stride, ::stride] == NO_DATA
    sums = np.pad(missing.cumsum(axis=0).cumsum(axis=1), (1, 0))
    rows, cols = (index // stride for index in window.index(x, y))
    top = rows - reach
    bottom = rows + reach + 1
    left = cols - reach
    right = cols + reach + 1
    count = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
    return count > _GUESSED_SHARE * (2 * reach + 1) ** 2
