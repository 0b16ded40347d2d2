"""A remote file as a stream that fetches only what is read, for the readers of Parquet and of points."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

from citywind.errors import InputError, RunError
from citywind.inputs.remote.buckets import in_bucket
from citywind.inputs.remote.retries import retried
from citywind.inputs.remote.web import request

_LEAST_READ = 2**14  # bytes


class Version(NamedTuple):
    size: int
    tag: str  # empty if the server does not say when the file changes


def is_url(source: str) -> bool:
    """Whether it starts with http://, https:// or s3://."""
    return source.lower().startswith(("http://", "https://", "s3://"))


def is_s3(url: str) -> bool:
    """Whether it starts with s3://."""
    return url.lower().startswith("s3://")


def _over_http(url: str, start: int, stop: int) -> tuple[bytes, Version]:
    headers = {"Range": f"bytes={start}-{stop - 1}", "Accept-Encoding": "identity"}
    answer, content = request("GET", url, lambda answer: answer.status_code == 206, headers=headers)
    answer.raise_for_status()
    sent = re.fullmatch(rf"bytes {start}-(\d+)/(\d+)", answer.headers.get("Content-Range", ""))
    if answer.status_code != 206 or not sent:
        raise InputError(f"The server of {url} does not send parts of a file. Download it, and give the copy.")
    if len(content) != min(stop, int(sent[2])) - start:
        raise ConnectionError("the answer was cut short")
    return content, Version(int(sent[2]), answer.headers.get("ETag") or answer.headers.get("Last-Modified", ""))


def _in_bucket(url: str, start: int, stop: int) -> tuple[bytes, Version]:
    system, path = in_bucket(url)
    with system.open_input_file(path) as file:
        about = file.metadata()
        version = Version(file.size(), (about.get("ETag") or about.get("Last-Modified", b"")).decode())
        return file.read_at(stop - start, start) if start < min(stop, version.size) else b"", version


def version_of(url: str) -> Version:
    """Asks the server for a file's size in bytes, and for what changes when the file does."""
    return retried(url, lambda: _in_bucket(url, 0, 0) if is_s3(url) else _over_http(url, 0, 1))[1]


class _Ranges(io.RawIOBase):
    def __init__(self, url: str) -> None:
        self.url = url
        self.version = version_of(url)
        self.position = 0
        self.failure: Exception | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self.position = offset + (0, self.position, self.version.size)[whence]
        return self.position

    def _fetch(self, start: int, stop: int) -> bytes:
        content, version = (_in_bucket if is_s3(self.url) else _over_http)(self.url, start, stop)
        if version != self.version:
            raise RunError(f"{self.url} changed while it was being read. Run again.")
        return content

    def readall(self) -> bytes:
        return self.read(max(self.version.size - self.position, 0)) or b""

    def readinto(self, buffer: Any) -> int:
        start, stop = self.position, min(self.position + len(buffer), self.version.size)
        if start >= stop:
            return 0
        try:
            buffer[: stop - start] = retried(self.url, lambda: self._fetch(start, stop))
        except (InputError, RunError) as error:
            self.failure = error
            raise
        self.position = stop
        return stop - start


@contextmanager
def remote_stream(url: str) -> Iterator[IO[bytes]]:
    """The remote file as a stream. A failed read is raised again, even if a library hid or reworded it."""
    ranges = _Ranges(url)
    try:
        yield io.BufferedReader(ranges, _LEAST_READ)
    finally:
        if ranges.failure:
            raise ranges.failure from None
