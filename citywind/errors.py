"""The errors that citywind explains to its user."""

import difflib
import re
from collections.abc import Iterable

from citywind.messages import Message

_URL = re.compile(r"(?i)((?:https?|s3)://)(?:[^/\s]*@)?([^\s?]*)(?:\?\S*?(?=[.,:;)'\"]*(?:\s|$)))?")


def redacted(text: str) -> str:
    """The text without the password or the signed query of any URL in it."""
    return _URL.sub(r"\1\2", text)


class _Explained(Exception):
    """`problem` says what is wrong. `advice` may say how to go on, for a caller that has none of its own."""

    def __init__(self, problem: str | Message = "", advice: str = "") -> None:
        self.problem = problem
        whole = Message("{problem} {advice}" if advice else "{problem}", problem=problem, advice=advice)
        self.with_flags = redacted(whole.with_flags)
        super().__init__(redacted(whole.with_keywords))


class InputError(_Explained, ValueError):
    """A file or setting cannot be used. The message names it, the cause and the cure."""


class RunError(_Explained, RuntimeError):
    """The inputs were good, but the work could not be finished. Earlier results are whole."""


class Cancelled(Exception):
    """Raise it from a `progress` function to stop the work. Earlier results stay whole, and the same call resumes."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."
