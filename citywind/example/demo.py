"""The demo: a made-up town, mapped."""

import shutil
from pathlib import Path

from citywind.disk import WORK_FOLDER
from citywind.example.town import make_town
from citywind.outputs.folder import check_writable
from citywind.pipeline import run
from citywind.progress import Listener
from citywind.results.results import Results


def demo(out: str | Path = "citywind-demo", *, progress: bool | Listener = True) -> Results:
    """Build a small made-up town, unless it is there already, and map it.

    Parameters
    ----------
    out
        The results folder. The town goes in `town` inside it.
    progress
        Whether to show progress bars on a terminal or in a notebook. Or else a function, which is called with the
        name of the stage, the steps done and their total. It can stop the work by raising `Cancelled`.

    Returns
    -------
    The `Results`.

    Examples
    --------
    >>> demo("another-demo").settings.wind
    5.0
    """
    out = Path(out).expanduser()
    town = out / "town"
    unfinished = out / WORK_FOLDER / "town"
    if not (town / "city.toml").exists():
        check_writable(out, ["town"])
        shutil.rmtree(unfinished, ignore_errors=True)
        make_town(unfinished)
        unfinished.rename(town)
    return run(town / "city.toml", out=out, progress=progress)
