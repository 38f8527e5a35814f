import json

import pytest
from click.testing import CliRunner

from gisplan.cli import main
from tests.planner import town


@pytest.fixture
def gisplan(tmp_path, monkeypatch):
    """Run a command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)

    return run


@pytest.fixture
def plan(gisplan, tmp_path):
    """Run `gisplan plan` on the town, whose ten targets are in targets.geojson."""
    town.write_roads(tmp_path / "town.osm")
    town.places(town.kerbside(10)).to_file(tmp_path / "targets.geojson")

    def run(*flags, targets="targets.geojson"):
        return gisplan("plan", targets, "--roads", "town.osm", "--iterations", 1000, *flags)

    return run


@pytest.fixture
def instance(tmp_path):
    """Write in.json: six targets, and whatever else is given."""

    def write(**keys):
        content = {"xy_km": [[0, 0], [1, 0], [2, 0], [2, 2], [1, 3], [0, 2], [4, 1]]} | keys
        (tmp_path / "in.json").write_text(json.dumps(content))
        return content

    return write
