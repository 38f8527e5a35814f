import json
import os
import subprocess
from pathlib import Path
from zipfile import ZipFile

import pytest
from click.testing import CliRunner

from gisplan.cli import main
from tests.planner import town

PYTHON = "/usr/bin/python3"  # where Debian puts QGIS's bindings


@pytest.fixture(scope="session")
def has_qgis():
    probe = [PYTHON, "-I", "-c", "import qgis.core"]
    return Path(PYTHON).exists() and not subprocess.run(probe, capture_output=True).returncode


@pytest.fixture
def profile(has_qgis, need, request, tmp_path):
    """The environment of a QGIS that has only the plugin, in a folder that has the town's roads."""
    need(has_qgis, f"QGIS for {request.node.name}")
    written = CliRunner().invoke(main, ["qgis-plugin", "-o", str(tmp_path / "plugin.zip")])
    assert written.exit_code == 0
    with ZipFile(tmp_path / "plugin.zip") as archive:
        archive.extractall(tmp_path / "qgis/profiles/default/python/plugins")
    town.write_roads(tmp_path / "town.osm")
    kept = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    return kept | {
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "qgis"),
        "XDG_CONFIG_HOME": str(tmp_path / "config"),
    }


@pytest.fixture
def processing(profile, tmp_path):
    """Run an algorithm once for each dict of values, in one project; see `driver.py`."""

    def run(algorithm, *runs, **job):
        plugins = str(tmp_path / "qgis/profiles/default/python/plugins")
        job |= {"algorithm": algorithm, "runs": runs, "plugins": plugins}
        words = [PYTHON, "-I", Path(__file__).with_name("driver.py"), json.dumps(job, default=str)]
        done = subprocess.run(words, env=profile, cwd=tmp_path, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr.decode()
        return json.loads(done.stdout)

    return run


@pytest.fixture
def job(tmp_path):
    """The values for a short plan of ten targets in the town."""
    town.places(town.kerbside(10), ward=[1, 2] * 5).to_file(tmp_path / "targets.gpkg")
    return {
        "TARGETS": {"file": tmp_path / "targets.gpkg"},
        "ROADS": tmp_path / "town.osm",
        "OUTPUT": tmp_path / "round",
        "ITERATIONS": 500,
    }
