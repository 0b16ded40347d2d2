"""What GDAL may do with the network: nothing for a local file, and careful reading for a URL."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from citywind.inputs.remote.buckets import bucket_options
from citywind.inputs.remote.web import SLOWEST, TIMEOUT, USER_AGENT

OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    # Its other requests fail before they connect, as no such kind of proxy exists.
    "GDAL_HTTP_PROXY": "none://offline",
    "GDAL_HTTPS_PROXY": "none://offline",
    "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",  # or it would leave an index beside the user's data
    "GML_DOWNLOAD_SCHEMA": "NO",
}
_lock = threading.Lock()
_readers = 0
_users_own: dict[str, Any] = {}
_hosts_without_head: set[str] = set()


def avoid_head(url: str) -> None:
    """Stops GDAL from sending HEAD to this server. Some refuse it for signed links, but elsewhere it saves a
    download.
    """
    _hosts_without_head.add(urlsplit(url).netloc)


def online(url: str) -> dict[str, str]:
    """GDAL's options for reading a URL."""
    return bucket_options(url) | {
        "CPL_VSIL_CURL_USE_HEAD": "NO" if urlsplit(url).netloc in _hosts_without_head else "YES",
        "GDAL_HTTP_USERAGENT": USER_AGENT,
        "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
        "CPL_VSIL_CURL_NON_CACHED": "/vsicurl/:/vsis3/",  # or it would remember a failure, and a file's old bytes
        "GDAL_HTTP_MAX_RETRY": "3",
        "GDAL_HTTP_RETRY_DELAY": "0.25",
        "GDAL_HTTP_LOW_SPEED_TIME": str(TIMEOUT),
        "GDAL_HTTP_LOW_SPEED_LIMIT": str(SLOWEST // 10),
        "GDAL_HTTP_CONNECTTIMEOUT": str(TIMEOUT),
    }


@contextmanager
def vectors_offline() -> Iterator[None]:
    """Keeps pyogrio offline. Its options hold for the whole process, so the last reader restores the user's."""
    import pyogrio

    global _readers
    with _lock:
        if not _readers:
            _users_own.update({name: pyogrio.get_gdal_config_option(name) for name in OFFLINE})
            pyogrio.set_gdal_config_options(OFFLINE)
        _readers += 1
    try:
        yield
    finally:
        with _lock:
            _readers -= 1
            if not _readers:
                pyogrio.set_gdal_config_options(_users_own)
