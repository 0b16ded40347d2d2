"""One HTTP request, by way of `requests`, which follows redirects and keeps a password only on its own host."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import quote

from citywind.errors import RunError
from citywind.progress import stop_if_cancelled
from citywind.version import __version__

if TYPE_CHECKING:
    import requests

TIMEOUT = 60  # s without an answer
SLOWEST = 1000  # bytes a second, below which a reply is given up
GRACE = 20  # s before its speed is judged
_PIECE = 8192  # bytes
USER_AGENT = f"citywind/{__version__} (maps of urban wind)"
_threads = threading.local()


def escaped(url: str) -> str:
    """With spaces and letters beyond ASCII percent-encoded. What is already encoded stays so."""
    return quote(url, safe="%/:=&?~#+!$,;'@()*[]")


class Reply(NamedTuple):
    """`answer` has the status and the headers."""

    answer: "requests.Response"
    content: bytes


class _Transfer(threading.Thread):
    """One request in a thread of its own, so that its caller can stop waiting for it."""

    def __init__(
        self, ask: "Callable[[], requests.Response]", is_wanted: "Callable[[requests.Response], bool]"
    ) -> None:
        super().__init__(daemon=True)
        self.ask = ask
        self.is_wanted = is_wanted
        self.answer: requests.Response | None = None
        self.content = bytearray()
        self.error: Exception | None = None
        self.deadline = time.monotonic() + TIMEOUT + GRACE

    def run(self) -> None:
        try:
            with self.ask() as self.answer:
                self.deadline = time.monotonic() + GRACE
                for piece in self.answer.iter_content(_PIECE) if self.is_wanted(self.answer) else ():
                    if time.monotonic() > self.deadline:
                        raise TimeoutError("the server is too slow")
                    self.content += piece
                    self.deadline = min(self.deadline + len(piece) / SLOWEST, time.monotonic() + TIMEOUT + GRACE)
        except Exception as error:
            self.error = error


def request(method: str, url: str, is_wanted: "Callable[[requests.Response], bool]" = bool, **options: Any) -> Reply:
    """The reply, whatever its status. Its body is read only if it `is_wanted`, which by default an error's is not."""
    import requests  # late, as most runs use no network

    # A transfer that is abandoned keeps its session, so this is put back only at the end.
    session = vars(_threads).pop("session", None) or requests.Session()
    session.headers["User-Agent"] = USER_AGENT
    transfer = _Transfer(
        partial(session.request, method, escaped(url), timeout=TIMEOUT, stream=True, **options), is_wanted
    )
    transfer.start()
    while transfer.is_alive():
        transfer.join(0.1)
        stop_if_cancelled()
        if time.monotonic() > transfer.deadline and transfer.is_alive():
            raise RunError(f"{url} comes at under {SLOWEST:,} bytes a second, so it was given up.", "Run again later.")
    _threads.session = session
    if transfer.error:
        raise transfer.error
    assert transfer.answer is not None
    return Reply(transfer.answer, bytes(transfer.content))
