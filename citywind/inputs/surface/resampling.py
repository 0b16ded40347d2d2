"""The compiled loops that put raster values on the working grid."""

import numpy as np

from citywind.physics.compiled.jit import inlined, loop

LOWEST = -500.0  # m: no ground lies lower
HIGHEST = 9000.0  # m: and no roof higher
_TIE = 1e-6  # a pixel centre on a source pixel's edge takes the next one, whatever the rounding


@loop
def paste(
    target: np.ndarray,
    corner: tuple[int, int],
    values: np.ndarray,
    nodata: float,
    scale: float,
    offset: float,
    is_height: bool,
) -> None:
    """Copy scaled values into the gaps of `target` from `corner` on, leaving out nodata, declared or not."""
    missing = np.float32(nodata)
    gain = np.float32(scale)
    shift = np.float32(offset)
    lowest, highest = np.float32(LOWEST), np.float32(HIGHEST if is_height else 1e30)
    codes = np.float32(-9999), np.float32(-32768), np.float32(32767), np.float32(65535)
    for row in range(len(values)):
        # Whole rows and no branches, so that the loop is vectorised.
        source = values[row]
        line = target[corner[0] + row, corner[1] :]
        for col in range(len(source)):
            raw = source[col]
            value = source[col] * gain + shift
            is_code = (raw == missing) | (raw == codes[0]) | (raw == codes[1]) | (raw == codes[2]) | (raw == codes[3])
            is_wanted = (value > lowest) & (value < highest) & (not is_code) & np.isnan(line[col])
            line[col] = value if is_wanted else line[col]


@inlined
def _bilinear(source: np.ndarray, y: float, x: float) -> float:
    """Interpolate among those of the four nearest pixels that have data."""
    row, col = int(y - 0.5), int(x - 0.5)
    down, right = y - 0.5 - row, x - 0.5 - col
    total = weights = 0.0
    for below in range(2):
        for beside in range(2):
            value = source[row + below, col + beside]
            if not np.isnan(value):
                weight = (down if below else 1 - down) * (right if beside else 1 - right)
                total += weight * value
                weights += weight
    return total / weights


@loop
def sample(
    target: np.ndarray, source: np.ndarray, nodes: np.ndarray, spacing: int, start: tuple[int, int], bilinear: bool
) -> None:
    """Fill the gaps of `target` from `source`.

    `nodes` holds the source (row, col) of every `spacing`-th target pixel corner. The target begins at `start`.
    """
    for row in range(target.shape[0]):
        node_row, down = divmod((row + start[0] + 0.5) / spacing, 1.0)
        line = nodes[int(node_row)] * (1 - down) + nodes[int(node_row) + 1] * down
        for col in range(target.shape[1]):
            if not np.isnan(target[row, col]):
                continue
            position = (col + start[1] + 0.5) / spacing
            node = int(position)
            right = position - node
            y = line[node, 0] + (line[node + 1, 0] - line[node, 0]) * right
            x = line[node, 1] + (line[node + 1, 1] - line[node, 1]) * right
            if 1 <= y < source.shape[0] - 1 and 1 <= x < source.shape[1] - 1:
                nearest = source[int(y + _TIE), int(x + _TIE)]
                target[row, col] = _bilinear(source, y, x) if bilinear and not np.isnan(nearest) else nearest
