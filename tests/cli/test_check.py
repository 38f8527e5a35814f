"""`gisplan check`, and `gisplan solve --previous`."""

import json
from pathlib import Path

from click.testing import CliRunner

from gisplan.cli import main

FROZEN = Path(__file__).parents[1] / "fixtures" / "format2"
INSTANCE, PLAN = FROZEN / "instance.json", FROZEN / "plan.json"


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_a_valid_plan_gets_its_cost_and_times():
    assert "Cost      27.27" in run("check", INSTANCE, PLAN).stdout
    timed = json.loads(run("check", INSTANCE, PLAN, "--json").stdout)
    assert round(timed["routes"][0]["sorties"][0]["arrive_s"][0], 6) == 1500


def test_an_invalid_plan_gets_a_line_for_each_breach():
    result = run("check", INSTANCE, PLAN, "--range-km", 1, "--max-hours", 0.4)
    assert result.exit_code == 2
    assert (result.stderr.count("out of range"), result.stderr.count("outlasts")) == (2, 1)


def test_a_wrong_stated_cost_and_a_wrong_file_are_named():
    assert "states the cost 27.27" in run("check", INSTANCE, PLAN, "--hour-cost", 20).stderr
    assert 'no "routes"' in run("check", INSTANCE, INSTANCE).stderr


def test_solve_takes_up_an_earlier_plan():
    result = run("solve", INSTANCE, "--previous", PLAN, "--allow-unserved", "--iterations", 0)
    assert json.loads(result.stdout)["routes"][0]["stops"] == [0, 3, 1, 6]
