"""`gisplan intersections`."""

import json
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from click.testing import CliRunner

from gisplan.cli import main
from gisplan.layers.targets import read_targets
from gisplan.roads.intersections import intersections
from gisplan.roads.region import read_region
from gisplan.roads.sources import open_source
from tests.roads.towns import METRES, elements, grid, lonlat, road

MIDDLE = shapely.box(*lonlat([(50, 50), (250, 150)]).ravel())
BBOX = ",".join(map(str, MIDDLE.bounds))
IN_MIDDLE = ["Avenue 100 & Street 100", "Avenue 200 & Street 100"]


def run(*arguments):
    return CliRunner().invoke(main, ["intersections", *map(str, arguments)])


def found(path, **options):
    layer = intersections(read_region(open_source(path)), **options).to_crs(METRES)
    return [(row.name, round(row.geometry.x), round(row.geometry.y)) for row in layer.itertuples()]


def divided(median_m):
    """Broad Way has two carriageways that meet at each end. Cross Street crosses both."""
    north, south = (0, median_m / 2), (0, -median_m / 2)
    return [
        road((-500, 0), (-300, 0), name="Broad Way"),
        road((-300, 0), south, (300, 0), name="Broad Way", oneway="yes"),
        road((300, 0), north, (-300, 0), name="Broad Way", oneway="yes"),
        road((0, -200), south, north, (0, 70), (0, 200), name="Cross Street"),
    ]


@pytest.mark.parametrize("median_m", [12, 50])
def test_a_divided_roads_crossing_is_one_point_and_its_forks_are_none(osm, median_m):
    assert found(osm(divided(median_m))) == [("Broad Way & Cross Street", 0, 0)]


def test_a_small_roundabout_is_one_point(osm):
    ring = [(15, 0), (0, 15), (-15, 0), (0, -15)]
    arms = [road((x, y), (x * 9, y * 9), name="East" if x else "North") for x, y in ring]
    roads = [road(*ring, ring[0], junction="roundabout"), *arms]
    assert found(osm(roads)) == [("East & North", 0, 0)]


def test_corners_and_dead_ends_are_no_intersections(osm):
    assert len(found(osm(grid(4)))) == 12


def test_a_dense_quarter_does_not_merge_into_one_point(osm):
    assert len(found(osm(grid(12, step=25)))) >= 12


def test_a_signal_at_the_stop_line_marks_its_junction(osm):
    roads = [*grid(4), road((100, 300), (100, 320), (100, 400))]
    assert found(osm(roads, signals=[(100, 320)]), signals=True) == [
        ("Street 300 & Avenue 100", 100, 300)
    ]


def test_signals_are_refused_where_the_roads_mark_none(osm, tmp_path):
    result = run("--roads", osm(grid(4)), "--signals", "-o", tmp_path / "a.geojson")
    assert result.exit_code == 2
    assert "leave out --signals" in result.stderr


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml", "csv"])
def test_each_format_is_read_back_as_targets(osm, tmp_path, suffix):
    roads = [
        road((0, 0), (100, 0), (200, 0), name="芙蓉路"),
        road((100, 0), (100, 99), name="Å <b>"),
    ]
    assert run("--roads", osm(roads), "-o", tmp_path / f"new/a.{suffix}").exit_code == 0
    targets = read_targets(
        tmp_path / f"new/a.{suffix}", crs="EPSG:4326" if suffix == "csv" else None
    )
    assert targets.names == ["芙蓉路 & Å <b>"]
    assert targets.lonlat == pytest.approx(lonlat([(100, 0)]), abs=1e-6)


def test_the_seed_decides_the_sample(osm, tmp_path):
    def sample(seed):
        run("--roads", osm(grid(6)), "--sample", 5, "--seed", seed, "-o", tmp_path / "a.geojson")
        return set(gpd.read_file(tmp_path / "a.geojson")["name"])

    assert len(sample(1)) == 5
    assert sample(1) == sample(1) != sample(2)


def test_too_large_a_sample_gives_all_with_a_warning(osm, tmp_path):
    result = run("--roads", osm(grid(4)), "--sample", 99, "-o", tmp_path / "a.geojson")
    assert "only 12" in result.stderr
    assert "Wrote 12 intersections" in result.stdout


def test_a_box_picks_part_of_a_file(osm, tmp_path):
    run("--roads", osm(grid(4)), "--bbox", BBOX, "-o", tmp_path / "a.geojson")
    assert sorted(gpd.read_file(tmp_path / "a.geojson")["name"]) == IN_MIDDLE


def test_a_box_is_downloaded(server, tmp_path):
    server.replies = [(200, {"elements": elements(grid(4), signals=[(200, 100)])})]
    run("--bbox", BBOX, "--signals", "--overpass-url", server.url, "-o", tmp_path / "a.geojson")
    assert gpd.read_file(tmp_path / "a.geojson")["name"].tolist() == IN_MIDDLE[1:]


def run_place(server, tmp_path):
    urls = "--overpass-url", server.url, "--nominatim-url", server.url
    return run("--place", "Mitte & Co", *urls, "-o", tmp_path / "a.geojson")


def test_a_place_is_looked_up_and_downloaded(server, tmp_path):
    west, south, east, north = MIDDLE.bounds
    place = {"display_name": "Mitte, Town", "importance": 1, "lon": west, "lat": south}
    place |= {"boundingbox": [south, north, west, east], "geojson": MIDDLE.__geo_interface__}
    server.replies = [(200, [place]), (200, {"elements": elements(grid(4))})]
    assert "Found Mitte, Town" in run_place(server, tmp_path).stderr
    assert sorted(gpd.read_file(tmp_path / "a.geojson")["name"]) == IN_MIDDLE


@pytest.mark.parametrize(
    ("reply", "code", "message"),
    [((200, []), 2, "No place with a boundary"), ((403, b""), 1, "HTTP 403")],
)
def test_a_failed_look_up_ends_in_a_message(server, tmp_path, reply, code, message):
    server.replies = [reply]
    result = run_place(server, tmp_path)
    assert result.exit_code == code
    assert message in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give one of"),
        (["--bbox", "1,2,3"], "four numbers"),
        (["--bbox", "3,2,1,4"], "west below east"),
        (["--bbox", "0,40,20,60"], "smaller area"),
        (["--bbox", BBOX, "-o", "a.docx"], "Cannot tell the format"),
    ],
)
def test_bad_usage_is_refused_before_any_download(server, tmp_path, arguments, message):
    result = run("--overpass-url", server.url, "-o", tmp_path / "a.geojson", *arguments)
    assert (result.exit_code, server.asked) == (2, [])
    assert message in result.stderr


def test_the_road_file_is_not_overwritten(tmp_path):
    gpd.GeoSeries([MIDDLE.exterior], crs=4326).to_file(path := tmp_path / "roads.geojson")
    assert "would overwrite" in run("--roads", path, "-o", path).stderr


def test_the_demos_targets_are_the_intersections_of_its_roads(tmp_path):
    data = Path(__file__).parents[2] / "data"
    run("--roads", data / "helsinki.osm.pbf", "-o", tmp_path / "a.geojson")
    new, shipped = tmp_path / "a.geojson", data / "intersections.geojson"
    assert json.loads(new.read_bytes())["features"] == json.loads(shipped.read_bytes())["features"]
