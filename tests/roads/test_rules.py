"""Where a truck may drive and stop, and how long it takes."""

import geopandas as gpd
import pytest

import gisplan
from gisplan.errors import GisplanWarning, InputError
from tests.roads.towns import block, drive, grid, metres, road, turn

ON_SOUTH = [(100, 0), (300, 0)]
CORNERS = [(0, 0), (400, 0)]


@pytest.mark.parametrize(
    ("tags", "east", "west"),
    [
        ({}, 400, 400),
        ({"oneway": "yes"}, 400, 1200),
        ({"oneway": "-1"}, 1200, 400),
        ({"junction": "roundabout"}, 400, 1200),
        ({"junction": "circular"}, 400, 1200),
        ({"junction": "roundabout", "oneway": "no"}, 400, 400),
        ({"highway": "motorway"}, 400, 1200),
        ({"highway": "motorway", "oneway": "no"}, 400, 400),
        ({"highway": "living_street"}, 400, 400),
        ({"highway": "footway"}, 1200, 1200),
        ({"highway": "service"}, 1200, 1200),
        ({"area": "yes"}, 1200, 1200),
        ({"access": "private"}, 1200, 1200),
        ({"access": "destination"}, 400, 400),
        ({"vehicle": "no", "access": "yes"}, 1200, 1200),
        ({"motor_vehicle": "yes", "access": "no"}, 400, 400),
        ({"motorcar": "no", "motor_vehicle": "yes"}, 1200, 1200),
        ({"motorcar": "yes", "motor_vehicle": "no"}, 400, 400),
        ({"access": "customers"}, 1200, 1200),
        ({"access": "wardens"}, 1200, 1200),
        ({"vehicle": "forestry;agricultural"}, 1200, 1200),
        ({"vehicle": "delivery; destination"}, 400, 400),
        ({"vehicle": "yes;no"}, 1200, 1200),
        ({"motorcar": "unknown", "access": "no"}, 1200, 1200),
        ({"vehicle:forward": "no"}, 1200, 400),
        ({"access": "no", "motorcar:forward": "yes"}, 400, 1200),
        ({"oneway": "yes", "access:forward": "private"}, 1200, 1200),
        ({"oneway:motor_vehicle": "-1"}, 1200, 400),
        ({"oneway": "yes", "oneway:motorcar": "no"}, 400, 400),
        ({"oneway": "yes", "oneway:bicycle": "no"}, 400, 1200),
        ({"oneway": "reversible"}, 1200, 1200),
        ({"oneway": "alternating"}, 400, 400),
        ({"oneway:conditional": "yes @ (Mo-Fr 07:00-09:00)"}, 400, 1200),
        ({"smoothness": "impassable"}, 1200, 1200),
        ({"vehicle:conditional": "yes @ (Sa; Su); no @ (22:00-06:00)"}, 1200, 1200),
        ({"vehicle:conditional": "no @ (weight > 7.5)"}, 400, 400),
        ({"access": "no", "access:conditional": "yes @ (06:00-11:00)"}, 1200, 1200),
        ({"hgv": "no", "maxheight": "2", "maxweight": "1"}, 400, 400),
    ],
    ids=str,
)
def test_tags_decide_which_way_a_road_is_driven(osm, tags, east, west):
    assert metres(CORNERS, osm(block(**tags))) == [[0, east], [west, 0]]


@pytest.mark.parametrize(
    ("tags", "east", "west"),
    [
        ({"maxheight": "3.2"}, 400, 400),
        ({"maxheight": "3,1 m"}, 1200, 1200),
        ({"maxheight": "10'5\""}, 1200, 1200),
        ({"maxheight": "10' 7\""}, 400, 400),
        ({"maxheight": "10 ft 7 in"}, 400, 400),
        ({"maxheight": "310 cm"}, 1200, 1200),
        ({"maxheight": "default"}, 400, 400),
        ({"maxheight": "below_default"}, 1200, 1200),
        ({"maxheight": "4;3"}, 1200, 1200),
        ({"maxheight:physical": "3"}, 1200, 1200),
        ({"maxheight:backward": "3"}, 400, 1200),
        ({"maxwidth": "7 ft"}, 1200, 1200),
        ({"maxwidth": "8'"}, 400, 400),
        ({"maxweight": "7.5t"}, 400, 400),
        ({"maxweight": "7.5 st"}, 1200, 1200),
        ({"maxweight": "6500 kg"}, 1200, 1200),
        ({"maxweight": "16,000 lbs"}, 400, 400),
        ({"maxweightrating:hgv": "5"}, 1200, 1200),
        ({"maxweight:conditional": "5 @ wet"}, 1200, 1200),
        ({"hgv": "no"}, 1200, 1200),
        ({"hgv": "yes", "motor_vehicle": "no"}, 400, 400),
        ({"vehicle:conditional": "no @ (weight > 7.5)"}, 400, 400),
        ({"vehicle:conditional": "no @ (weight>5 AND 22:00-06:00)"}, 1200, 1200),
    ],
    ids=str,
)
def test_a_truck_of_known_size_obeys_limits_in_any_unit(osm, tags, east, west):
    size = {"truck_height_m": 3.2, "truck_width_m": 2.3, "truck_weight_t": 7}
    assert metres(CORNERS, osm(block(**tags)), **size) == [[0, east], [west, 0]]


def barred(osm, tags):
    return osm([road((0, 0), (200, 0), (400, 0)), block()[1]], marks={(200, 0): tags})


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"barrier": "block"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "moat"}, False),
        ({"barrier": "gate", "access": "yes"}, True),
        ({"barrier": "gate", "access": "yes", "locked": "yes"}, False),
        ({"barrier": "bollard", "bicycle": "yes"}, False),
        ({"barrier": "bollard", "motor_vehicle": "destination"}, True),
        ({"barrier": "toll_booth"}, True),
        ({"barrier": "cattle_grid", "access": "private"}, False),
        ({"barrier": "height_restrictor", "maxheight": "3.5"}, True),
        ({"barrier": "height_restrictor"}, False),
        ({"maxheight": "2.5"}, False),
    ],
    ids=str,
)
def test_a_barrier_cuts_the_road_and_each_side_is_still_reached(osm, tags, passes):
    assert metres(ON_SOUTH, barred(osm, tags), truck_height_m=3)[0][1] == (200 if passes else 1400)


def test_a_stop_at_a_barrier_is_on_one_side_of_it(osm):
    found = metres([(100, 0), (199.9, 0), (300, 0)], barred(osm, {"barrier": "bollard"}))
    assert (found[0][1], found[1][2]) == (99, 1499)


def test_the_run_says_what_it_understood(osm):
    paths = [road((0, 0), (-9, -9), highway=each) for each in ("path", "path", "steps", "x", "y")]
    roads = [*block(oneway="yes"), *paths, road((0, 0), (-101, 0), (-200, 0))]
    turns = [turn(1, (400, 0), 2, "only_left_turn"), turn(1, (0, 400), None)]
    path = osm(roads, marks={(-101, 0): {"barrier": "gate"}}, turns=turns)
    assert drive(CORNERS, path).understood == (
        "Read 1.7 km of connected road, 24% of it one-way; classes left out: path, steps, x and "
        "1 more. The truck obeys 1 turn restriction (1 left out as incomplete or not meeting); "
        "the road is cut at 1 barrier."
    )
    assert "no turn restrictions to read" in drive(CORNERS, osm(block())).understood


def test_service_roads_are_driven_on_request(osm):
    assert metres(CORNERS, osm(block(highway="service")), service_roads=True)[0][1] == 400


def test_a_stop_is_part_way_along_an_edge(osm):
    driving = drive([(0, 0), (130, -25)], osm(block()))
    assert driving.stops_xy[1] == pytest.approx([130, 0], abs=0.02)
    assert driving.snap_m[1] == pytest.approx(25, abs=0.02)


def test_two_stops_on_a_two_way_edge_are_joined_directly(osm):
    assert metres(ON_SOUTH, osm(block())) == [[0, 200], [200, 0]]


def test_going_back_along_a_one_way_edge_means_going_round(osm):
    assert metres(ON_SOUTH, osm(block(oneway="yes"))) == [[0, 200], [1400, 0]]


def test_a_ring_with_no_junction_is_driven_round(osm):
    ring = road((0, 0), (400, 0), (400, 400), (0, 400), (0, 0), oneway="yes")
    assert metres(ON_SOUTH, osm([ring])) == [[0, 200], [1400, 0]]


def test_coincident_stops_are_no_distance_apart(osm):
    driving = drive([(100, 5)] * 3, osm(block(oneway="yes")), unknown_kmh=30)
    assert not driving.km.any()
    assert not driving.seconds.any()
    assert driving.legs([(1, 2)])[0].length == 0


def test_a_target_a_hair_past_a_junction_stops_at_the_junction(osm):
    assert metres([(0, 100), (0.2, 0)], osm(block(oneway="yes"))) == [[0, 100], [100, 0]]


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "motorway_link"},
        {"tunnel": "yes"},
        {"covered": "arcade"},
        {"motorroad": "yes"},
    ],
    ids=str,
)
def test_no_stop_is_on_a_motorway_or_under_cover(osm, tags):
    driving = drive([(0, 400), (100, 30)], osm(block(**tags)))
    assert driving.stops_xy[1] == pytest.approx([0, 30], abs=0.02)


@pytest.mark.parametrize("start", [(400, 0), (450, 0)], ids=["one-way dead end", "island"])
def test_only_the_largest_strongly_connected_part_is_used(osm, start):
    roads = osm([*block(), road(start, (700, 0), oneway="yes")])
    with pytest.warns(GisplanWarning, match="cannot reach 1 of the targets"):
        driving = drive([(0, 0), (650, 0)], roads)
    assert driving.snap_m[1] == pytest.approx(250, abs=0.02)


def test_of_two_roads_between_the_same_junctions_the_shorter_counts(osm):
    roads = osm([*block(), road((0, 0), (200, -150), (400, 0))])
    assert metres(CORNERS, roads)[0][1] == 400


@pytest.mark.parametrize(
    ("maxspeed", "kmh"),
    [("60", 60), ("30 mph", 48.28), ("70;50", 50), ("none", 25), ("DE:urban", 25), ("0", 25)],
)
def test_times_follow_maxspeed_or_else_the_class(osm, maxspeed, kmh):
    seconds = drive(ON_SOUTH, osm(block(maxspeed=maxspeed)), unknown_kmh=30).seconds
    assert seconds[0, 1] == pytest.approx(200 * 3.6 / kmh, rel=1e-3)


def test_the_time_is_that_of_the_shortest_way_not_the_quickest(osm):
    roads = osm([*block(maxspeed="10"), road((0, 0), (200, -150), (400, 0), maxspeed="100")])
    assert drive(CORNERS, roads, unknown_kmh=30).seconds[0, 1] == pytest.approx(144, rel=1e-3)


def test_there_are_no_times_unless_asked_for(osm):
    assert drive(CORNERS, osm(block())).seconds is None


def test_the_background_holds_each_street_once(osm):
    background = drive(CORNERS, osm(block(highway="primary"))).background
    lengths = background.length.round().groupby(background["highway"]).sum()
    assert lengths.to_dict() == {"primary": 400, "residential": 1200}


def test_targets_far_from_all_roads_are_told_where_the_roads_are(osm):
    with pytest.raises(InputError, match=r"far from all roads.*longitude 10\.000 to 10\.006"):
        drive([(90_000, 0), (90_100, 0)], osm(block()), free_base=True)


def test_a_base_far_from_the_roads_is_refused(osm):
    with pytest.raises(InputError, match=r"base is 3\.0 km .*--base"):
        drive([(-3000, 0), (100, 0)], osm(block()))


def test_the_targets_centre_may_be_far_from_the_roads(osm):
    driving = drive([(-3000, 0), (100, 0)], osm(block()), free_base=True)
    assert driving.stops_xy[0] == pytest.approx([0, 0], abs=0.02)


def test_too_many_targets_are_refused_before_roads_are_read():
    with pytest.raises(InputError, match="10,000"):
        gisplan.plan(gpd.GeoSeries.from_xy([1] * 10_001, [1] * 10_001, crs=4326), roads="none")


def test_progress_is_reported(osm):
    reports = []
    drive(CORNERS, osm(grid(5)), progress=reports.append)
    assert [each.stage for each in reports] == ["Reading roads", "Measuring driving distances"]
