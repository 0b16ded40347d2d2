"""Telling a passing fault from a lasting one, and trying again."""

import re
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import TypeVar
from urllib.parse import urlsplit

from citywind.errors import InputError, RunError
from citywind.progress import pause_unless_cancelled

PAUSES = (0.25, 1, 4, 10)  # s
_LONGEST_PAUSE = 60  # s, whatever a server asks for
_PASSING = (408, 429, 500, 502, 503, 504)
_CURES = {401: "Check the password.", 403: "Check that it is public, or that its signed link has not expired."}
Result = TypeVar("Result")


class RefusedError(InputError):
    """The server has no such file, or will not give it."""

    def __init__(self, message: str, status: int = 0) -> None:
        super().__init__(message)
        self.status = status


def _asked_pause(retry_after: str) -> float:
    """The header gives either seconds or a date."""
    try:
        return (
            float(retry_after)
            if retry_after.isdigit()
            else parsedate_to_datetime(retry_after).timestamp() - time.time()
        )
    except ValueError:
        return 0.0


def _cause(error: Exception, url: str) -> str:
    """The innermost reason, without the URL's query, which libraries quote in many forms."""
    while isinstance(inner := error.__cause__ or error.__context__, Exception) and not error.__suppress_context__:
        error = inner
    return without_query(str(error), url) or type(error).__name__


def without_query(text: str, url: str) -> str:
    """The text without the URL's query, which may be a token."""
    query = urlsplit(url).query
    return re.sub(rf"\?{re.escape(query[:3])}[^\s,'\"]*", "", text) if query else text


def retried(url: str, attempt: Callable[[], Result], also_passing: tuple[int, ...] = ()) -> Result:
    """What `attempt` returns. It is tried again after a passing fault, and `url` is named in any error.

    `also_passing` has any more statuses that this server gives for no lasting reason.
    """
    import requests

    for pause in (*PAUSES, None):
        try:
            return attempt()
        except requests.HTTPError as error:
            assert error.response is not None
            status = error.response.status_code
            asked = _asked_pause(error.response.headers.get("Retry-After", ""))
            cause = f"the server answers {status} {error.response.reason}"
            if status not in _PASSING + also_passing:
                raise RefusedError(
                    f"{url} cannot be read: {cause}. {_CURES.get(status, 'Check the URL.')}", status
                ) from None
            pause = pause and min(max(pause, asked), _LONGEST_PAUSE)
        except (FileNotFoundError, requests.exceptions.InvalidURL, requests.TooManyRedirects):
            raise RefusedError(f"{url} does not exist. Check the URL.", 404) from None
        except OSError as error:
            cause = _cause(error, url)
            if "CERTIFICATE_VERIFY_FAILED" in str(error) or "ACCESS_DENIED" in cause:
                raise InputError(f"{url} cannot be read: {cause}. Check the URL, and your access to it.") from None
        pause_unless_cancelled(pause or 0)
    raise RunError(
        f"{url} could not be read in {len(PAUSES) + 1} tries: {cause}.", "Run again: finished tiles are kept."
    )
