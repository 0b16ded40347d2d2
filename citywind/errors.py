"""The two errors that citywind explains to its user."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file or setting cannot be used. The message names it, the cause and the cure."""


class RunError(RuntimeError):
    """The inputs were good, but the work could not be finished. Earlier results are whole."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."
