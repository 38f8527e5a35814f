import csv
import json
import os
import webbrowser
from pathlib import Path

import pytest

from gisplan import __version__, load
from gisplan.storage import gpkg
from tests.planner import town


def test_plan_writes_both_files_and_sums_them_up(plan):
    result = plan("-o", "new/folder")
    totals = load("new/folder/plan.gpkg").totals
    assert result.exit_code == 0
    assert Path("new/folder/map.html").stat().st_size
    assert f"Cost      {totals.cost:.2f}\n" in result.stdout
    assert f"{totals.saving_pct:.1f}% against a truck-only tour" in result.stdout
    assert "nearest the targets' centre" in result.stdout


def test_json_is_all_that_goes_to_standard_output(plan):
    result = plan("--json")
    printed, saved = json.loads(result.stdout), load("gisplan-out/plan.gpkg")
    assert printed["cost"] == saved.cost
    assert printed["routes"][0]["stops"] == saved.stops["target"].tolist()
    assert "Reading the targets" in result.stderr


def test_the_demo_shares_the_work_between_the_truck_and_several_drones(gisplan):
    assert gisplan("demo", "--iterations", 4000).exit_code == 0
    mission = load("gisplan-demo/plan.gpkg")
    assert set(mission.targets["served_by"]) == {"truck", "drone"}
    assert mission.sorties["drone"].nunique() > 1


def test_a_flag_beats_the_settings_file(plan):
    Path("crew.toml").write_text("drones = 2\nrange_km = 5\nbatteries = 1")
    plan("--config", "crew.toml", "--drones", 3, "--batteries", "none")
    settings = load("gisplan-out/plan.gpkg").settings
    assert (settings.drones, settings.range_km, settings.batteries) == (3, 5, None)


def test_map_and_export_work_without_the_inputs(plan, gisplan, monkeypatch):
    plan()
    os.remove("town.osm")
    os.remove("targets.geojson")
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda url: opened.append(url) or True)
    gisplan("map", "gisplan-out/plan.gpkg", "-o", "again.html", "--open")
    gisplan("export", "gisplan-out/plan.gpkg", "--format", "csv", "-o", "a.csv", "--start", "07:45")
    assert opened == [Path("again.html").resolve().as_uri()]
    assert "T10" in Path("again.html").read_text(encoding="utf-8")
    assert "07:45" in Path("a.csv").read_text(encoding="utf-8")


def test_unserved_targets_end_in_exit_3_with_their_names_as_typed(plan):
    names = ["A", "B", "[bold]C[/x] \x1b[2J"]
    town.places([(200, 410), (600, 410), (5000, 900)], name=names).to_file("far.geojson")
    result = plan("--range-km", 1, targets="far.geojson")
    assert result.exit_code == 3
    assert "[bold]C[/x]" in result.stderr.split("Error:")[1]
    assert "\x1b" not in result.stderr
    assert not Path("gisplan-out").exists()


def write_empty():
    town.places([(0, 0)]).iloc[:0].to_file("bad.shp")


def write_without_crs():
    town.places(town.kerbside(3)).to_crs(25832).to_file("bad.shp")
    os.remove("bad.prj")


def write_far_away():
    town.places([(90_000, 0), (90_100, 0)]).to_file("bad.shp")


@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda: None, "bad.shp"),
        (write_empty, "bad.shp"),
        (write_without_crs, "--crs"),
        (write_far_away, "road"),
    ],
)
def test_a_bad_layer_gets_one_message_and_exit_2(plan, write, words):
    write()
    result = plan(targets="bad.shp")
    assert (result.exit_code, result.stdout, result.stderr.count("Error:")) == (2, "", 1)
    assert words in result.stderr.split("Error:")[1]


@pytest.mark.parametrize(
    "flags",
    [
        ("--range-km", "-3"),
        ("--drones", "2.5"),
        ("--drones", "none"),
        ("--rules", "chess"),
        ("--truck-reach-m", "-1"),
        ("--time-limit", "nan"),
        ("--workers", "0"),
        ("--seed", "-1"),
        ("--tiles", "tiles/{q}"),
        ("-o", "round.gpkg"),
    ],
)
def test_a_bad_flag_is_named_before_the_roads_are_read(plan, flags):
    result = plan(*flags, "--roads", "missing.osm")
    assert result.exit_code == 2
    assert flags[0] in result.stderr.split("Error:")[1]


@pytest.mark.parametrize("role", ["targets", "--no-fly", "--base", "--roads"])
def test_an_output_never_overwrites_an_input(plan, role):
    town.places(town.kerbside(1)).to_file("plan.gpkg")
    before = Path("plan.gpkg").read_bytes()
    given = {"targets": "plan.gpkg"} if role == "targets" else {}
    result = plan("-o", ".", *(() if given else (role, "plan.gpkg")), **given)
    assert result.exit_code == 2
    assert "would overwrite the input" in result.stderr
    assert Path("plan.gpkg").read_bytes() == before


@pytest.mark.parametrize("command", [("map",), ("export", "--format", "kml")])
def test_a_saved_plan_is_not_overwritten_by_what_is_made_from_it(gisplan, command):
    Path("plan.gpkg").write_text("kept")
    result = gisplan(*command, "plan.gpkg", "-o", "./plan.gpkg")
    assert result.exit_code == 2
    assert "would overwrite the input" in result.stderr


def test_a_file_in_place_of_the_folder_is_refused_before_the_search(plan):
    result = plan("-o", "town.osm", "--roads", "missing.osm")
    assert result.exit_code == 2
    assert "town.osm is a file" in result.stderr


def test_an_unwritable_folder_is_exit_1_before_the_search(plan, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_, **__: False)  # root may write anywhere
    result = plan("--roads", "missing.osm")
    assert result.exit_code == 1
    assert "not writable" in result.stderr


def test_version(gisplan):
    assert gisplan("--version").stdout == f"gisplan {__version__}\n"


def test_a_flag_beats_the_file_which_beats_the_preset_which_beats_the_demo(gisplan, tmp_path):
    (tmp_path / "crew.toml").write_text("sight_m = 400\nsetup_s = 10")
    flags = ["--preset", "line-of-sight", "--config", "crew.toml", "--setup-s", 20]
    assert "launch site" in gisplan("demo", *flags, "--iterations", 2000).stdout
    settings = load("gisplan-demo/plan.gpkg").settings
    assert (settings.range_km, settings.sight_m, settings.setup_s) == (18, 400, 20)


def test_a_copy_of_a_preset_is_the_preset(gisplan, plan, tmp_path):
    (tmp_path / "crew.toml").write_text(gisplan("preset", "beyond-sight").stdout)
    copied = plan("--config", "crew.toml", "--json")
    assert copied.stdout == plan("--preset", "beyond-sight", "--json").stdout != ""


def test_a_sweep_over_sight_makes_sites_for_each(gisplan, tmp_path):
    town.write_roads(tmp_path / "town.osm")
    town.places([(200, 200), (1000, 200), (1800, 1000)]).to_file(tmp_path / "masts.geojson")
    flags = ["--preset", "line-of-sight", "--vary", "sight_m=100,250,none", "--iterations", 500]
    gisplan("sweep", "masts.geojson", "--roads", "town.osm", *flags, "--seeds", 1, "--workers", 1)
    rows = list(csv.DictReader((tmp_path / "gisplan-sweep/results.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["no valid plan", "ok", "ok"]
    assert int(rows[1]["sites"]) > int(rows[2]["sites"])


def test_ctrl_c_while_writing_does_not_lose_the_plan(plan, monkeypatch, tmp_path):
    write, calls = gpkg.write, []

    def interrupted_once(*arguments):
        calls.append(arguments)
        if len(calls) == 1:
            raise KeyboardInterrupt
        write(*arguments)

    monkeypatch.setattr(gpkg, "write", interrupted_once)
    assert plan("-o", "out").exit_code == 0
    assert len(load(tmp_path / "out/plan.gpkg").targets) == 10


def test_hundreds_of_unserved_targets_take_a_few_lines(plan, tmp_path):
    far = [(5000 + n, 1000) for n in range(400)]
    town.places([*town.kerbside(3), *far]).to_file(tmp_path / "far.geojson")
    result = plan("--range-km", 1, "--allow-unserved", "-o", "out", targets="far.geojson")
    assert "and 380 more" in result.stderr
    assert len(result.stderr) < 4000
    assert load(tmp_path / "out/plan.gpkg").targets["reason"].str.contains("range").sum() == 400
    refusal = plan("--range-km", 1, targets="far.geojson").stderr
    listed = Path(refusal.split("The whole list is in ")[1].strip())
    assert listed.read_text("utf-8").count("row ") == 400
    listed.unlink()
