from pathlib import Path

from geopandas import GeoDataFrame
from shapely import LineString, Point

import gisplan
from gisplan.mission.streets import street_at

DATA = Path(__file__).parents[2] / "data"


def test_a_stop_on_an_unnamed_road_borrows_no_name():
    lines = [LineString([(0, 0), (0, 50)]), LineString([(-50, 0), (50, 0)])]
    roads = GeoDataFrame({"name": ["", "Quay"]}, geometry=lines)
    assert street_at(roads, [Point(0, 10), Point(0, 0), Point(20, 0)]) == [None, "Quay", "Quay"]
    assert street_at(roads[:1], [Point(0, 10)]) == [None]


def test_a_saved_plan_knows_the_streets_of_its_stops(tmp_path):
    corners = GeoDataFrame.from_file(DATA / "intersections.geojson").head(6)
    settings = gisplan.Settings(drones=0)
    plan = gisplan.plan(corners, roads=DATA / "helsinki.osm.pbf", settings=settings, iterations=50)
    plan.save(tmp_path / "plan.gpkg")
    saved = gisplan.load(tmp_path / "plan.gpkg")
    visits = saved.stops.merge(saved.targets[["target", "name"]], on="target")
    assert len(visits) == 6
    assert all(stop.street in stop.name for stop in visits.itertuples())
    assert set(visits["street"]) <= set(saved.roads["name"])
