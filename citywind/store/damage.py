"""Whether a stored file can still be read. Only its start and its end are looked at."""

from collections.abc import Callable
from pathlib import Path

import pyarrow as pa

from citywind.array_files import UNREADABLE, Archive, map_array
from citywind.disk import read_json


def _open_archive(path: Path) -> None:
    with Archive(path) as archive:
        for name in archive.namelist():
            archive.open(name).close()


def _open_arrow(path: Path) -> None:
    with pa.memory_map(str(path)) as source:
        pa.ipc.open_file(source)


_OPENERS: dict[str, Callable[[Path], object]] = {
    ".npy": map_array,
    ".npz": _open_archive,
    ".json": read_json,
    ".arrow": _open_arrow,
    ".schema": lambda path: pa.ipc.read_schema(pa.py_buffer(path.read_bytes())),
}


def is_whole(path: Path) -> bool:
    """A file of a kind that the cache does not write counts as whole."""
    try:
        if opener := _OPENERS.get(path.suffix):
            opener(path)
    except (*UNREADABLE, pa.ArrowException):
        return False
    return True
