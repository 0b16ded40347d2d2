"""From what the user pointed at (a file, a folder, a glob, a zip, a URL or a list) to the files in it."""

import glob
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from urllib.parse import unquote, urlsplit

from citywind.disk import WORK_FOLDER
from citywind.errors import InputError, redacted, suggestion
from citywind.inputs.remote.buckets import matching_objects
from citywind.inputs.remote.ranges import is_s3, is_url, remote_stream
from citywind.inputs.remote.retries import retried
from citywind.inputs.remote.web import escaped

MOST_EXPANDED_BYTES = 500e9
MOST_ZIP_MEMBERS = 200_000
MOST_ZIP_RATIO = 500  # of a zip that expands past 1 GB; real tiles reach about 10
RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".vrt", ".img", ".bil", ".flt", ".xyz")
VECTOR_SUFFIXES = (
    ".gpkg",
    ".shp",
    ".geojson",
    ".json",
    ".fgb",
    ".parquet",
    ".geoparquet",
    ".gml",
    ".gz",
    ".sqlite",
    ".jsonl",
    ".geojsonl",
    ".csv",
)
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
TABLE_SUFFIXES = (".csv", ".txt", ".tsv", *WORKBOOK_SUFFIXES)
POINT_SUFFIXES = (".las", ".laz")
_REMOTE_SUFFIXES = (".tif", ".tiff", ".vrt", ".las", ".laz", ".parquet", ".geoparquet")
_LISTS = (".txt", ".lst", ".urls")
_DEEPEST_ZIP = 2
_ALWAYS_UNPACKED = 1e9  # bytes
_URL = re.compile(r"[a-z][a-z0-9+]+://|/vsi(curl|s3|gs|az)", re.IGNORECASE)


@dataclass(frozen=True)
class File:
    """A file on disk, or a member of a zip in it, or of a zip in that."""

    path: Path
    members: tuple[str, ...] = ()
    encoding: str | None = None  # of its text, if the user said
    url: str = field(default="", repr=False)  # if so, `path` only names it
    sheet: str | None = None  # of a workbook, if the user said

    def __str__(self) -> str:
        return redacted(self.url) or "/".join([str(self.path), *self.members])

    @property
    def name(self) -> str:
        return PurePosixPath(self.members[-1]).name if self.members else self.path.name

    @property
    def gdal_path(self) -> str:
        if self.url:
            return f"/vsis3/{self.url[len('s3://') :]}" if is_s3(self.url) else f"/vsicurl/{escaped(self.url)}"
        path = str(self.path.absolute())
        for member in self.members:
            path = f"/vsizip/{{{path}}}/{member}"
        return f"/vsigzip/{path}" if self.name.lower().endswith(".gz") else path

    def has_suffix(self, *suffixes: str) -> bool:
        """Whether its name has one of the suffixes, with or without a last .gz."""
        name = self.name.lower()
        return name.endswith(suffixes) or name.removesuffix(".gz").endswith(suffixes)

    def start(self, count: int) -> bytes:
        """Its first `count` bytes, unpacked."""
        with self.open() as stream:
            return stream.read(count)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Its bytes as a stream that can seek, unpacked from any zip or gzip."""
        try:
            with ExitStack() as stack:
                stream: IO[bytes] = stack.enter_context(remote_stream(self.url) if self.url else self.path.open("rb"))
                for member in self.members:
                    stream = stack.enter_context(stack.enter_context(zipfile.ZipFile(stream)).open(member))
                is_gzip = stream.read(3) == b"\x1f\x8b\x08"
                stream.seek(0)
                yield stack.enter_context(io.BufferedReader(_Inflating(stream, self), 2**16)) if is_gzip else stream
        except PermissionError:
            raise InputError(f"{self} cannot be read: permission denied. Change its permissions.") from None
        except zipfile.BadZipFile as error:
            raise InputError(f"{self} is not a whole zip file ({error}). Download it again.") from None
        except (gzip.BadGzipFile, zlib.error, _CutShortError) as error:
            raise InputError(f"{self} is not a whole compressed file ({error}). Download it again.") from None
        except NotImplementedError as error:
            raise InputError(f"{self} cannot be unpacked here ({error}). Unzip it and give the folder.") from None


class _CutShortError(Exception):
    """A compressed file ends early. It is no EOFError, because libraries would catch that as their own."""


class _Inflating(io.RawIOBase):
    """A gzip stream that stops at the limits of a zip. Its true size is known only by reading it."""

    def __init__(self, packed: IO[bytes], file: File) -> None:
        self.packed = packed
        self.file = file
        self.plain = gzip.GzipFile(fileobj=packed)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        return self.plain.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        try:
            count = self.plain.readinto(buffer)
        except EOFError as error:
            raise _CutShortError(error) from None
        if _is_bomb(self.plain.tell(), self.packed.tell()):
            raise InputError(
                f"{self.file} expands past the limit of {MOST_EXPANDED_BYTES / 1e9:.0f} GB, or {MOST_ZIP_RATIO} times "
                "its size. If you trust it, unpack it first."
            )
        return count


def _is_bomb(expanded: int, packed: int) -> bool:
    return expanded > min(MOST_EXPANDED_BYTES, max(_ALWAYS_UNPACKED, MOST_ZIP_RATIO * packed))


def require_within_limits(file: File) -> None:
    """Refuses a gzipped file that expands too far, before a library unpacks it."""
    if file.name.lower().endswith(".gz"):
        with file.open() as stream:
            while stream.read(2**22):
                pass


def _is_hidden(parts: tuple[str, ...]) -> bool:
    return any(part.startswith((".", "~$")) or part == "__MACOSX" for part in parts)


def _in_folder(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if _is_hidden((path.name,)):
            continue
        if not path.is_dir():
            yield path
        elif not (path / WORK_FOLDER).is_dir():  # a results folder is not an input
            yield from _in_folder(path)


def _on_disk(source: str) -> list[Path]:
    if _URL.match(source):
        raise InputError(
            f"{source} is a URL, and only GeoTIFF, VRT, LAZ and GeoParquet are read from one, by http(s) or s3. "
            "Download it first."
        )
    path = Path(source).expanduser()
    matches = [path] if path.exists() else [Path(match) for match in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
    if not matches:
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggestion(path.name, beside)
        raise InputError(f"{source} does not exist. {hint if hint.startswith('Did') else 'Check the path.'}")
    return [file for match in matches for file in (_in_folder(match) if match.is_dir() else [match])]


def remote_file(url: str) -> File:
    """The file at a URL, named by the last part of its path."""
    return File(Path(unquote(urlsplit(url).path)), url=url)


def _listed(source: str, suffixes: tuple[str, ...]) -> list[str]:
    """The lines of a text file of URLs and paths, or else `source` itself."""
    path = Path(source).expanduser()
    if is_url(source) or not ({*suffixes} & {*_REMOTE_SUFFIXES} and path.suffix.lower() in _LISTS and path.is_file()):
        return [source]
    start = File(path).start(2000)
    encoding = "utf-16" if start[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"

    def entries(content: bytes) -> list[str]:
        lines = (line.strip().strip('"') for line in content.decode(encoding, "replace").splitlines())
        return [line for line in lines if line and not line.startswith("#")]

    first = next(iter(entries(start)), "")
    if not (_URL.match(first) or first.lower().endswith((*suffixes, ".zip"))):
        return [source]  # such as an ASCII grid
    return [line if _URL.match(line) else str(path.parent / line) for line in dict.fromkeys(entries(path.read_bytes()))]


def named_files(source: str, suffixes: tuple[str, ...]) -> list[File]:
    """What `source` names, with zips still whole."""
    readable = tuple({*suffixes} & {*_REMOTE_SUFFIXES})
    files = []
    for entry in _listed(source, suffixes):
        if readable and is_s3(entry) and ("*" in entry or not remote_file(entry).name.lower().endswith(readable)):
            found = map(remote_file, retried(entry, partial(matching_objects, entry)))
            files += [file for file in found if file.name.lower().endswith(readable)]
        elif is_url(entry) and remote_file(entry).name.lower().endswith(readable):
            files.append(remote_file(entry))
        else:
            files += map(File, _on_disk(entry))
    return files


def _unzipped(file: File) -> Iterator[File]:
    # The Climate Data Store delivers zips under the name that was asked for.
    if not (file.has_suffix(".zip") or (file.has_suffix(".nc") and file.start(4) == b"PK\x03\x04")):
        yield file
        return
    if len(file.members) == _DEEPEST_ZIP:
        raise InputError(f"{file} lies more than {_DEEPEST_ZIP} zips deep. Unzip the outer one.")
    with file.open() as stream, zipfile.ZipFile(stream) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    expanded = sum(entry.file_size for entry in entries)
    packed = sum(entry.compress_size for entry in entries)
    if len(entries) > MOST_ZIP_MEMBERS or _is_bomb(expanded, packed):
        raise InputError(
            f"{file} expands to {expanded / 1e9:,.1f} GB in {len(entries):,} files, past the limit of "
            f"{MOST_EXPANDED_BYTES / 1e9:.0f} GB, {MOST_ZIP_MEMBERS:,} files or {MOST_ZIP_RATIO} times its size. "
            "If you trust it, unzip it and give the folder."
        )
    for entry in sorted(entries, key=lambda entry: entry.filename):
        if entry.flag_bits & 1:
            raise InputError(f"{file} has a password. Unzip it and give the folder.")
        if not _is_hidden(PurePosixPath(entry.filename).parts):
            yield from _unzipped(File(file.path, (*file.members, entry.filename)))


def find_files(source: str, suffixes: tuple[str, ...], kind: str) -> list[File]:
    """The files of one kind in `source`. One that is named outright is taken whatever its suffix."""
    path, sheet = split_layer(source)
    if sheet and path.lower().endswith(WORKBOOK_SUFFIXES):
        return [File(Path(path).expanduser(), sheet=sheet)]
    files = [member for file in named_files(source, suffixes) for member in _unzipped(file)]
    if files == [File(Path(source).expanduser())]:
        return files
    wanted = [file for file in files if file.has_suffix(*suffixes)]
    if not wanted and len(files) == 1 and files[0].members:
        return files
    if not wanted:
        raise InputError(f"{source} holds no {kind} ({', '.join(suffixes)}). Point at the files or their folder.")
    return wanted


def split_layer(source: str) -> tuple[str, str | None]:
    """FILE#LAYER as its two parts."""
    path, mark, layer = source.rpartition("#")
    if (
        mark
        and not is_url(source)
        and Path(path).expanduser().exists()
        and not Path(source).expanduser().exists()
        and "*" not in layer
    ):
        return path, layer
    return source, None
