"""Keeping each roof pixel's share of the regional wind for the next run. No climate changes that share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from citywind.disk import replacing
from citywind.models.roof.shelter import Points

_STEPS = 2**14  # in a share of 1
_LAYERS = 3  # of `RoofScaleWind.on_level_ground`


@contextmanager
def cached_shares(
    path: Path, compute: Callable[[Points], np.ndarray], pixels: int, sectors: int
) -> Iterator[Callable[[Points], np.ndarray]]:
    """Stands in for `compute`, for all a tile's roof pixels in order. Its shares are rounded alike."""
    per_step = np.float32(1 / _STEPS)
    if path.is_file() and path.stat().st_size == _LAYERS * pixels * sectors * np.uint16().nbytes:
        with path.open("rb") as stored:
            yield (
                lambda points: (
                    per_step
                    * np.fromfile(stored, np.uint16, _LAYERS * len(points.x) * sectors).reshape(_LAYERS, -1, sectors)
                )
            )
        return
    with replacing(path) as partial, partial.open("wb") as file:

        def computed(points: Points) -> np.ndarray:
            steps = np.clip(compute(points) * _STEPS + 0.5, 1, 2**16 - 1).astype(np.uint16)
            file.write(steps.data)
            return per_step * steps

        yield computed
