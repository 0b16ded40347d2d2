"""Loading numpy's files from any thread.

Numpy reads each header with Python's own parser. Before Python 3.11.8, two threads in that parser can stop a run with
a SystemError, so they take turns.
"""

import math
import struct
import sys
import threading
import zipfile
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Literal

import numpy as np

from citywind.disk import replacing

UNREADABLE = (OSError, ValueError, EOFError, zipfile.BadZipFile)
"""What loading raises for a file that is missing or cut short."""

_ENTRY_HEADER = struct.Struct("<26xHH")  # of a zip's entry. It ends in the lengths of the name and the extra field.
_SMALLEST_MAPPED = 2**19  # bytes
_parsing: AbstractContextManager = threading.Lock() if sys.version_info < (3, 11, 8) else nullcontext()


def load_array(path: Path) -> np.ndarray:
    """The array in a .npy file."""
    with _parsing:
        return np.load(path)


def map_array(path: Path, mode: Literal["r", "r+", "c"] = "r") -> np.memmap:
    """The array in a .npy file, of which only what is used gets read. `mode` is that of `np.memmap`."""
    with _parsing:
        return np.load(path, mmap_mode=mode)


class Archive(zipfile.ZipFile):
    """An open .npz file. `archive[name]` is one of its arrays.

    Unlike `np.load`, it maps a large array, because a task often needs only a sliver of its neighbours' tiles.
    """

    def __getitem__(self, name: str) -> np.ndarray:
        entry = self.getinfo(f"{name}.npy")
        with self.open(entry) as file:
            with _parsing:
                np.lib.format.read_magic(file)
                shape, is_fortran, kind = np.lib.format.read_array_header_1_0(file)
            if entry.compress_type != zipfile.ZIP_STORED or entry.file_size < _SMALLEST_MAPPED:
                values = np.frombuffer(file.read(), kind, math.prod(shape))
            else:
                values = self.mapped(entry.filename)[file.tell() :].view(kind)
        return values.reshape(shape, order="F" if is_fortran else "C")

    def mapped(self, filename: str) -> np.ndarray:
        """The bytes of an entry that is not compressed. Only those that are used get read."""
        entry = self.getinfo(filename)
        with Path(str(self.filename)).open("rb") as raw:
            raw.seek(entry.header_offset)
            start = entry.header_offset + _ENTRY_HEADER.size + sum(_ENTRY_HEADER.unpack(raw.read(_ENTRY_HEADER.size)))
            return np.asarray(np.memmap(raw, np.uint8, "r", start, entry.file_size))

    def __contains__(self, name: str) -> bool:
        return f"{name}.npy" in self.NameToInfo


def cached_array(path: Path | None, make: Callable[[], np.ndarray]) -> np.ndarray:
    """The array in the file, if it is there and whole. Or else it is made, and left there."""
    if path is None:
        return make()
    with suppress(*UNREADABLE):
        return load_array(path)
    with replacing(path) as partial:
        np.save(partial, made := make())
    return made
