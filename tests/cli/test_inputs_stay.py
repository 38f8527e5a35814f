"""No command replaces one of its own inputs."""

from dataclasses import fields
from pathlib import Path

import pytest

from gisplan.planning.options import Options
from tests.planner import town

FILE_OPTIONS = [each.name for each in fields(Options) if each.metadata.get("kind") is Path]
SOFT = pytest.param("soft", marks=pytest.mark.posix("makes a symbolic link"))
QUICK = ("--seeds", 1, "--iterations", 50, "--workers", 1)


@pytest.mark.parametrize("output", ["in.json", SOFT, "hard", "absent/../in.json"])
def test_an_input_is_recognised_under_any_name(gisplan, instance, tmp_path, output):
    instance()
    if output == "soft":
        (tmp_path / "soft").symlink_to(tmp_path / "in.json")
    (tmp_path / "hard").hardlink_to(tmp_path / "in.json")
    assert "would overwrite the input" in gisplan("solve", "in.json", "-o", output).stderr


@pytest.mark.parametrize("name", [*FILE_OPTIONS, "config"])
def test_every_option_that_names_a_file_is_guarded(plan, tmp_path, name):
    (tmp_path / "map.html").write_text("drones = 1")
    result = plan("-o", ".", f"--{name.replace('_', '-')}", "map.html")
    assert "would overwrite the input" in result.stderr


def test_a_study_does_not_write_its_curves_over_its_input(gisplan, tmp_path):
    town.write_roads(tmp_path / "town.osm")
    points = town.places(town.kerbside(4)).to_crs(4326).get_coordinates()
    (tmp_path / "s").mkdir()
    points.to_csv(source := tmp_path / "s/convergence.csv", index=False)
    before = source.read_bytes()
    result = gisplan("compare", "s/convergence.csv", "--roads", "town.osm", *QUICK, "-o", "s")
    assert (result.exit_code, source.read_bytes()) == (2, before)
    assert "would overwrite the input" in result.stderr


@pytest.mark.parametrize(
    "words",
    [["compare"], ["sweep", "--vary", "hour_cost=0,1"], ["experiments", "--instances", 1]],
    ids=lambda words: words[0],
)
def test_every_file_that_a_study_writes_is_guarded(gisplan, instance, tmp_path, words):
    instance()
    assert gisplan(*words, "in.json", *QUICK, "-o", "first").exit_code == 0
    for written in (tmp_path / "first").iterdir():
        (folder := tmp_path / written.stem / written.suffix[1:]).mkdir(parents=True)
        (config := folder / written.name).write_text("drones = 2")
        result = gisplan(*words, "in.json", *QUICK, "--config", config, "-o", folder)
        assert "would overwrite the input" in result.stderr
