import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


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
