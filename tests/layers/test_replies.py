"""Servers' replies, and JSON and KML that hold no layer."""

import json

import pytest

from gisplan.errors import GisplanWarning, InputError
from gisplan.layers.reading import read_layer
from gisplan.layers.targets import read_targets
from gisplan.layers.zones import read_zones
from tests.layers import zone_samples as z
from tests.layers.samples import LONLAT, NAMES, assert_sites, frame, geojson, kml, said, save


@pytest.mark.parametrize(
    "sign",
    [
        {"exceededTransferLimit": True}, {"properties": {"exceededTransferLimit": True}},
        {"meta": {"page": {"exceededTransferLimit": "true"}}}, {"totalFeatures": 40},
        {"numberMatched": 40, "numberReturned": 3}, {"links": [{"rel": "next", "href": "2"}]},
        {"remark": "runtime error: Query timed out"},
    ],
)  # fmt: skip
def test_a_cut_reply_is_refused_for_zones_and_warned_of_otherwise(tmp_path, sign):
    path = save(tmp_path / "a.json", json.dumps(json.loads(geojson()) | sign))
    with pytest.raises(InputError, match="cut short"):
        read_zones(path)
    assert "cut short" in said(path)[1]
    with pytest.warns(GisplanWarning, match="cut short"):
        read_layer(path)


def test_a_whole_reply_is_taken_in_silence(tmp_path):
    signs = {"exceededTransferLimit": False, "numberMatched": 3, "links": [{"rel": "self"}]}
    assert said(save(tmp_path / "a.json", geojson(**signs)))[1] == ""


def test_esri_points_with_no_header(tmp_path):
    features = [
        {
            "attributes": {"name": name},
            "geometry": {"x": p.x, "y": p.y, "spatialReference": {"wkid": 102100}},
        }
        for name, p in zip(NAMES, frame().to_crs(3857).geometry, strict=True)
    ]
    assert_sites(read_targets(save(tmp_path / "a.json", json.dumps({"features": features}))))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps({"elements": [{"type": "node", "lat": 1, "lon": 2}]}), "Overpass JSON"),
        (json.dumps({"error": {"code": 499, "message": "Token Required"}}), "Token Required"),
        (json.dumps({"layers": [{"id": 0}]}), "Esri service"),
        (json.dumps({"features": [z.ed269(z.square())]}), "ED-269"),
        ('<osm version="0.6"></osm>', "OpenStreetMap"),
        (kml("<Placemark><address>1 Main St</address></Placemark>"), "geocoded"),
    ],
    ids=range(6),
)
def test_a_refusal_names_the_real_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_targets(save(tmp_path / "a.txt", content))


@pytest.mark.parametrize("depth", [400, 100_000])
def test_a_deep_geometry_gives_a_result_or_a_message(tmp_path, depth):
    inner = json.dumps({"type": "Point", "coordinates": list(LONLAT[0])})
    content = '{"type":"GeometryCollection","geometries":[' * depth + inner + "]}" * depth
    with pytest.raises(InputError, match=r"a\.json"):
        read_zones(save(tmp_path / "a.json", content))
