import os
import runpy
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def need():
    """Skip a test for want of something, except in CI, which must have everything."""

    def check(present, what):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")

    return check


@pytest.fixture(scope="session")
def shared(need):
    """The folder of real roads, layers and instances."""
    folder = Path(os.environ.get("GISPLAN_TEST_DATA", Path(__file__).parents[2] / "shared"))
    need((folder / "check_plan.py").exists(), "the test data: set GISPLAN_TEST_DATA")
    return folder.resolve()


@pytest.fixture(scope="session")
def check_plan(shared):
    """The independent checker: takes an instance and a plan as dicts, returns the cost."""
    return runpy.run_path(str(shared / "check_plan.py"))["check"]
