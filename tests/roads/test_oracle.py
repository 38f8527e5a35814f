"""Distances, times and legs against networkx, on a graph made without the product's code."""

from itertools import pairwise, product

import geopandas as gpd
import networkx as nx
import numpy as np
import osmium
import pytest
import shapely
from pyproj import Geod, Transformer

from gisplan.layers.projection import local_crs
from tests.roads.towns import METRES, connect, drive, road

CLASSES = ["motorway", "trunk", "primary", "secondary", "tertiary"]
CLASSES += [f"{each}_link" for each in CLASSES]
CLASSES += ["unclassified", "residential", "living_street", "road"]


def plain_graph(path, crs):
    """Every pair of nodes along a way is an edge, and a node is its place in metres."""
    project = Transformer.from_crs(4326, crs, always_xy=True).transform
    graph = nx.DiGraph()
    for way in osmium.FileProcessor(str(path)).with_locations():
        if not way.is_way() or (tags := dict(way.tags)).get("highway") not in CLASSES:
            continue
        access = [tags[k] for k in ("access", "vehicle", "motor_vehicle", "motorcar") if k in tags]
        if access[-1:] in (["no"], ["private"]) or tags.get("area") == "yes":
            continue
        implied = tags["highway"] == "motorway" or tags.get("junction") == "roundabout"
        oneway = tags.get("oneway", "yes" if implied else "no")
        if oneway == "reversible":
            continue
        roofs = {tags.get(key, "no") for key in ("tunnel", "covered", "motorroad")}
        stop = "motorway" not in tags["highway"] and roofs == {"no"}
        places = [project(node.lon, node.lat) for node in way.nodes]
        for a, b in pairwise(places):
            for u, v in {"yes": [(a, b)], "-1": [(b, a)]}.get(oneway, [(a, b), (b, a)]):
                graph.add_edge(u, v, stop=stop, maxspeed=tags.get("maxspeed"))
    return graph.subgraph(max(nx.strongly_connected_components(graph), key=len)).copy()


def add_stops(graph, stops_xy):
    """Put each stop into the edges that pass through it."""
    edges = list(graph.edges)
    tree = shapely.STRtree(shapely.linestrings(edges))
    stops = [tuple(xy) for xy in stops_xy.tolist()]
    stop, edge = tree.query(shapely.points(stops), predicate="dwithin", distance=1e-6)
    for each in set(edge):
        u, v = edges[each]
        data = graph.edges[u, v]
        graph.remove_edge(u, v)
        chain = sorted({u, v, *(stops[i] for i in stop[edge == each])}, key=lambda p: span(u, p))
        nx.add_path(graph, chain, **data)
    for u, v, data in graph.edges(data=True):
        data["m"] = span(u, v)
    return stops


def span(a, b):
    return float(np.hypot(a[0] - b[0], a[1] - b[1]))


def shortest_m(graph, sources, stops):
    found = (nx.single_source_dijkstra_path_length(graph, each, weight="m") for each in sources)
    return np.array([[lengths[stop] for stop in stops] for lengths in found])


def random_town(rng):
    """A crooked grid with gaps and one-way streets, inside a two-way ring."""
    place = {
        p: tuple(np.array(p) * 100 + rng.uniform(-30, 30, 2)) for p in product(*[range(8)] * 2)
    }
    roads = []
    for a, b in nx.grid_2d_graph(8, 8).edges:
        ring = any(a[axis] == b[axis] in (0, 7) for axis in (0, 1))
        if ring or rng.random() < 0.85:
            oneway = "no" if ring else rng.choice(["no", "no", "yes", "-1"])
            bend = tuple(np.add(place[a], place[b]) / 2 + rng.uniform(-10, 10, 2))
            speed = str(rng.choice([20, 30, 50, 70]))
            roads.append(road(place[a], bend, place[b], oneway=str(oneway), maxspeed=speed))
    return roads


@pytest.mark.parametrize("seed", range(12))
def test_random_towns_agree_with_networkx(osm, seed):
    rng = np.random.default_rng(seed)
    path = osm(random_town(rng))
    driving = drive(rng.uniform(0, 700, (2 + 3 * seed, 2)), path, unknown_kmh=30)
    graph = plain_graph(path, METRES)
    stops = add_stops(graph, driving.stops_xy)
    assert driving.km * 1000 == pytest.approx(shortest_m(graph, stops, stops), abs=1e-6)
    for b, leg in enumerate(driving.legs([(0, b) for b in range(1, len(stops))]), 1):
        way = nx.shortest_path(graph, stops[0], stops[b], weight="m")
        edges = [graph.edges[each] for each in pairwise(way)]
        seconds = sum(edge["m"] * 3.6 / float(edge["maxspeed"]) for edge in edges)
        assert driving.seconds[0, b] == pytest.approx(seconds)
        assert leg.length == pytest.approx(driving.km[0, b] * 1000)
        assert leg.hausdorff_distance(shapely.LineString(way * (1 + (len(way) < 2)))) < 1e-6


@pytest.fixture(scope="module")
def washington(shared, tmp_path_factory):
    """Without its barriers and turn restrictions, which test_lawful.py is about."""
    path = tmp_path_factory.mktemp("roads") / "plain.osm.pbf"
    with osmium.SimpleWriter(path) as writer:
        for each in osmium.FileProcessor(shared / "roads/washington_dc.osm.pbf"):
            if not each.is_relation():
                writer.add(each.replace(tags={}) if each.is_node() else each)
    signals = gpd.read_file(shared / "layers/dc_signalized_intersections.geojson")
    points = signals.cx[-77.06:-77.0, 38.89:38.92].sample(101, random_state=0).geometry
    lonlat = points.get_coordinates().to_numpy()
    crs = local_crs(lonlat)
    return points.to_crs(crs), connect(lonlat, path, crs=crs), plain_graph(path, crs)


def test_stops_in_washington_are_the_nearest_points_allowed(washington):
    points, driving, graph = washington
    allowed = shapely.MultiLineString([(u, v) for u, v, stop in graph.edges(data="stop") if stop])
    assert driving.snap_m == pytest.approx(points.distance(allowed).to_numpy(), abs=0.5)


def test_distances_in_washington_agree_with_networkx(washington):
    _, driving, graph = washington
    stops = add_stops(graph := graph.copy(), driving.stops_xy)
    assert driving.km[:6] * 1000 == pytest.approx(shortest_m(graph, stops[:6], stops), abs=1e-3)


def test_legs_in_washington_are_as_long_on_the_globe_as_the_matrix_says(washington):
    points, driving, _ = washington
    pairs = list(pairwise(range(101)))
    legs = gpd.GeoSeries(driving.legs(pairs), crs=points.crs).to_crs(4326)
    geodesic_km = [Geod(ellps="WGS84").geometry_length(leg) / 1000 for leg in legs]
    assert geodesic_km == pytest.approx([driving.km[pair] for pair in pairs], rel=1e-5)
