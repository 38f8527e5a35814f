"""osmnx graphs, and the GraphML that osmnx saves."""

import gzip

import networkx as nx
import osmnx as ox
import pytest

from gisplan import road_graph
from gisplan.errors import GisplanWarning, InputError
from tests.roads.towns import METRES, block, drive, metres, road, turn

POINTS = [(100, 0), (300, 0), (400, 100), (400, 300)]
EXPECTED = [[0, 200, 400, 600], [1400, 0, 200, 400], [1200, 1400, 0, 200], [1000, 1200, 200, 0]]
SPURS = [road((0, 0), (-50, 0)), road((400, 0), (450, 0))]  # osmnx drops a bare ring


@pytest.fixture
def graph(osm):
    return ox.graph_from_xml(osm(block(oneway="yes") + SPURS))


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph,
        ox.project_graph,
        lambda graph: ox.project_graph(graph, to_crs=3857),
        ox.convert.to_undirected,
    ],
    ids=["degrees", "utm", "mercator", "undirected"],
)
def test_every_form_of_a_graph_gives_the_same_distances(graph, change):
    assert metres(POINTS, change(graph)) == EXPECTED


def test_an_unsimplified_graph_gives_them_too(osm):
    assert metres(POINTS, ox.graph_from_xml(osm(block(oneway="yes")), simplify=False)) == EXPECTED


def test_the_graph_is_not_changed(graph):
    before = graph.copy()
    drive(POINTS, graph)
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize(
    "crs",
    [
        "EPSG:32632",
        "{'init': 'epsg:32632'}",
        "+init=epsg:32632",
        "{'units': 'm', 'ellps': 'WGS84', 'datum': 'WGS84', 'proj': 'utm', 'zone': 32}",
    ],
)
def test_graphml_of_every_age_is_read(graph, tmp_path, crs):
    graph = ox.project_graph(graph)
    graph.graph["crs"] = crs
    nx.set_edge_attributes(graph, "nan", "tunnel")
    ox.save_graphml(graph, tmp_path / "town.graphml")
    assert metres(POINTS, tmp_path / "town.graphml") == EXPECTED


def test_compressed_graphml_is_read(graph, tmp_path):
    ox.save_graphml(graph, tmp_path / "a.graphml")
    (tmp_path / "a.graphml.gz").write_bytes(gzip.compress((tmp_path / "a.graphml").read_bytes()))
    assert metres(POINTS, tmp_path / "a.graphml.gz") == EXPECTED


def test_truncated_graphml_is_refused(graph, tmp_path):
    ox.save_graphml(graph, path := tmp_path / "town.graphml")
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cut short"):
        drive(POINTS, path)


@pytest.mark.parametrize("encoding", ["klingon", "Shift_JIS", "hex", ""])
def test_graphml_in_an_unknown_encoding_is_refused(graph, tmp_path, encoding):
    ox.save_graphml(graph, path := tmp_path / "town.graphml")
    path.write_bytes(path.read_bytes().replace(b"utf-8", encoding.encode(), 1))
    with pytest.raises(InputError, match=f"encoding is '{encoding}'.*UTF-8"):
        drive(POINTS, path)


@pytest.mark.parametrize("change", [lambda graph: graph, ox.convert.to_undirected])
def test_a_rule_for_one_direction_closes_that_edge(osm, monkeypatch, change):
    monkeypatch.setattr(ox.settings, "useful_tags_way", ["highway", "vehicle:backward"])
    graph = ox.graph_from_xml(osm(block(**{"vehicle:backward": "no"}) + SPURS))
    assert metres(POINTS, change(graph)) == EXPECTED


def test_a_barrier_on_a_node_is_obeyed(graph):
    graph.nodes[2]["barrier"] = "bollard"
    with pytest.warns(GisplanWarning, match="cannot reach 1"):
        assert "1 barrier" in drive([(0, 200), (200, 0)], graph).understood


def test_a_saved_graph_has_no_closed_barrier_and_keeps_the_limits(osm):
    roads = [road((0, 0), (200, 0), (400, 0)), block()[1]]
    closed, low = (
        road_graph(osm(roads, marks={(200, 0): {"barrier": kind, "maxheight": "3"}}))
        for kind in ("block", "arch")
    )
    assert ox.shortest_path(closed, 1, 3) == [1, 3]
    assert sorted(round(m) for *_, m in closed.edges(data="length")) == [199] * 4 + [1200] * 2
    assert metres(POINTS[:2], low)[0][1] == 200
    assert metres(POINTS[:2], low, truck_height_m=3.1)[0][1] == 1400


def test_turn_restrictions_are_not_lost_silently(osm):
    with pytest.warns(GisplanWarning, match="cannot hold the 1 turn restriction"):
        graph = road_graph(osm(block(), turns=[turn(1, (400, 0), 2)]))
    assert "holds no turn restrictions" in drive(POINTS, graph).understood


def test_rivers_in_an_unfiltered_graph_are_not_driven(osm):
    river = (((300, 0), (100, 0)), {"waterway": "river"})
    south = road((0, 0), (100, 0), (300, 0), (400, 0), oneway="yes")
    assert metres(POINTS, ox.graph_from_xml(osm([south, block()[1], river, *SPURS]))) == EXPECTED


@pytest.mark.parametrize("tags", [{"highway": "motorway"}, {"junction": "circular"}], ids=str)
def test_roads_that_osmnx_wrongly_makes_two_way_are_one_way(osm, tags):
    graph = ox.graph_from_xml(osm(block(**tags) + SPURS))
    assert metres([(0, 0), (400, 0)], graph) == [[0, 400], [1200, 0]]


@pytest.mark.parametrize(
    "tags", [{"access": ["yes", "no"]}, {"highway": "['residential', 'steps']"}], ids=str
)
def test_an_edge_is_closed_if_any_of_its_ways_is(graph, tags):
    next(data for _, _, data in graph.edges(data=True) if data["oneway"]).update(tags)
    assert metres([(0, 0), (400, 0)], graph)[0][1] == 1200


def test_a_projected_graph_without_a_crs_is_refused(graph):
    graph = ox.project_graph(graph)
    del graph.graph["crs"]
    with pytest.raises(InputError, match="no usable CRS"):
        drive(POINTS, graph)


def test_a_graph_without_coordinates_is_refused():
    with pytest.raises(InputError, match="x and y"):
        drive(POINTS, nx.path_graph(3))


def test_something_that_is_no_road_source_is_refused():
    with pytest.raises(InputError, match="not int"):
        drive(POINTS, 7)


@pytest.mark.parametrize(
    "tags",
    [
        {"oneway": "yes"},
        {"tunnel": "yes"},
        {"highway": "motorway", "oneway": "no"},
        {"vehicle:forward": "no"},
        {"oneway:motorcar": "-1"},
        {"oneway": "-1", "access:forward": "no"},
    ],
    ids=str,
)
def test_a_source_had_as_a_graph_drives_like_the_source(osm, tags):
    path = osm(block(**tags))
    graph = ox.project_graph(road_graph(path), to_crs=METRES)
    points = [(0, 0), (400, 0), (100, 30)]
    assert metres(points, graph) == metres(points, path)
