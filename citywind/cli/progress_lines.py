"""`--progress`: bars for people, or lines of JSON for another program."""

import json
import sys
from enum import StrEnum

from citywind.progress import Listener


class ProgressStyle(StrEnum):
    BARS = "bars"
    JSON = "json"
    NONE = "none"


def _json_lines() -> Listener:
    latest = None

    def print_line(stage: str, done: int, total: int) -> None:
        nonlocal latest
        line = json.dumps({"stage": stage, "done": done, "total": total})
        if line != latest:
            print(line, file=sys.stderr, flush=True)
        latest = line

    return print_line


def as_progress(style: ProgressStyle) -> bool | Listener:
    """The `progress` to give a command's function."""
    return _json_lines() if style is ProgressStyle.JSON else style is ProgressStyle.BARS
