"""The demo: a made-up town, mapped."""

import shutil
from pathlib import Path

from citywind.city.pipeline import run
from citywind.city.synthetic import make_town
from citywind.outputs.folder import check_writable
from citywind.outputs.results import Results
from citywind.storage import WORK_FOLDER


def demo(out: str | Path = "citywind-demo", *, progress: bool = True) -> Results:
    """Build a small town in the folder `town` inside `out`, unless it is there already, and map it."""
    out = Path(out).expanduser()
    town, unfinished = out / "town", out / WORK_FOLDER / "town"
    if not (town / "city.toml").exists():
        check_writable(out, ["town"])
        shutil.rmtree(unfinished, ignore_errors=True)
        make_town(unfinished)
        unfinished.rename(town)
    return run(town / "city.toml", out=out, progress=progress)
