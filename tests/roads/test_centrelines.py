"""Layers of street centre lines."""

import geopandas as gpd
import pytest
from shapely import LineString, MultiLineString, Point

from gisplan.errors import GisplanWarning, InputError
from tests.roads.towns import METRES, block, drive, metres, road

SOUTH, REST = (points for points, _ in block())
CORNERS = [(0, 0), (400, 0)]
ACROSS, UP = [(-200, 0), (200, 0)], [(0, -200), (0, 200)]
ROUND = [(200, 0), (200, 200), (0, 200)]


def layer(*lines, **columns):
    shapes = [LineString(each) for each in lines]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=METRES).to_crs(4326)


@pytest.mark.parametrize(("name", "crs"), [("a.shp", 25832), ("a.gpkg", 3857), ("a.geojson", 4326)])
def test_lines_in_any_crs_are_joined_where_they_cross(tmp_path, name, crs):
    layer(ACROSS, UP).to_crs(crs).to_file(tmp_path / name)
    assert metres([(-100, 0), (0, 150)], tmp_path / name) == [[0, 250], [250, 0]]


@pytest.mark.parametrize("gap_m", [0, 0.6, -0.6])
def test_a_line_that_ends_on_or_almost_on_another_joins_it(gap_m):
    km = drive([(-100, 0), (0, 150)], layer(ACROSS, [(0, gap_m), (0, 200)])).km
    assert km[0, 1] == pytest.approx(0.25, abs=0.001)


def test_a_line_that_stops_well_short_does_not_join():
    assert metres([(0, 0), (0, 50)], layer(ACROSS, [(0, 5), (0, 200)], ROUND))[0][1] == 750


@pytest.mark.parametrize(
    "columns",
    [
        {"bridge": ["T", "F", "F"]},
        {"tunnel": [1, 0, 0]},
        {"MTFCC": ["S1100", "S1400", "S1400"]},
    ],
    ids=str,
)
def test_bridges_tunnels_and_motorways_join_only_where_a_line_ends(columns):
    lines = layer(
        ACROSS, UP, ROUND, [(-200, 0), (-300, 0)], **{k: [*v, v[1]] for k, v in columns.items()}
    )
    assert metres([(-250, 0), (0, 50)], lines)[0][1] == 1000


def test_a_street_repeated_under_two_names_is_one_street():
    driving = drive([(-150, 3), (-50, -3), (90, 1)], layer(ACROSS, ACROSS[::-1]))
    assert driving.km[0].round(3).tolist() == [0, 0.1, 0.24]
    assert driving.background.length.sum() == pytest.approx(400)


def test_multi_lines_z_values_and_rows_without_a_line_are_taken():
    parts = MultiLineString([[(*p, 9) for p in SOUTH], [(*p, 9) for p in REST]])
    lines = gpd.GeoDataFrame(geometry=[None, parts, Point(1, 1)], crs=METRES).to_crs(4326)
    assert metres([(0, 0), (400, 100)], lines)[0][1] == 500


@pytest.mark.parametrize(
    ("values", "east", "west"),
    [
        (["yes", None], 400, 1200),
        ([True, False], 400, 1200),
        ([-1.0, 0.0], 1200, 400),
        (["FT", "B"], 400, 1200),
        (["TF", ""], 1200, 400),
        (["T", "B"], 1200, 400),
        (["Y", "N"], 400, 1200),
        (["One-way", "Two way"], 400, 1200),
    ],
    ids=str,
)
def test_the_one_way_column_is_read_in_its_usual_spellings(values, east, west):
    lines = layer(SOUTH, REST, SENS=values)
    assert metres(CORNERS, lines, oneway_field="sens") == [[0, east], [west, 0]]


def test_a_column_called_oneway_needs_no_flag():
    assert metres(CORNERS, layer(SOUTH, REST, ONE_WAY=["FT", "B"]))[1][0] == 1200


@pytest.mark.parametrize(
    ("values", "message"),
    [(["north", "B"], "'north', which is no direction"), (["T", "F"], "true")],
)
def test_an_unclear_one_way_column_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        drive(CORNERS, layer(SOUTH, REST, dir=values), oneway_field="dir")


def test_an_unclear_column_that_was_not_asked_for_is_ignored_with_a_warning():
    with pytest.warns(GisplanWarning, match="ignored"):
        assert metres(CORNERS, layer(SOUTH, REST, oneway=["east", ""]))[1][0] == 400


def test_a_missing_one_way_column_lists_the_columns():
    with pytest.raises(InputError, match=r"no column 'dir'.*It has: flow"):
        drive(CORNERS, layer(SOUTH, flow=["B"]), oneway_field="dir")


def test_a_one_way_column_is_refused_for_an_extract(osm):
    with pytest.raises(InputError, match="--oneway-field is for a layer"):
        drive(CORNERS, osm(block()), oneway_field="dir")


@pytest.mark.parametrize(
    "columns", [{"fclass": ["footway", "residential"]}, {"MTFCC": ["S1710", "S1400"]}], ids=str
)
def test_footpaths_are_not_driven(columns):
    assert metres(CORNERS, layer(SOUTH, REST, **columns))[0][1] == 1200


@pytest.mark.parametrize(
    ("columns", "east", "west"),
    [
        ({"highway": ["path", "trunk"]}, 1200, 1200),
        ({"highway": [None, "secondary"]}, 1200, 1200),
        ({"class": ["cycleway", "secondary"]}, 1200, 1200),
        ({"highway": ["['primary', 'road']", "road"]}, 400, 400),
        ({"highway": ['["primary", "steps"]', "road"]}, 1200, 1200),
        ({"highway": ["['primary' 'road']", "road"]}, 400, 400),
        ({"highway": ["(2:primary,road)", "road"]}, 400, 400),
        ({"highway": [["road", "steps"], "road"]}, 1200, 1200),
        ({"access": ["['yes', 'private']", None]}, 1200, 1200),
        ({"oneway": ["[False, True]", "False"]}, 400, 1200),
        ({"oneway": ["reversible", "no"]}, 1200, 1200),
        ({"oneway": ["N", "B"], "oneway_motor_vehicle": ["-1", None]}, 1200, 400),
        ({"motor_vehi": ["no", None]}, 1200, 1200),
        ({"maxheight": ["['4', '2.5']", "0"]}, 1200, 1200),
        ({"other_tags": [r'"note"=>"a \"b\", c","oneway"=>"-1"', None]}, 1200, 400),
        ({"other_tags": ['"junction"=>"roundabout"', None]}, 400, 1200),
        ({"other_tags": ['"maxheight"=>"9\'6\\""', None]}, 1200, 1200),
        ({"other_tags": ['{"vehicle:backward": "no"}', None]}, 400, 1200),
        ({"highway": ["motorway", "road"], "u": [1, 1], "v": [2, 2], "oneway": [False, False],
          "reversed": [True, False]}, 1200, 400),
    ],
    ids=str,
)  # fmt: skip
def test_tags_are_read_from_lists_and_packed_columns(columns, east, west):
    lines = layer(SOUTH, REST, **({"highway": ["road", "road"]} | columns))
    if "class" in columns:
        del lines["highway"]
    assert metres(CORNERS, lines, truck_height_m=3) == [[0, east], [west, 0]]


def test_an_extract_converted_by_gdal_drives_like_the_extract(osm, tmp_path):
    path = osm([*block(oneway="-1"), road((0, 0), (400, 400), motorcar="no")])
    gpd.read_file(path, layer="lines").to_file(tmp_path / "a.gpkg")
    points = [*CORNERS, (400, 400)]
    assert metres(points, tmp_path / "a.gpkg") == metres(points, path)


def test_other_tags_that_were_cut_short_are_refused():
    lines = layer(SOUTH, highway=["road"], other_tags=['"lit"=>"yes","onew'])
    with pytest.raises(InputError, match=r"cut short.*GeoPackage"):
        drive(CORNERS, lines)


def test_an_unknown_class_closes_only_its_own_lines():
    with pytest.warns(GisplanWarning, match="not driven: 'towpath'"):
        assert metres(CORNERS, layer(SOUTH, REST, highway=["towpath", "primary"]))[0][1] == 1200


def test_an_odd_direction_among_openstreetmaps_leaves_the_others_one_way():
    lines = layer(SOUTH, REST, highway=["road", "road"], oneway=["yes", "sometimes"])
    with pytest.warns(GisplanWarning, match="'sometimes'"):
        assert metres(CORNERS, lines)[1][0] == 1200


def test_an_access_column_about_something_else_closes_nothing():
    with pytest.warns(GisplanWarning, match="'full'.*ignored"):
        assert metres(CORNERS, layer(SOUTH, REST, ACCESS=["Full", "Limited"]))[0][1] == 400


def test_columns_that_were_not_recognised_are_named():
    with pytest.warns(GisplanWarning) as caught:
        drive(CORNERS, layer(SOUTH, RD_TYPE=["A"], TRAFDIR=["W"], LANES=[2]))
    about_class, about_direction = (str(each.message) for each in caught)
    assert "No class column" in about_class
    assert "columns: RD_TYPE." in about_class
    assert "columns: TRAFDIR. Name one with --oneway-field" in about_direction


def test_a_highway_column_of_route_numbers_closes_no_street():
    assert metres(CORNERS, layer(SOUTH, REST, highway=[None, "US 1"]))[0][1] == 400


def test_lines_without_classes_are_driven_at_the_default_speed():
    with pytest.warns(GisplanWarning, match="assuming 20 km/h"):
        seconds = drive(CORNERS, layer(SOUTH), unknown_kmh=20).seconds
    assert seconds[0, 1] == pytest.approx(72)


def test_the_layer_of_lines_is_found_in_a_geopackage(tmp_path):
    gpd.GeoSeries([Point(10, 50)], crs=4326).to_file(tmp_path / "a.gpkg", layer="nodes")
    layer(SOUTH).to_file(tmp_path / "a.gpkg", layer="edges")
    assert metres(CORNERS, tmp_path / "a.gpkg")[0][1] == 400


def test_a_layer_of_points_is_refused():
    with pytest.raises(InputError, match="no lines"):
        drive(CORNERS, gpd.GeoDataFrame(geometry=[Point(10, 50)], crs=4326))
