from dataclasses import replace

import numpy as np
import shapely
from geopandas import GeoDataFrame
from hypothesis import given
from hypothesis import strategies as st

import gisplan
from gisplan.webmap import background
from gisplan.webmap.content import content
from gisplan.webmap.coordinates import packed

PLACES = st.tuples(st.floats(-360, 360), st.floats(-90, 90))


def unpacked(steps):
    return np.reshape(steps, (-1, 2)).cumsum(axis=0)[:, ::-1] / 1e6


@given(st.lists(st.lists(PLACES, max_size=6).filter(lambda line: len(line) != 1), max_size=5))
def test_packing_keeps_every_point_to_a_tenth_of_a_metre(lines):
    geometries = np.array([shapely.LineString(line) for line in lines], dtype=object)
    for line, steps in zip(lines, packed(geometries), strict=True):
        np.testing.assert_allclose(unpacked(steps), np.reshape(line, (-1, 2)), atol=6e-7, rtol=0)


def test_a_saved_plan_gives_the_same_map(mission, tmp_path):
    mission.save(tmp_path / "plan.gpkg")
    assert content(gisplan.load(tmp_path / "plan.gpkg")) == content(mission)


def test_of_too_many_roads_the_main_and_the_nearest_are_kept(monkeypatch):
    monkeypatch.setattr(background, "_MAX_ROAD_POINTS", 6)
    lines = [shapely.LineString([(lon, 0), (lon, 1)]) for lon in (5, 4, 3, 2, 1)]
    layer = GeoDataFrame(
        {"highway": ["primary", None, "road", "", "road"], "name": None}, geometry=lines, crs=4326
    )
    kept = background.roads(layer, shapely.box(0, 0, 1, 1))
    lons = {
        kind: sorted(unpacked(line)[0, 0] for street in kept[kind] for line in street["lines"])
        for kind in kept
    }
    assert lons == {"main": [5], "minor": [1, 2]}


def test_only_the_zones_near_the_plan_are_drawn_and_they_keep_their_holes(mission):
    ring = shapely.box(24.9, 60.1, 25, 60.2) - shapely.box(24.93, 60.13, 24.96, 60.16)
    far = [shapely.box(10, 50, 11, 51), shapely.box(-156, 60, -154, 61)]
    zones = GeoDataFrame({"name": ["near", "far", "far side"]}, geometry=[ring, *far], crs=4326)
    drawn = content(replace(mission, no_fly=zones))["zones"]
    assert [(zone["name"], len(zone["rings"])) for zone in drawn] == [("near", 2)]
