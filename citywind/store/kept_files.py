"""Output files that a later run would write just the same, kept in the cache so that it can copy them."""

from collections.abc import Callable
from pathlib import Path
from zipfile import ZipFile

from citywind.array_files import UNREADABLE
from citywind.disk import replacing


def write_or_copy(path: Path, write: Callable[[Path], None], kept: Path, variant: str) -> None:
    """Makes `path` and its sidecars with `write`, unless the folder `kept` has this `variant` of them.

    They are copies, not links, so that a user who edits a result cannot change the next run's.
    """
    archive = kept / f"{path.name}.{variant}.zip"
    try:
        with ZipFile(archive) as files:
            files.extractall(path.parent)
        return
    except UNREADABLE:
        pass
    write(path)
    for other in kept.glob(f"{path.name}.*.zip"):
        other.unlink(missing_ok=True)
    with replacing(archive) as partial, ZipFile(partial, "w") as files:
        for file in path.parent.glob(f"{path.stem}.*"):
            files.write(file, file.name)
