import gzip
import json

import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas import GeoDataFrame

from gisplan.errors import InputError
from gisplan.layers.companions import source_files
from gisplan.layers.reading import read_layer
from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    NAMES,
    ROWS,
    assert_sites,
    csv,
    frame,
    geojson,
    gpx,
    kml,
    placemarks,
    said,
    save,
    shapefile,
    write_any,
    zipped,
)


@pytest.mark.parametrize(
    "suffix",
    ["shp", "geojson", "gpkg", "kml", "csv", "xlsx", "fgb", "gml", "geojsonl", "tab", "mif"],
)
def test_every_format_gives_the_same_targets(tmp_path, suffix):
    folder = tmp_path / "路口 #1 (São João)!"
    folder.mkdir()
    write_any(tmp_path, suffix, frame())
    for part in tmp_path.glob("sites.*"):
        part.rename(folder / f"路口{part.suffix}")
    before = sorted(folder.iterdir())
    targets = read_targets(folder / f"路口.{suffix}")
    found = dict(zip(targets.names, targets.lonlat, strict=True))
    np.testing.assert_allclose([found[name] for name in NAMES], LONLAT, rtol=0, atol=1e-6)
    assert sorted(folder.iterdir()) == before


@pytest.mark.parametrize("missing", [".shx", ".cpg"])
def test_a_shapefile_lacking_a_part_is_read_and_left_alone(tmp_path, missing):
    assert_sites(read_targets(shapefile(tmp_path, without=[missing])))
    assert not (tmp_path / f"sites{missing}").exists()


def test_a_missing_dbf_is_mentioned(tmp_path):
    targets, notes = said(shapefile(tmp_path, without=[".dbf"]))
    assert_sites(targets, ["Target 1", "Target 2", "Target 3"])
    assert "no .dbf" in notes


@pytest.mark.parametrize("given", ["sites.SHP", "sites.DBF", "."])
def test_upper_case_extensions_keep_their_crs(tmp_path, given):
    shapefile(tmp_path, frame().to_crs(2248))
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_suffix(part.suffix.upper()))
    assert_sites(read_targets(tmp_path / given))
    assert source_files(tmp_path / given) == sorted(tmp_path.iterdir())


def test_a_zipped_shapefile_is_found_in_a_subfolder_among_litter(tmp_path):
    shapefile(tmp_path, frame().to_crs(2248), without=[".shx"])
    members = {f"Export/数据/{p.name.upper()}": p.read_bytes() for p in tmp_path.iterdir()}
    members |= {"__MACOSX/Export/._SITES.SHP": "x", "README.txt": "Hello", "fields.csv": "a,b"}
    assert_sites(read_targets(zipped(tmp_path / "a.ZIP", members)))


def test_several_layers_in_a_zip_are_listed_and_chosen(tmp_path):
    path = zipped(tmp_path / "a.zip", {"d/one.geojson": geojson(), "d/two.kml": kml("")})
    with pytest.raises(InputError, match=r'"d/one.geojson", "d/two.kml".*--layer'):
        read_targets(path)
    assert_sites(read_targets(path, layer="one"))


def test_a_transit_feed_gives_its_stops(tmp_path):
    members = {"agency.txt": "a,b", "stops.txt": csv(header="stop_name,stop_lon,stop_lat")}
    assert_sites(read_targets(zipped(tmp_path / "gtfs.zip", members)))


def test_a_zipped_file_geodatabase(tmp_path):
    frame().to_file(tmp_path / "city.gdb", driver="OpenFileGDB")
    members = {f"x/city.gdb/{p.name}": p.read_bytes() for p in (tmp_path / "city.gdb").iterdir()}
    assert_sites(read_targets(zipped(tmp_path / "a.zip", members)))


def test_gzip(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(csv().encode()))
    assert_sites(read_targets(tmp_path / "a.csv.gz"))


def test_several_geopackage_layers_are_listed_and_chosen(tmp_path):
    path = tmp_path / "a.gpkg"
    frame().head(1).to_file(path, layer="poles")
    frame().to_file(path, layer="Signals")
    with pytest.raises(InputError, match=r'"poles", "Signals".*--layer'):
        read_targets(path)
    with pytest.raises(InputError, match=r'no layer is called "x".*"poles", "Signals"'):
        read_targets(path, layer="x")
    assert_sites(read_targets(path, layer="signals"))


def test_styles_and_empty_layers_do_not_make_a_geopackage_unclear(tmp_path):
    path = tmp_path / "a.gpkg"
    frame().head(0).to_file(path, layer="scratch", geometry_type="Point")
    frame().to_file(path, layer="signals")
    GeoDataFrame({"styleName": ["a"]}).to_file(path, layer="layer_styles")
    assert_sites(read_targets(path))


def test_kmz(tmp_path):
    assert_sites(read_targets(zipped(tmp_path / "a.kmz", {"doc.kml": kml(), "files/a.png": "x"})))


def test_every_kml_folder_is_read_unless_one_is_named(tmp_path):
    body = (
        f"<Folder><name>A</name>{placemarks(ROWS[:1])}"
        f"<Folder><name>B</name>{placemarks(ROWS[1:])}</Folder></Folder>"
    )
    path = save(tmp_path / "a.kml", kml(body))
    targets = read_targets(path)
    assert sorted(zip(targets.names, targets.attributes["folder"], strict=True)) == list(
        zip(NAMES, "ABB", strict=True)
    )
    assert read_targets(path, layer="B").names == NAMES[1:]


def test_kml_keeps_all_its_data(tmp_path):
    given = {"name": "own", "pole no": "007", "icon": "i", "begin": "soon"}
    data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in given.items())
    content = kml(placemarks(extra=f"<ExtendedData>{data}</ExtendedData><gx:x/>"))
    targets = read_targets(save(tmp_path / "a.kml", content))
    assert targets.attributes.iloc[0].to_dict() == given | {"kml_name": NAMES[0]}


def test_kml_shapes_match_what_gdal_wrote(tmp_path):
    ring = shapely.box(1, 1, 4, 4) - shapely.box(2, 2, 3, 3)
    shapes = [
        ring,
        shapely.LineString(LONLAT),
        shapely.MultiPolygon([ring, shapely.box(5, 5, 6, 6)]),
    ]
    layer = GeoDataFrame({"lanes": [1, 2, 3]}, geometry=shapes, crs=4326)
    path = write_any(tmp_path, "kml", layer)
    found = read_layer(save(path, path.read_text().replace('type="string"', 'type="int"')))
    assert found.geom_equals(layer.geometry).all()
    assert found["lanes"].tolist() == [1, 2, 3]


def test_a_picture_in_kml_is_no_target(tmp_path):
    box = "<north>39</north><south>38.9</south><east>-77</east><west>-77.1</west>"
    overlay = f"<GroundOverlay><LatLonBox>{box}</LatLonBox></GroundOverlay>"
    assert_sites(read_targets(save(tmp_path / "a.kml", kml(overlay + placemarks()))))


@pytest.mark.parametrize("content", [gpx(), gpx("rtept", "<rte>{}</rte>")], ids=["wpt", "rte"])
def test_gpx_gives_waypoints_or_route_points(tmp_path, content):
    assert_sites(read_targets(save(tmp_path / "a.gpx", content)))


def test_a_gpx_track_is_read_only_on_request(tmp_path):
    path = save(tmp_path / "a.gpx", gpx("trkpt", "<trk><trkseg>{}</trkseg></trk>"))
    with pytest.raises(InputError, match=r"track_points.*--layer"):
        read_targets(path)
    assert_sites(read_targets(path, layer="track_points"))


def test_gpx_with_decimal_commas(tmp_path):
    content = gpx().replace('"38.', '"38,').replace('"-77.', '"-77,')
    assert_sites(read_targets(save(tmp_path / "a.gpx", content)))


def test_json_records(tmp_path):
    records = [dict(zip(["name", "lng", "lat"], row, strict=True)) for row in ROWS]
    assert_sites(read_targets(save(tmp_path / "a.json", json.dumps(records))))


def test_topojson(tmp_path):
    points = [{"type": "Point", "coordinates": xy, "properties": {"name": n}} for n, *xy in ROWS]
    objects = {"sites": {"type": "GeometryCollection", "geometries": points}}
    content = json.dumps({"type": "Topology", "objects": objects, "arcs": []})
    assert_sites(read_targets(save(tmp_path / "a.topojson", content)))


def test_esri_json(tmp_path):
    document = {
        "geometryType": "esriGeometryPoint",
        "spatialReference": {"wkid": 4326},
        "fields": [{"name": "name", "type": "esriFieldTypeString"}],
        "features": [{"attributes": {"name": n}, "geometry": {"x": x, "y": y}} for n, x, y in ROWS],
    }
    assert_sites(read_targets(save(tmp_path / "a.json", json.dumps(document))))


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.xls", csv()), ("a.txt", geojson()), ("a.xml", kml()), ("a", gpx())],
    ids=range(4),
)
def test_content_outranks_the_extension(tmp_path, name, content):
    assert_sites(read_targets(save(tmp_path / name, content)))


def test_a_frame_is_not_changed_and_keeps_its_named_index():
    layer = frame().rename_geometry("shape").set_axis(pd.Index([9, 9, 4], name="osmid"))
    before = layer.copy()
    targets = read_targets(layer)
    assert_sites(targets)
    assert targets.attributes["osmid"].tolist() == [9, 9, 4]
    assert layer.equals(before)


def test_a_plain_data_frame_is_a_table():
    assert_sites(read_targets(pd.DataFrame(ROWS, columns=["name", "lon", "lat"])))


def test_a_column_called_geometry_does_not_displace_the_lines(tmp_path):
    layer = read_layer(save(tmp_path / "a.geojson", geojson(properties=[{"geometry": "g"}] * 3)))
    assert (layer.geometry.x.tolist(), layer["geometry_2"][0]) == (LONLAT[:, 0].tolist(), "g")


@pytest.mark.parametrize(
    ("name", "count", "first", "lonlat"),
    [
        (
            "dc_signalized_intersections.geojson",
            1403,
            "N CAPITOL ST AND RANDOLPH ST",
            (-77.009, 38.913),
        ),
        ("dc_traffic_cameras.geojson", 339, "Target 1", (-76.973, 38.917)),
        ("dc_parks.geojson", 242, "Joe Cole", (-76.988, 38.903)),
        ("porto_bus_stops.csv", 2553, ".", (-8.654, 41.254)),
    ],
)
def test_real_layers(shared, name, count, first, lonlat):
    targets = read_targets(shared / "layers" / name)
    assert (len(targets.names), targets.names[0]) == (count, first)
    assert targets.lonlat[0] == pytest.approx(lonlat, abs=1e-3)
