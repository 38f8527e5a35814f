"""`gisplan roads` and `gisplan.road_graph`."""

import random
from pathlib import Path

import geopandas as gpd
import osmnx as ox
import pytest
import shapely
from click.testing import CliRunner

import gisplan
from gisplan.cli import main
from gisplan.layers.projection import local_crs
from tests.roads.towns import METRES, block, connect, elements, grid, lonlat, metres

HELSINKI = Path(__file__).parents[2] / "data" / "helsinki.osm.pbf"


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("roads") / "city.graphml"
    assert "OpenStreetMap" in run("roads", "--roads", HELSINKI, "-o", path).stdout
    return path


def test_drives_are_as_long_as_osmnx_finds_on_the_saved_file(saved):
    graph = ox.load_graphml(saved)
    tunnels = {node for *ends, data in graph.edges(data=True) if "tunnel" in data for node in ends}
    nodes = random.Random(1).sample(sorted(set(graph) - tunnels), 12)
    points = [(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes]
    km = connect(points, saved, crs=local_crs(points)).km
    for row, node in enumerate(nodes[1:], 1):
        route = ox.routing.route_to_gdf(graph, ox.shortest_path(graph, nodes[0], node))
        assert 1000 * km[0, row] == pytest.approx(route["length"].sum(), rel=0.001)
        assert 1000 * km[0, row] == pytest.approx(route.to_crs(3067).length.sum(), rel=0.001)


def test_osmnx_can_work_on_the_graph(saved):
    graph = ox.load_graphml(saved)
    assert graph.graph["crs"] == "epsg:4326"
    timed = ox.add_edge_travel_times(ox.add_edge_speeds(graph, fallback=30))
    assert min(seconds for *_, seconds in timed.edges(data="travel_time")) > 0
    assert ox.basic_stats(graph)["intersection_count"] > 50


def test_nodes_and_edges_keep_their_openstreetmap_ids(osm):
    graph = gisplan.road_graph(osm(block(oneway="yes")))
    assert sorted(graph.edges(data="osmid")) == [(1, 2, 1), (1, 2, 2), (2, 1, 2)]


def test_the_saved_file_keeps_its_signals(saved, tmp_path):
    for name, roads in {"a": HELSINKI, "b": saved}.items():
        run("intersections", "--roads", roads, "--signals", "-o", tmp_path / f"{name}.geojson")
    from_extract, from_graph = (gpd.read_file(tmp_path / f"{name}.geojson") for name in "ab")
    near = from_extract.to_crs(3067).sjoin_nearest(from_graph.to_crs(3067), max_distance=30)
    # At the edge of the extract, a few junctions lose an arm that leads nowhere.
    assert len(near) == len(from_graph) > 0.9 * len(from_extract)


def test_an_edge_that_the_user_removes_is_not_driven(osm):
    graph = gisplan.road_graph(osm(block()))
    graph.remove_edges_from(
        [edge[:3] for edge in graph.edges(keys=True, data="osmid") if edge[3] == 1]
    )
    assert metres([(0, 0), (400, 0)], graph) == [[0, 1200], [1200, 0]]


def test_centre_lines_become_a_graph_in_degrees():
    lines = [shapely.LineString(points) for points, _ in grid(3)]
    graph = gisplan.road_graph(gpd.GeoDataFrame(geometry=lines, crs=METRES))
    assert (len(graph), len(graph.edges)) == (9, 24)
    assert all(abs(x - 10) < 0.01 for _, x in graph.nodes(data="x"))


def test_a_box_is_downloaded(server, tmp_path):
    server.replies = [(200, {"elements": elements(grid(3))})]
    box = ",".join(map(str, lonlat([(0, 0), (200, 200)]).ravel()))
    run("roads", "--bbox", box, "--overpass-url", server.url, "-o", tmp_path / "a.graphml.gz")
    assert metres([(0, 0), (200, 200)], tmp_path / "a.graphml.gz")[0][1] == 400


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["-o", "a.graphml"], "Give one of"),
        (["--roads", HELSINKI, "-o", "a.gpkg"], "with .graphml"),
        (["--roads", HELSINKI, "--bbox", "1,2,1.1,2.1", "-o", "a.graphml"], "no connected"),
    ],
)
def test_bad_usage_names_the_fix(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    result = run("roads", *words)
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr
