"""Compiling on a second core, in the first run after installing. Numba compiles one loop at a time in a process."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from citywind.models.table import model_class
from citywind.settings.run import Settings
from citywind.tasks import usable_cores


@contextmanager
def compiling_ahead(settings: Settings) -> Iterator[None]:
    """Has another process compile the loops for roofs, while this one compiles and runs the earlier stages.

    Whatever that process leaves undone is compiled here as usual, so its failure costs only time.
    """
    rehearsal = model_class(settings.model).rehearsal
    has_a_free_core = (settings.workers or usable_cores()) > 1 and not settings.scheduler
    is_plain_python = Path(sys.executable or "").name.lower().startswith("python")
    can_help = rehearsal and settings.only != "maps" and has_a_free_core and is_plain_python
    if not can_help or not import_module(rehearsal).is_needed():
        yield
        return
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-P", "-m", rehearsal], stdin=quiet, stdout=quiet, stderr=quiet) as helper:
        try:
            yield
        finally:
            helper.kill()
