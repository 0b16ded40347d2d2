"""The files that a file refers to, and what changes when any of them does."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urljoin
from xml.etree import ElementTree

from citywind.errors import InputError
from citywind.inputs.files import File, named_files, split_layer
from citywind.inputs.remote.ranges import Version, is_s3, is_url, version_of
from citywind.inputs.remote.retries import RefusedError

_SIDECARS = (".prj", ".tfw", ".tifw", ".wld", ".hdr", ".dbf", ".shx", ".cpg", ".gfs", ".xsd")
_APPENDED_SIDECARS = (".aux.xml", ".msk", "-wal")
_SERVICE = re.compile(
    rb"<(GDAL_WMS|GDAL_WMTS|WCS_GDAL|WMS_Capabilities|WMT_MS_Capabilities|TileMap|Capabilities|OGRVRTDataSource"
    rb"|OGRWFSDataSource|(\w+:)?WFS_Capabilities|GDALTileIndexDataset|MRF_META)\b|\"stac_version\""
)
_SNIFFED = 4096  # bytes
_AT_A_TIME = 8  # requests


def _sources(file: File) -> list[tuple[str, bool]]:
    """The names in a VRT, and whether each is relative to it."""
    try:
        with file.open() as stream:
            elements = list(ElementTree.fromstring(stream.read()).iter())
    except ElementTree.ParseError:
        return []  # the raster reader says what is wrong with it
    named = (element for element in elements if element.tag.lower() in ("sourcefilename", "sourcedataset"))
    return [(element.text.strip(), element.get("relativeToVRT") == "1") for element in named if element.text]


def local_sources(file: File) -> list[Path]:
    """What a local VRT is made of. A file that stands for anything but local files is refused."""
    start = file.start(_SNIFFED)
    found = []
    if _SERVICE.search(start) and start.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] in (b"<", b"{"):
        raise InputError(f"{file} holds no data, but points at other files or a web service. Save the layer itself.")
    for text, is_relative in _sources(file) if b"<VRTDataset" in start else []:
        name = re.sub(r"^/vsizip/\{?(.*?\.zip).*", r"\1", text)
        named = file.path.parent / name if is_relative else Path(name)
        if file.members and is_relative and not re.search("://|/vsi", text):
            continue
        if "://" in text or not named.exists():
            cure = (
                "Give the URLs themselves, in a text file." if re.search("://|/vsis3", text) else "Build the VRT again."
            )
            raise InputError(f"{file} refers to {text}, which is not a local file. {cure}")
        found.append(named.resolve())
    return found


def remote_sources(file: File) -> list[str]:
    """The URLs of the tiles in a remote VRT. Any other file has none."""
    urls = []
    for text, is_relative in _sources(file) if file.has_suffix(".vrt") else []:
        url = re.sub("^/vsis3/", "s3://", text.removeprefix("/vsicurl/"))
        if is_relative and not is_url(url):
            url = file.url.rpartition("/")[0] + "/" + text if is_s3(file.url) else urljoin(file.url, text)
        if not is_url(url):
            raise InputError(f"{file} refers to {text}, which is not a URL. Download it with its tiles.")
        urls.append(url)
    return list(dict.fromkeys(urls))


def _with_companions(path: Path, seen: set[Path]) -> None:
    if path in seen or not path.is_file():
        return
    seen.add(path)
    sidecars = [path.with_suffix(spelling) for suffix in _SIDECARS for spelling in (suffix, suffix.upper())]
    sidecars += [path.with_name(path.name + ending) for ending in _APPENDED_SIDECARS]
    seen.update(sidecar for sidecar in sidecars if sidecar.is_file())
    for source in local_sources(File(path)):
        _with_companions(source, seen)


def _version_of_part(url: str) -> Version:
    """The version of one tile of a VRT. A tile that is gone is no error until it is read."""
    try:
        return version_of(url)
    except RefusedError:
        return Version(0, "unreadable")


def fingerprint(source: str, suffixes: tuple[str, ...], run_id: str) -> list[tuple[Any, ...]]:
    """What changes when any file that `find_files` would take does, found without reading the data."""
    paths: set[Path] = set()
    found = named_files(split_layer(source)[0], suffixes)
    for file in found:
        if not file.url and (len(found) == 1 or file.has_suffix(*suffixes, ".zip")):
            _with_companions(file.path.absolute(), paths)
    urls = [file.url for file in found if file.url]
    parts = [url for file in found if file.url for url in remote_sources(file)]
    with ThreadPoolExecutor(_AT_A_TIME) as pool:
        versions = [*pool.map(version_of, urls), *pool.map(_version_of_part, parts)]
    return [
        # The change time catches a file that was replaced by a copy with its size and date.
        *((str(path), (stat := path.stat()).st_size, stat.st_mtime_ns, stat.st_ctime_ns) for path in sorted(paths)),
        *((url, size, tag or run_id) for url, (size, tag) in zip(urls + parts, versions, strict=True)),
    ]
