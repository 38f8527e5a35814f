"""OpenStreetMap files as people have them."""

import bz2
import gzip
import json

import numpy as np
import osmium
import pytest
from pyproj import CRS

from gisplan import road_graph
from gisplan.errors import GisplanWarning, InputError
from gisplan.layers.projection import local_crs
from gisplan.roads.sources.extract import Extract
from tests.roads.towns import block, connect, drive, elements, grid, lonlat, metres, road, xml

POINTS = [(100, 0), (300, 0)]
TOWN = elements(block(oneway="yes"))
EXPECTED = [[0, 200], [1400, 0]]


def pbf(tmp_path, items):
    (tmp_path / "plain.osm").write_bytes(xml(items))
    with osmium.SimpleWriter(tmp_path / "plain.osm.pbf") as writer:
        for each in osmium.FileProcessor(tmp_path / "plain.osm"):
            writer.add(each)
    return (tmp_path / "plain.osm.pbf").read_bytes()


def drafted(item):
    return (
        item
        | {"id": -item["id"]}
        | ({"nodes": [-n for n in item["nodes"]]} if "nodes" in item else {})
    )


def with_geometry(items):
    places = {e["id"]: {"lon": e["lon"], "lat": e["lat"]} for e in items if "lon" in e}
    return [e | {"geometry": [places[n] for n in e["nodes"]]} for e in items if "nodes" in e]


def placed_in_ways():
    text = xml(each for each in TOWN if "nodes" in each).decode()
    for node in (each for each in TOWN if "lon" in each):
        ref = f'<nd ref="{node["id"]}"'
        text = text.replace(ref, f'{ref} lat="{node["lat"]}" lon="{node["lon"]}"')
    return text.encode()


def with_short_cut(attribute):
    text = xml(elements([*block(oneway="yes"), road((400, 0), (0, 0))]))
    return text.replace(b'<way id="3"', b'<way id="3" ' + attribute)


FILES = {
    "town.osm.gz": lambda _: gzip.compress(xml(TOWN)),
    "town.osm.bz2": lambda _: bz2.compress(xml(TOWN)),
    "town.osm.pbf": lambda folder: pbf(folder, TOWN),
    "TOWN.PBF": lambda folder: pbf(folder, TOWN),
    "长沙 (1).osm.pbf": lambda folder: pbf(folder, TOWN),
    "map": lambda _: xml(TOWN),
    "bom.xml": lambda _: b"\xef\xbb\xbf" + xml(TOWN),
    "unpacked-by-a-browser.osm.gz": lambda _: xml(TOWN),
    "ways-first.osm": lambda _: xml(TOWN[::-1]),
    "overpass.json": lambda _: json.dumps({"version": 0.6, "elements": TOWN}).encode(),
    "out-geom.json": lambda _: json.dumps({"elements": with_geometry(TOWN)}).encode(),
    "out-geom.osm": lambda _: placed_in_ways(),
    "deleted.osm": lambda _: with_short_cut(b'action="delete"'),
    "invisible.osm.gz": lambda _: gzip.compress(with_short_cut(b"visible='false'")),
    "drawn-in-an-editor.osm": lambda _: xml(map(drafted, TOWN)),
}


@pytest.mark.parametrize("name", FILES)
def test_every_form_of_an_extract_gives_the_same_distances(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name](tmp_path))
    assert metres(POINTS, tmp_path / name) == EXPECTED


@pytest.mark.parametrize("name", ["town.osm.gz", "town.osm.bz2", "town.osm.pbf", "map"])
def test_a_truncated_extract_is_refused(tmp_path, name):
    (tmp_path / name).write_bytes(FILES[name](tmp_path)[:-20])
    with pytest.raises(InputError, match=f"{name} .*again"):
        drive(POINTS, tmp_path / name)


@pytest.mark.parametrize("content", [b"", b"<html>Not found</html>", bytes(range(256))])
def test_what_is_no_extract_is_refused(tmp_path, content):
    (tmp_path / "town.osm.pbf").write_bytes(content)
    with pytest.raises(InputError, match="not what its name says"):
        drive(POINTS, tmp_path / "town.osm.pbf")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (xml(TOWN[4:]), "not their nodes"),
        (json.dumps({"elements": TOWN[4:]}).encode(), "not their nodes"),
        (json.dumps({"elements": TOWN}).encode()[:-9], "cut short"),
        (xml(TOWN).replace(b'version="0.6"', b'version="1" generator="OSMnx"'), "old osmnx"),
        (b'<osmChange version="0.6"></osmChange>', "lists changes"),
        (xml(TOWN).replace(b"UTF-8", b"klingon"), "encoding"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "roads").write_bytes(content)
    with pytest.raises(InputError, match=message):
        drive(POINTS, tmp_path / "roads")


def test_a_saved_reply_that_was_cut_short_is_warned_of(tmp_path):
    (tmp_path / "a.osm").write_bytes(xml(TOWN).replace(b"</osm>", b"<remark>late</remark></osm>"))
    with pytest.warns(GisplanWarning, match="cut short.*late"):
        assert metres(POINTS, tmp_path / "a.osm") == EXPECTED


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"no road file .*gone\.pbf"):
        drive(POINTS, tmp_path / "gone.pbf")


def test_a_file_without_drivable_roads_says_so(osm):
    with pytest.raises(InputError, match=r"no drivable road in .*--service-roads"):
        drive(POINTS, osm([road((0, 0), (400, 0), highway="service")]))


def test_a_clipped_way_is_not_bridged_across_its_missing_nodes(tmp_path):
    items = elements([road((0, 0), (150, 0), (200, 0), (250, 0), (400, 0)), block()[1]])
    (tmp_path / "clipped.osm").write_bytes(xml(items[:2] + items[3:]))
    assert metres(POINTS, tmp_path / "clipped.osm")[0][1] == 1400


def test_roads_work_across_the_180th_meridian(osm):
    fiji = CRS("+proj=stere +lon_0=179.998 +lat_0=-16.8 +datum=WGS84")
    driving = connect(lonlat(POINTS, fiji), osm(block(oneway="yes"), crs=fiji), crs=fiji)
    assert driving.km * 1000 == pytest.approx(np.array(EXPECTED), abs=0.1)


def banks(bridge_m):
    """Two roads 300 m apart, joined far to the north."""
    north = range(0, bridge_m + 1, 500)
    return [road(*((x, y) for y in north)) for x in (0, 300)] + [
        road((0, bridge_m), (300, bridge_m))
    ]


def test_the_area_widens_until_two_banks_are_joined(osm):
    assert metres([(0, 0), (300, 0)], osm(banks(20_000)))[0][1] == 40_300


def test_the_area_widens_when_a_shorter_way_may_run_outside_it(osm):
    bends = [((-1) ** i * 1500, -100 * i) for i in range(1, 5)]
    winding = road((0, 0), *bends, (1500, 0), (300, 0))
    assert metres([(0, 0), (300, 0)], osm([*banks(3000), winding]))[0][1] == 6300


def test_only_the_padded_area_is_read(osm, monkeypatch):
    read, lengths = Extract.read, []

    def measured(source, area):
        streets = read(source, area)
        lengths.append(streets.length_m.sum())
        return streets

    monkeypatch.setattr(Extract, "read", measured)
    drive([(0, 0), (500, 0)], osm(grid(30, step=1000)))
    assert lengths == [pytest.approx(18_000, rel=0.2)]  # of 1,740 km


@pytest.mark.parametrize(
    "name",
    [
        "campo_grande.osm.gz",
        "krems.osm.gz",
        "hanoi.graphml",
        "lisbon_campolide.graphml",
        "dc_tiger",
    ],
)
def test_real_files_give_the_distances_of_their_osmnx_graphs(shared, name):
    import networkx as nx
    import osmnx as ox

    graph = road_graph(shared / "roads" / name)
    nodes = ox.graph_to_gdfs(graph, edges=False)
    stoppable = [u for u, _, road in graph.edges(data=True) if road["highway"] == "residential"]
    nodes = nodes.loc[stoppable].sample(8, random_state=0)
    points = nodes.get_coordinates().to_numpy()
    driving = connect(points, shared / "roads" / name, crs=local_crs(points))
    lengths = nx.single_source_dijkstra_path_length(graph, nodes.index[0], weight="length")
    assert driving.km[0] * 1000 == pytest.approx([lengths[n] for n in nodes.index], rel=1e-5)
    assert driving.km.max() > 0.5
