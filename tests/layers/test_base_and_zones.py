import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame, GeoSeries
from pyproj import Transformer

from gisplan.errors import InputError
from gisplan.layers.base import read_base
from gisplan.layers.targets import read_targets
from gisplan.layers.zones import read_zones
from tests.layers.samples import (
    LONLAT,
    frame,
    save,
    shapefile,
    write_any,
)

BASE = (-77.025, 38.9)
SQUARE = shapely.box(-77.03, 38.89, -77.02, 38.9)


@pytest.fixture(scope="module")
def targets():
    return read_targets(frame().to_crs(2248))


def zones(*shapes, crs=4326):
    return read_zones(GeoSeries(shapes, crs=crs)).frame


@pytest.mark.parametrize(
    "base",
    [
        BASE, list(BASE), np.array(BASE), shapely.Point(BASE), "-77.025,38.9", " (-77.025, 38.9) ",
        "-77,025;38,9", "-77.025 38.9", "38°54'N 77°1'30\"W", "38.9N,77.025W",
        frame([BASE], n=[1]).to_crs(3857),
    ],
)  # fmt: skip
def test_ways_to_give_the_base(targets, base):
    assert read_base(base, targets)[0] == pytest.approx(BASE)


@pytest.mark.parametrize("suffix", ["shp", "geojson", "csv", "kml"])
def test_a_base_file(tmp_path, targets, suffix):
    path = write_any(tmp_path, suffix, frame([BASE], name=["Depot"]))
    assert read_base(str(path), targets, crs=2248)[0] == pytest.approx(BASE)


def test_a_base_in_the_targets_feet(tmp_path, targets):
    x, y = Transformer.from_crs(4326, 2248, always_xy=True).transform(*BASE)
    assert read_base(f"{x},{y}", targets)[0] == pytest.approx(BASE)
    assert read_base(save(tmp_path / "a.csv", f"x,y\n{x},{y}"), targets)[0] == pytest.approx(BASE)


def test_a_base_from_the_same_chinese_map_is_shifted_too():
    targets = read_targets(frame([(112.98, 28.2)], n=[1]), crs="bd09")
    assert read_base("112.98,28.2", targets, crs="bd09")[0] == pytest.approx(
        targets.lonlat[0], abs=1e-9
    )


@pytest.mark.parametrize(
    ("base", "message"),
    [
        ("38.9,-77.025", "swapped.*--base=-77.025,38.9"),
        ("77.025,38.9", "sign.*--base=-77.025,38.9"),
        ("0,0", "km from the nearest target"),
        ("depot.shp", "no such file"),
        ("the depot", "not a position"),
        ((1, 2, 3), "not a position"),
        ((float("nan"), 2), "not a position"),
    ],
)
def test_a_wrong_base_is_explained(targets, base, message):
    with pytest.raises(InputError, match=message):
        read_base(base, targets)


def test_a_layer_may_hold_a_base_for_each_truck(targets):
    assert read_base(frame(), targets) == pytest.approx(frame().get_coordinates().to_numpy())


def test_zones_are_named_polygons_in_degrees(tmp_path):
    layer = GeoDataFrame({"NAME": ["P56", None]}, geometry=[SQUARE] * 2, crs=4326).to_crs(2248)
    found = read_zones(shapefile(tmp_path, layer)).frame
    assert (found["name"].tolist(), found.crs.to_epsg()) == (["P56", "Zone 2"], 4326)
    assert found.geometry[0].hausdorff_distance(SQUARE) < 1e-6


def test_a_layer_of_points_beside_the_zones_is_refused_by_name(tmp_path):
    frame().to_file(tmp_path / "a.gpkg", layer="signals")
    GeoSeries([SQUARE], crs=4326).to_file(tmp_path / "a.gpkg", layer="airspace")
    with pytest.raises(InputError, match=r'layer "signals".*--no-fly-where'):
        read_zones(tmp_path / "a.gpkg")


def test_overlapping_parts_leave_no_hole():
    parts = [SQUARE, shapely.box(-77.025, 38.895, -77.01, 38.91)]
    assert zones(shapely.MultiPolygon(parts)).geometry[0].equals(shapely.union_all(parts))


def test_a_closed_line_is_a_zone():
    assert zones(shapely.LineString(SQUARE.exterior.coords)).geometry[0].equals(SQUARE)


def test_a_zone_over_the_180th_meridian_does_not_circle_the_globe():
    ring = [(179.9, -17), (-179.9, -17), (-179.9, -16.9), (179.9, -16.9)]
    assert zones(shapely.Polygon(ring)).geometry[0].area == pytest.approx(0.02)


@pytest.mark.parametrize("shape", [None, shapely.Point(LONLAT[0]), shapely.LineString(LONLAT)])
def test_a_zone_with_no_area_is_refused_not_skipped(shape):
    with pytest.raises(InputError, match=r"must be a polygon or have a radius, but row 2"):
        zones(SQUARE, shape)


def test_advice_on_zones_does_not_name_the_targets_flags():
    with pytest.raises(InputError, match="Assign the right CRS") as error:
        zones(shapely.box(1e6, 4e5, 1.1e6, 5e5), crs=None)
    assert "--crs" not in str(error.value)
