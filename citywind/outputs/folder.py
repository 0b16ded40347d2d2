"""Changing a results folder safely: one writer at a time, all files or none, and only files that citywind wrote.

New files are written to a hidden draft. Once all are complete, a journal lists them and they are renamed into place.
If that is cut short, whoever opens the folder next finishes it from the journal.
"""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from filelock import FileLock, Timeout

from citywind.disk import WORK_FOLDER, link_or_copy, read_json, write_json
from citywind.errors import Cancelled, InputError, RunError
from citywind.messages import Message
from citywind.outputs.layout import FORMAT_VERSION, SUMMARY
from citywind.version import __version__

_JOURNAL = "publishing.json"
_NEARLY_FULL = 4e6  # bytes
_NO_ROOM = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


def _listed(path: Path, key: str = "files") -> set[str]:
    try:
        names = read_json(path)[key]
        return {
            name for name in names if not {"..", "/"} & set(PurePosixPath(name).parts) and not set(":\\") & set(name)
        }
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _own_files(out: Path) -> set[str]:
    work = out / WORK_FOLDER
    # The copy in the work folder still knows after the user has deleted summary.json.
    return _listed(out / SUMMARY) | _listed(work / _JOURNAL) | _listed(work / "published.json")


def _refuse_foreign_files(out: Path, names: Iterable[str]) -> None:
    written = _own_files(out)
    for name in names:
        path = out / name
        in_the_way = [parent for parent in path.parents if parent.is_file()]
        if in_the_way or (os.path.lexists(path) and (name not in written or path.is_dir())):
            raise InputError(
                Message(
                    "{path} was not written by citywind. Move it, or choose another {--out}.",
                    path=[*in_the_way, path][0],
                )
            )
        if path.with_name(path.name + "-wal").exists():
            raise InputError(
                Message(
                    "{path} is open in a program such as QGIS, or was left so. Close it, or choose another {--out}.",
                    path=path,
                )
            )


def _refuse_other_commands(out: Path, command: str) -> None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        if read_json(out / SUMMARY)["command"] == command:
            return
    if _listed(out / SUMMARY):
        raise InputError(
            Message("{out} holds the results of another citywind command. Choose another {--out}.", out=out)
        )


def check_writable(out: Path, names: Iterable[str] = (), command: str | None = "run") -> None:
    """Raises an InputError unless `command` may write the files `names` into the folder."""
    if command:
        _refuse_other_commands(out, command)
    try:
        existing = next(folder for folder in (out, *out.absolute().parents) if os.path.lexists(folder))
        # Not tempfile, which on Windows retries a refusal almost for ever.
        (probe := existing / f"{WORK_FOLDER}-{uuid.uuid4().hex}").touch(exist_ok=False)
        probe.unlink()
        _refuse_foreign_files(out, names)
    except OSError as error:
        raise InputError(f"The folder {out} cannot be written: {error.strerror}. Choose another one.") from None


def _finish_publishing(out: Path) -> None:
    work = out / WORK_FOLDER
    if not (work / _JOURNAL).exists():
        return
    for name in sorted(_listed(work / _JOURNAL), key=lambda name: name == SUMMARY):
        if (work / "draft" / name).exists():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (work / "draft" / name).replace(out / name)
    for name in _listed(work / _JOURNAL, "obsolete"):
        (out / name).unlink(missing_ok=True)
        if (out / name).parent != out:
            with suppress(OSError):  # a folder that still holds anything stays
                (out / name).parent.rmdir()
    (work / _JOURNAL).replace(work / "published.json")


def settle(out: Path) -> None:
    """Make the folder whole, if a run was killed while it was renaming its files."""
    if (out / WORK_FOLDER / _JOURNAL).exists():
        with suppress(Timeout), FileLock(out / WORK_FOLDER / "lock", timeout=5):
            _finish_publishing(out)


@dataclass(frozen=True)
class Draft:
    out: Path
    folder: Path
    scratch: Path
    command: str

    def path(self, name: str) -> Path:
        """Where to write the file that will have this name in the results."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def link(self, source: Path, name: str) -> None:
        """Adds an existing file, without copying it where the disk allows."""
        link_or_copy(source, self.path(name))

    def publish(self, summary: dict[str, Any]) -> None:
        """Writes summary.json, and moves every file of the draft into place."""
        names = sorted(path.relative_to(self.folder).as_posix() for path in self.folder.rglob("*") if path.is_file())
        names.append(SUMMARY)
        _refuse_foreign_files(self.out, names)
        versions = {"format_version": FORMAT_VERSION, "version": __version__, "command": self.command}
        write_json(self.path(SUMMARY), versions | summary | {"files": names})
        journal = {"files": names, "obsolete": sorted(_own_files(self.out) - set(names))}
        write_json(self.out / WORK_FOLDER / _JOURNAL, journal)
        try:
            _finish_publishing(self.out)
        except KeyboardInterrupt:
            _finish_publishing(self.out)
            raise


def _explained(error: Exception, out: Path) -> Exception:
    # GDAL and SQLite report a full disk in their own words, so the disk itself is asked.
    if (
        getattr(error, "errno", None) in _NO_ROOM
        or shutil.disk_usage(out).free < _NEARLY_FULL
        or "disk is full" in str(error)
    ):
        return RunError(f"The disk is full, so {out} was not updated. Free some space and run again: nothing is lost.")
    if isinstance(error, OSError):
        return RunError(
            f"{out} could not be updated: {error}. If another program has its files open, close them and run again."
        )
    return error


@contextmanager
def atomic_write(out: Path, command: str = "run") -> Iterator[Draft]:
    """Holds the folder's lock, which the system releases if the process dies."""
    out = out.expanduser().absolute()
    check_writable(out, command=command)
    work = out / WORK_FOLDER
    draft = Draft(out, work / "draft", work / "scratch", command)
    lock = FileLock(work / "lock", timeout=0)

    def tidy() -> None:
        shutil.rmtree(draft.scratch, ignore_errors=True)
        if not (work / _JOURNAL).exists():
            shutil.rmtree(draft.folder, ignore_errors=True)

    try:
        work.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(
            Message("Another run is writing to {out}. Wait for it, or choose another {--out}.", out=out)
        ) from None
    except OSError as error:
        raise InputError(f"The folder {out} cannot be written: {error.strerror}. Choose another one.") from None
    try:
        _finish_publishing(out)
        tidy()
        draft.folder.mkdir()
        draft.scratch.mkdir()
        yield draft
    except (InputError, RunError, Cancelled):
        raise
    except Exception as error:
        explained = _explained(error, out)
        if explained is error:
            raise
        raise explained from error
    finally:
        tidy()
        lock.release()
