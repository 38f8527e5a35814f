"""Turn restrictions, and where the truck may turn round."""

import pytest

from tests.roads.towns import drive, metres, road, turn

CENTRE = (0, 0)
SOUTH, WEST, NORTH = (0, -100), (-100, 0), (0, 100)
# Ways 1 to 3 meet at the centre. The north arm goes on as way 4, to a dead end.
TEE = [
    road((0, -200), CENTRE),
    road(CENTRE, (-200, 0)),
    road(CENTRE, (0, 150), (0, 200)),
    road((0, 200), (0, 500)),
]
DIRECT, ROUND = 200, 1200


@pytest.mark.parametrize(
    ("rule", "weight_t", "expected"),
    [
        (turn(1, CENTRE, 2), None, ROUND),
        (turn(1, CENTRE, 3, "only_straight_on"), None, ROUND),
        (turn(1, CENTRE, 2, "only_left_turn"), None, DIRECT),
        (turn(2, CENTRE, 1, "no_right_turn"), None, DIRECT),
        (turn(1, [], 2), None, ROUND),
        (turn(1, CENTRE, 2, "no_left_turn_on_red"), None, DIRECT),
        (turn(1, CENTRE, 2, **{"except": "psv;bicycle"}), None, ROUND),
        (turn(1, CENTRE, 2, **{"except": "psv; motorcar"}), None, DIRECT),
        (turn(1, CENTRE, 2, **{"except": "motorcar"}), 7.5, ROUND),
        (turn(1, CENTRE, 2, **{"except": "hgv"}), 7.5, DIRECT),
        (turn(1, CENTRE, 2, "", **{"restriction:motorcar": "no_left_turn"}), None, ROUND),
        (turn(1, CENTRE, 2, "", **{"restriction:bus": "no_left_turn"}), None, DIRECT),
        (turn(1, CENTRE, 2, "", **{"restriction:hgv": "no_left_turn"}), 3.5, DIRECT),
        (turn(1, CENTRE, 2, "", **{"restriction:hgv": "no_left_turn"}), 7.5, ROUND),
        (turn(1, CENTRE, 2, type="restriction:hgv"), None, DIRECT),
        (turn(1, CENTRE, 2, "", **{"restriction:conditional": "no_entry @ (Mo)"}), None, ROUND),
        (turn(1, CENTRE, 2, "", **{"restriction:conditional": "no_entry @ weight>5"}), 4, DIRECT),
        (turn(1, CENTRE, 2, **{"restriction:conditional": "none @ (Su)"}), None, ROUND),
    ],
    ids=str,
)
def test_a_ban_is_obeyed_if_it_may_apply_to_the_truck(osm, rule, weight_t, expected):
    found = metres([SOUTH, WEST], osm(TEE, turns=[rule]), truck_weight_t=weight_t)
    assert found[0][1] == expected


def test_the_truck_does_not_turn_round_at_a_bend_a_way_end_or_another_stop(osm):
    assert metres([SOUTH, WEST, NORTH], osm(TEE, turns=[turn(1, CENTRE, 2)]))[0][1] == ROUND


def test_the_truck_turns_round_at_a_junction_unless_that_is_banned(osm):
    roads, left = [*TEE, road((0, 200), (50, 200))], turn(1, CENTRE, 2)
    assert metres([SOUTH, WEST], osm(roads, turns=[left]))[0][1] == 600
    both = [left, turn(3, (0, 200), 3, "no_u_turn")]
    assert metres([SOUTH, WEST], osm(roads, turns=both))[0][1] == 700


@pytest.mark.parametrize("stop", [CENTRE, (0, 2), (0, 25), (-2, 0), (0, -2)])
def test_a_stop_at_or_by_the_junction_is_no_way_round_the_ban(osm, stop):
    found = metres([SOUTH, stop, WEST], osm(TEE, turns=[turn(1, CENTRE, 2)]))
    assert found[0][1] + found[1][2] >= ROUND


def test_a_stop_just_before_the_junction_is_no_way_round_a_ban_on_turning_round(osm):
    found = metres([SOUTH, (0, -5)], osm(TEE, turns=[turn(1, CENTRE, 1, "no_u_turn")]))
    assert found[0][1] + found[1][0] == 600


def test_a_stop_further_on_may_be_left_either_way(osm):
    assert metres([SOUTH, NORTH, WEST], osm(TEE, turns=[turn(1, CENTRE, 2)]))[1][2] == 200


def test_a_ban_by_a_way_holds_across_a_stop_on_it_and_only_from_its_first_way(osm):
    path = osm([*TEE, road((0, 200), (-200, 200))], turns=[turn(1, [3], 5)])
    found = metres([SOUTH, WEST, NORTH, (-100, 200)], path)
    assert (found[0][3], found[1][3]) == (800, 400)
    assert found[0][2] + found[2][3] >= 800


def test_an_only_turn_into_a_closed_road_still_bans_the_others(osm):
    roads = [*TEE, road(CENTRE, (200, 0), access="no")]
    path = osm(roads, turns=[turn(1, CENTRE, 5, "only_right_turn")])
    assert drive([WEST, SOUTH], path).stops_xy[1] == pytest.approx(CENTRE, abs=0.02)


def test_a_road_that_only_a_banned_turn_leads_to_takes_no_stop(osm):
    path = osm(TEE, turns=[turn(1, CENTRE, 2), turn(3, CENTRE, 2, "no_right_turn")])
    driving = drive([SOUTH, (-90, 0)], path)
    assert driving.snap_m[1] == pytest.approx(90, abs=0.02)
    assert driving.km.max() < 2


@pytest.mark.parametrize(
    "rule", [turn(1, CENTRE, None), turn(1, CENTRE, 4), turn(1, CENTRE, 2, "mind_the_gap")], ids=str
)
def test_a_restriction_that_makes_no_sense_is_counted(osm, rule):
    assert "1 left out" in drive([SOUTH, WEST], osm(TEE, turns=[rule])).understood
