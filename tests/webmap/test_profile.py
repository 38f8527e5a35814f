"""A selected sortie's heights."""

import numpy as np

import gisplan
from tests.planner import hills, town


def test_the_selected_sortie_shows_its_heights_over_the_ground(tmp_path, visit):
    mission = gisplan.plan(
        town.places(town.kerbside(15)),
        roads=town.write_roads(tmp_path / "town.osm"),
        terrain=hills.write(tmp_path / "hills.tif"),
        settings=gisplan.Settings(drone_cost_km=0.05, max_targets_per_sortie=4),
        iterations=2000,
    )
    reader = visit(mission)
    assert not reader.page.locator(".gp-profile").count()
    for number in (1, 2):
        reader.page.locator(".gp-sortie-list .gp-entry").nth(number - 1).click()
        drawn = reader.page.locator(".gp-profile polyline").get_attribute("points")
        y = [float(point.split(",")[1]) for point in drawn.split()]
        own = mission.waypoints[mission.waypoints["sortie"] == number]
        ground = own["ground_m"].to_numpy()
        z = [ground[0], *(ground + own["altitude_m"]), ground[-1]]
        assert np.corrcoef(y, z)[0, 1] < -0.9999
    assert "above the ground" in reader.page.locator(".gp-profile").inner_text()
    assert not reader.errors
