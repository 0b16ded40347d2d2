"""Keeping each roof pixel's share of the regional wind for the next run. No climate changes that share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from citywind.disk import replacing
from citywind.models.roof.shelter import Points

_STEPS = 2**14  # in a share of 1
_PER_STEP = np.float32(1 / _STEPS)
Shares = Callable[[Points], np.ndarray]


def _in_steps(shares: np.ndarray) -> np.ndarray:
    return np.clip(shares * _STEPS + 0.5, 1, 2**16 - 1).astype(np.uint16)


@contextmanager
def cached_shares(path: Path | None, compute: Shares, shape: tuple[int, int, int]) -> Iterator[Shares]:
    """Stands in for `compute`, for all a tile's roof pixels in order. `shape` is (layer, pixel, sector) for them all.

    Its shares are rounded alike, whether they are read, written, or have no file.
    """
    layers, pixels, sectors = shape
    if path is None:
        yield lambda points: _PER_STEP * _in_steps(compute(points))
    elif path.is_file() and path.stat().st_size == layers * pixels * sectors * np.uint16().nbytes:
        with path.open("rb") as stored:
            yield (
                lambda points: (
                    _PER_STEP
                    * np.fromfile(stored, np.uint16, layers * len(points.x) * sectors).reshape(layers, -1, sectors)
                )
            )
    else:
        with replacing(path) as partial, partial.open("wb") as file:

            def computed(points: Points) -> np.ndarray:
                file.write((steps := _in_steps(compute(points))).data)
                return _PER_STEP * steps

            yield computed
