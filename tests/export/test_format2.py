"""Files of format 2 must load in every later release."""

from pathlib import Path

import pytest

import asaln
import gisplan
from gisplan.export import FORMATS
from gisplan.storage.instance import read_instance, read_plan
from gisplan.storage.settings import read_config
from tests.export.samples import assert_same

FROZEN = Path(__file__).parents[1] / "fixtures" / "format2"


def test_the_plan_opens_whole_and_is_saved_again(tmp_path):
    mission = gisplan.load(FROZEN / "plan.gpkg")
    assert mission.settings == gisplan.Settings(**read_config(FROZEN / "settings.toml"))
    assert (mission.cost, mission.days, mission.start_s) == (pytest.approx(112.015939), 2, 27000)
    assert mission.sorties["altitude_m"].round().tolist() == [50, 62, 50, 50, 89]
    assert mission.targets.loc[0, ["earliest_s", "latest_s", "h"]].tolist() == [900, 1800, 20]
    assert mission.stops["site_name"].iloc[-1] == "End"
    assert mission.waypoints["ground_m"].between(150, 320).all()
    assert mission.height_limits.clears_obstacles
    mission.save(tmp_path / "again.gpkg")
    assert_same(gisplan.load(tmp_path / "again.gpkg"), mission)


@pytest.mark.filterwarnings("ignore::gisplan.GisplanWarning")
@pytest.mark.parametrize("format", FORMATS)
def test_it_exports(tmp_path, format):
    gisplan.load(FROZEN / "plan.gpkg").export(
        format, tmp_path / f"plan.{format}".replace("shp", "zip")
    )
    assert any(file.is_file() and file.stat().st_size for file in tmp_path.rglob("*"))


def test_the_plan_json_is_still_valid_for_its_instance():
    plan = read_plan(FROZEN / "plan.json")
    found = asaln.evaluate(
        read_instance(FROZEN / "instance.json"), plan["routes"], plan["unserved"]
    )
    assert (found.cost, found.duration_s) == pytest.approx((plan["cost"], plan["duration_s"]))
