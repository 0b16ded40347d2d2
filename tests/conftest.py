import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import citywind
from citywind.cli.main import main, reuse_freed_memory

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Hundreds of tiny runs share each process, so it is tuned as the command tunes its own.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # idle threads sleep, and leave the cores to other tests
gc.set_threshold(100_000)
reuse_freed_memory()

ROOT = Path(__file__).parent.parent
QGIS_PYTHON = os.environ.get("CITYWIND_QGIS_PYTHON", "/usr/bin/python3")


def needs(present, what):
    """Skip where something is absent, except in CI."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("CITYWIND_TEST_DATA", ROOT.parent / "shared" / "data"))
    needs(folder.is_dir(), "the real data: see docs/contributing.md")
    return folder


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    needs(path, "Chromium on the PATH")
    return path


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The settings file of a small town from the public generator."""
    return citywind.make_town(tmp_path_factory.mktemp("town"), size=2000)


@pytest.fixture(scope="session")
def mapped(town, tmp_path_factory):
    return citywind.run(town, out=tmp_path_factory.mktemp("mapped"))


@pytest.fixture(autouse=True)
def without_charts(request, monkeypatch):
    """The report's charts take a third of a tiny run. So only shared runs and the tests of outputs draw them."""
    if not request.node.nodeid.startswith(("tests/outputs/", "tests/runs/test_real", "tests/runs/test_process")):
        monkeypatch.setattr("citywind.outputs.report.charts.report_charts", lambda *_: [])


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and gives its status, output and errors."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.fixture(scope="session")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    shutil.copytree(ROOT / "data", folder / "data")
    citywind.demo(folder / "citywind-demo")
    return folder


QUICK = (
    "physics/",
    "methods/",
    "cli/",
    "inputs/wind/test_wind",
    "inputs/wind/test_headers",
    "inputs/wind/test_real",
    "inputs/wind/test_sense",
    "inputs/test_units",
    "assessment/test_money",
    "results/test_wind_at",
    "outputs/gis/test_geopackage",
    "test_notices",
)
"""Where the tests are that `pytest -m quick` runs. None needs a notebook, a browser, QGIS or a cluster."""


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(QUICK):
            item.add_marker("quick")
