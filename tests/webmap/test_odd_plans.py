from dataclasses import replace

import pytest

from asaln.solution import Route, Sortie
from tests.webmap import town

GRID = [(100 * x, 100 * y) for x in range(1, 13) for y in range(1, 11)]
PLANS = {
    "one target": ([(300, 200)], [Route((0, 1, 0))]),
    "one target at the base": ([(0, 0)], [Route((0, 1, 0))]),
    "no sorties": (town.PLACES[:3], [Route((0, 1, 2, 3, 0))]),
    "loops at the base": (
        town.PLACES[:2],
        [Route((0, 0), (Sortie(1, 0, 0, (1,)), Sortie(1, 0, 0, (2,))))],
    ),
    "nothing served": (town.PLACES, []),
    "nothing served by an idle truck": (town.PLACES[:1], [Route((0, 0))]),
    "three trucks": (town.PLACES[:3], [Route((0, t, 0)) for t in (1, 2, 3)]),
    "119 sorties": (
        GRID,
        [Route((0, 1, 0), tuple(Sortie(t % 6 + 1, 1, 1, (t,)) for t in range(2, 121)))],
    ),
}


@pytest.mark.parametrize("name", PLANS)
def test_an_odd_plan_is_drawn_and_answers_a_click(visit, name):
    places, routes = PLANS[name]
    reader = visit(town.plan(places, routes))
    assert f"Place {len(places)}" in reader.click(*places[-1])
    assert reader.page.locator(".gp-sortie-list li").count() == sum(len(r.sorties) for r in routes)
    assert [word for word in ("NaN", "undefined", "null") if word in reader.text("body")] == []
    assert reader.errors == []


@pytest.mark.parametrize("stored_as", [None, 4326])
def test_a_plan_across_the_180th_meridian_stays_in_one_piece(visit, stored_as):
    mission = town.plan(crs=town.crs_at(179.995, -16.8))
    if stored_as:
        layers = ("stops", "truck_legs", "sorties", "waypoints", "roads", "no_fly")
        mission = replace(mission, **{n: getattr(mission, n).to_crs(stored_as) for n in layers})
    reader = visit(mission)
    assert reader.ask_map("map => map.getZoom()") > 14
    reader.slide_to(58)  # on the leg that crosses
    assert reader.centre("[aria-label='Truck 1']") == pytest.approx(reader.pixel(580, 0), abs=2)


def test_a_plan_without_roads_or_zones_is_drawn(visit, mission):
    reader = visit(replace(mission, roads=mission.roads[:0], no_fly=mission.no_fly[:0]))
    assert "No-fly" not in reader.text(".gp-legend")
    assert reader.errors == []
