"""A pilot who parks and keeps the drone in sight, on a map."""

import csv
import json

import gpxpy
import numpy as np
import pyogrio
import pytest
import shapely

import gisplan
from gisplan import GisplanWarning, InputError, Settings, UnservedError
from tests.planner import town

pytestmark = pytest.mark.filterwarnings("ignore:.*only a drone can go")
MID_BLOCKS = [(x, y) for x in (200, 1000, 1800) for y in (200, 1000, 1800)]
CREW = Settings.preset("line-of-sight", sight_m=300, max_hours=1, route_cost=10)


@pytest.fixture(scope="module")
def week(plan):
    return plan(town.places(MID_BLOCKS), settings=CREW)


def furthest_m(mission):
    """For each loop, how far its line gets from its first point."""
    lines = mission.sorties.to_crs(town.METRES).geometry
    return [np.hypot(*(np.array(line.coords) - line.coords[0]).T).max() for line in lines]


def test_every_target_is_flown_within_sight_from_a_site_that_is_used(week):
    assert set(week.targets["served_by"]) == {"drone"}
    assert week.sorties["furthest_m"].tolist() == pytest.approx(furthest_m(week), abs=0.1)
    assert max(furthest_m(week)) <= 300.1
    assert week.sorties["battery_pct"].max() <= 75
    sites = week.stops.dropna(subset="site")
    assert sites["target"].isna().all()
    launches = set(map(tuple, week.sorties[["day", "truck", "launch"]].to_numpy()))
    assert set(map(tuple, sites[["day", "truck", "position"]].to_numpy())) <= launches


def test_the_days_add_up_to_the_cost(week):
    days_s = week.stops.groupby("day")["depart_s"].max()
    assert len(days_s) > 1
    assert days_s.max() <= 3600
    travel = 1.201 * week.truck_legs["km"].sum() + 0.498 * week.sorties["km"].sum()
    assert week.cost == pytest.approx(travel + 90 * days_s.sum() / 3600 + 10 * len(days_s))


@pytest.mark.parametrize("seed", range(6))
def test_bends_round_zones_stay_in_sight(plan, seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, 1000, (5, 2))
    walls = town.zones(*((x, y, x + 10, y + 260) for x, y in corners))
    mission = plan(
        town.places(rng.uniform(0, 1200, (30, 2))),
        settings=Settings.preset("line-of-sight", sight_m=350),
        no_fly=walls,
        no_fly_margin_m=5,
        truck_reach_m=0,
        allow_unserved=True,
    )
    assert "bend" in set(mission.waypoints["kind"])
    assert max(furthest_m(mission)) <= 350.1
    assert not mission.sorties.intersects(walls.union_all()).any()


def test_a_way_round_a_zone_that_is_longer_than_the_sight_may_still_be_in_it(plan):
    mission = plan(
        town.places([(1000, 1000)]),
        settings=Settings.preset("line-of-sight", sight_m=220),
        launch_sites=town.places([(1000, 800)]),
        no_fly=town.zones((900, 895, 1100, 905)),
    )
    assert mission.sorties["km"][0] > 2 * 0.22


def test_the_users_sites_are_flown_from_where_they_lie(plan):
    car_parks = town.places([(1000, 860), (1990, 1990)], name=["Market", "Too far"])
    with pytest.warns(GisplanWarning, match="too far from every target.*Too far"):
        mission = plan(town.places([(1000, 1000)]), settings=CREW, launch_sites=car_parks)
    assert mission.stops["site_name"].dropna().tolist() == ["Market"]
    assert mission.sorties["km"].tolist() == pytest.approx([0.28], abs=1e-3)


@pytest.mark.parametrize(
    ("xy", "fault"),
    [([(9000, 9000)], "None of the 1 launch sites"), ([(1000, 900)] * 10_001, "limit of 10,000")],
)
def test_sites_that_cannot_do_are_refused_before_the_roads_are_read(xy, fault):
    with pytest.raises(InputError, match=fault):
        gisplan.plan(
            town.places([(1000, 1000)]), roads="none", settings=CREW, launch_sites=town.places(xy)
        )


def test_only_the_target_that_no_road_sees_is_named_with_the_sight_it_needs(plan):
    with pytest.raises(UnservedError, match=r"--sight-m to 60[01]\b") as caught:
        plan(town.places([*MID_BLOCKS, (1000, 2600)]), settings=CREW)
    assert list(caught.value.reasons) == [10]


def test_sites_are_on_with_a_preset_and_off_without(plan):
    targets, far_crew = (
        town.places([(1800, 1800)]),
        {"range_km": 3.5, "max_hours": None, "drones": 1},
    )
    assert plan(targets, settings=Settings.preset("beyond-sight", **far_crew)).stops["site"].any()
    with pytest.raises(UnservedError, match="--launch-sites"):
        plan(targets, settings=Settings(rules="field", range_km=3))


def test_a_sortie_that_lands_further_on_is_measured_from_the_moving_truck(plan):
    crew = Settings.preset("beyond-sight", land_at="later", drones=1)
    mission = plan(town.places(MID_BLOCKS[:3]), settings=crew)
    stops, points = (each.to_crs(town.METRES) for each in (mission.stops, mission.waypoints))
    for sortie in mission.sorties.itertuples():
        flown = points[points["sortie"] == sortie.sortie]
        driven = mission.truck_legs.to_crs(town.METRES).geometry[sortie.launch : sortie.land]
        driven = shapely.multilinestrings(driven.to_numpy())
        most_m = flown.distance(stops.geometry[sortie.launch]).max() + driven.length
        assert shapely.distance(flown.geometry, driven).max() - 1 <= sortie.furthest_m <= most_m + 1


def test_the_crews_files_know_days_and_sites(week, tmp_path):
    for name in ("csv", "gpx", "qgc", "gpkg"):
        week.export(name, tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "csv").read_text("utf-8-sig").splitlines()))
    order = [(int(row["day"]), float(row["time_s"])) for row in rows]
    assert order == sorted(order)
    assert all(row["name"].startswith("Launch site") for row in rows if row["site"])
    gpx = gpxpy.parse((tmp_path / "gpx").read_text("utf-8"))
    assert [track.name for track in gpx.tracks][:2] == ["Day 1, truck 1", "Day 2, truck 1"]
    assert sum(point.type == "site" for point in gpx.waypoints) == week.stops["site"].count()
    first = json.loads((tmp_path / "qgc/sortie-01_day-1_truck-1_drone-1.plan").read_text())
    over_the_pad = [item for item in first["mission"]["items"] if item["command"] == 16][-1]
    assert over_the_pad["params"][0] == 0  # coming down is no hover
    (tmp_path / "gpkg").rename(tmp_path / "a.gpkg")
    styles = pyogrio.read_dataframe(tmp_path / "a.gpkg", layer="layer_styles")["styleQML"]
    assert styles.str.contains("day = 2 AND truck = 1 AND site").sum() == 1


def test_flight_files_fly_as_high_as_planned_and_warn_of_more(plan, tmp_path):
    mission = plan(
        town.places(MID_BLOCKS[:1]), settings=Settings.preset("line-of-sight", altitude_m=40)
    )
    mission.export("qgc", tmp_path / "a")
    assert '"Altitude": 40' in next((tmp_path / "a").glob("*.plan")).read_text()
    with pytest.warns(GisplanWarning, match="80 s more"):
        mission.export("qgc", tmp_path / "a", altitude_m=100)


def test_the_summary_says_what_the_papers_rules_assume(plan):
    with pytest.warns(GisplanWarning, match="only 2 of the 8 --batteries.*--rules field"):
        mission = plan(town.places(town.kerbside(12)), settings=Settings(drones=2, batteries=8))
    furthest = f"{mission.sorties['furthest_m'].max():,.0f} m from the truck"
    assert [note for note in mission.notes if furthest in note and "--preset line-of-sight" in note]


def test_a_truck_that_serves_from_afar_is_said_to_and_saves_nothing(plan):
    mission = plan(
        town.places([*town.kerbside(5), (1000, 4500)]),
        truck_reach_m=5000,
        settings=Settings(range_km=2),
    )
    assert [note for note in mission.notes if '"serves" T6 from 2.5 km' in note]
    assert mission.totals.truck_only_cost is None
