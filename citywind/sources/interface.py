"""What every source of data is. To add one, subclass `Source` in a module of its own, and list it in `table.py`."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from citywind.disk import WORK_FOLDER
from citywind.errors import InputError, RunError
from citywind.inputs.remote.retries import retried
from citywind.inputs.remote.web import request
from citywind.notices.codes import Code
from citywind.notices.notes import Notes
from citywind.progress import Progress
from citywind.settings.download import DownloadOptions
from citywind.sources.place import Place

_FEW_MISSING = 4  # one piece in this many
_OUT_OF_SERVICE = 3  # pieces that fail before any has come
Piece = TypeVar("Piece")
Item = TypeVar("Item")
Found = dict[str, Any]
"""Settings of `run`, with files as paths. `airport` and `reanalysis` are the two records of the wind."""


class BadReplyError(ConnectionError):
    """A reply that is not what was asked for, whatever its status says. It is asked for again."""


@dataclass
class Job:
    """One download. `found` holds what earlier sources gave."""

    place: Place
    options: DownloadOptions
    folder: Path
    years: range
    progress: Progress
    notes: Notes = field(default_factory=Notes)
    found: Found = field(default_factory=dict)

    def path(self, name: str) -> Path:
        """The path of a file in the download. A source writes it whole or not at all, and skips it if it is there."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def work(self, name: str) -> Path:
        """The path of a file that is kept only so that the download can resume."""
        return self.path(f"{WORK_FOLDER}/{name}")

    def each(self, title: str, items: Sequence[Item]) -> Iterator[Item]:
        """The items, as a stage whose progress is reported."""
        return self.progress.each(title, items)


class Source(ABC):
    """One publisher's service, for one layer."""

    name: ClassVar[str]
    layer: ClassVar[str]  # what it gives, in a word or two
    title: ClassVar[str]
    addresses: ClassVar[dict[str, str]]  # by the names that --address takes
    licence: ClassVar[str]
    credit: ClassVar[str]
    by_hand: ClassVar[str]  # how to get the layer if the service fails
    terms: ClassVar[Code | None] = None  # that the user must be shown
    builds_on: ClassVar[str | None] = None  # a setting that an earlier source must have found
    pause: ClassVar[float] = 0.1  # s between requests, which are made one at a time
    passing_statuses: ClassVar[tuple[int, ...]] = ()  # with which it refuses some valid requests
    sample: ClassVar[str] = "York, GB"  # a town at which to try it

    def __init__(self, job: Job) -> None:
        self.job = job
        self.place = job.place
        self._last_asked = 0.0

    def is_needed(self) -> bool:
        """Whether it covers the place, and gives what the job has not yet found."""
        return True

    @abstractmethod
    def megabytes(self) -> float:
        """Roughly what it will send. This uses no network."""

    @abstractmethod
    def fetch(self) -> Found:
        """Writes its files. It raises an InputError or a RunError if the service fails."""

    def expected(self) -> Found:
        """The keys that it will find, as far as they decide whether a later source is needed."""
        return {}

    def url(self, path: str = "", address: str | None = None) -> str:
        """A URL under one of the source's addresses, which is by default its first."""
        address = address or self.name
        return (self.job.options.address or {}).get(address, self.addresses[address]).rstrip("/") + path

    def each_piece(self, pieces: Sequence[Piece], fetch: Callable[[Piece], Item]) -> dict[Piece, Item]:
        """What `fetch` gives for each tile or year. Those that fail are tried again at the end.

        A few may stay missing, with a warning. If more do, the last one's error is raised.
        """
        found: dict[Piece, Item] = {}
        allowed = max(len(pieces) // _FEW_MISSING, int(len(pieces) > 2))
        missing = list(pieces)
        for title in self.title, f"{self.title}, again":
            errors = []
            for piece in self.job.each(title, missing):
                try:
                    found[piece] = fetch(piece)
                except (InputError, RunError) as error:
                    errors.append(error)
                    if not found and len(errors) == _OUT_OF_SERVICE:
                        raise
            if not (missing := [piece for piece in pieces if piece not in found]):
                return found
        if len(missing) > allowed:
            raise errors[-1]
        problem = str(errors[-1].problem)
        self.job.notes.warn(
            Code.PIECES_MISSING, missing=len(missing), count=len(pieces), source=self.title, problem=problem
        )
        return found

    def get(self, url: str, read: Callable[[bytes], Item], posted: object = None) -> Item:
        """What `read` makes of the reply. If it cannot, or the reply is cut off, the service is asked again.

        With something `posted`, the request is a POST of that as JSON.
        """

        def ask() -> Item:
            time.sleep(max(self._last_asked + self.pause - time.monotonic(), 0))
            try:
                answer, content = request("POST" if posted else "GET", url, json=posted)
                answer.raise_for_status()
            finally:
                self._last_asked = time.monotonic()
            try:
                return read(content)
            except (ValueError, KeyError, TypeError, SyntaxError) as error:
                is_text = content[:200].isascii()
                said = " ".join(content[:300].decode(errors="replace").split()) if is_text else str(error)
                raise BadReplyError(f"its reply is not the data that were asked for ({said})") from None

        return retried(url, ask, self.passing_statuses)
