"""Grids written as lines of x, y and z, in any order and with any gaps. GDAL needs them sorted, and rereads them."""

from functools import lru_cache

import numpy as np
from rasterio.transform import Affine

from citywind.errors import InputError
from citywind.inputs.files import File
from citywind.inputs.tables.headers import first_lines, headless_layout, is_number
from citywind.messages import Message

_MOST_PIXELS_PER_LINE = 1000


def _columns(file: File) -> list[np.ndarray]:
    def is_point(cells: list[str]) -> bool:
        return len(cells) in (3, 4) and all(map(is_number, cells))

    layout = headless_layout(file, first_lines(file), ["x", "y", "z"], is_point)
    if layout is None:
        raise InputError(f"{file} has no lines of x, y and z. Check that it is the right file.")
    table = layout.read()
    return [table.numbers(column) for column in range(3)]


@lru_cache(maxsize=8)
def _gridded(file: File, _changed: int) -> tuple[Affine, np.ndarray]:
    x, y, z = _columns(file)
    steps = np.concatenate([np.diff(np.unique(axis)) for axis in (x, y)])
    step = round(float(steps.min(initial=np.inf)), 6)
    with np.errstate(all="ignore"):
        rows, cols = (y.max() - y) / step, (x - x.min()) / step
        is_regular = max(np.abs(axis - np.rint(axis)).max() for axis in (rows, cols)) < 0.05
    if not (0.05 < step < np.inf and is_regular and rows.max() * cols.max() < _MOST_PIXELS_PER_LINE * len(x)):
        raise InputError(
            Message(
                "{file} is not a regular grid of points in metres. Convert it to LAZ, and give it as {--points}.",
                file=file,
            )
        )
    values = np.full((round(rows.max()) + 1, round(cols.max()) + 1), np.nan, np.float32)
    values[np.rint(rows).astype(int), np.rint(cols).astype(int)] = z
    return Affine(step, 0, x.min() - step / 2, 0, -step, y.max() + step / 2), values


def read_xyz(file: File) -> tuple[Affine, np.ndarray]:
    """The grid's transform and its values. Each line of the file gives the centre of a pixel."""
    return _gridded(file, file.path.stat().st_ctime_ns)
