"""How citywind's loops are compiled."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np


def _compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compiled(function: Callable[..., Any]) -> Any:
        """The function, compiled when it is first called."""
        try:
            return numba.njit(function, nogil=True, cache=True, **options)
        except RuntimeError:  # no folder can be written, as in a container, so each run compiles anew
            return numba.njit(function, nogil=True, **options)

    return compiled


loop = _compiler()
"""Compiles a function on its first call. It then runs without the GIL."""

inlined = _compiler(inline="always")
"""For a small step of another loop."""

float_loop = _compiler(error_model="numpy", fastmath={"nnan", "nsz", "contract"})
"""For arithmetic without NaN, which may then be done in vector instructions. Sums keep their order."""


def is_stored(compiled: Any) -> bool:
    """Whether a loop's compiled code is on disk and newer than its source, or else can never be kept."""
    if compiled.stats.cache_path is None:
        return True
    source = Path(inspect.getfile(compiled.py_func))
    indices = Path(compiled.stats.cache_path).glob(f"{source.stem}.{compiled.__name__}-*.nbi")
    return any(index.stat().st_mtime >= source.stat().st_mtime for index in indices)


def in_single_precision(constants: Any) -> Any:
    """A named tuple of numbers as float32. One in double precision would double all the arithmetic that it touches."""
    return type(constants)(*np.array(constants, np.float32))
