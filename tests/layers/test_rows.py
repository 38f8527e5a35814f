import re

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame, GeoSeries

from gisplan.errors import InputError
from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    NAMES,
    ROWS,
    assert_sites,
    csv,
    frame,
    said,
    save,
    write_any,
)

FORMATS = ["shp", "geojson", "gpkg", "kml", "csv", "xlsx"]


def advice(error):
    return re.search(r'--where "(.*)"', str(error.value))[1]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_row_without_geometry_is_named_with_a_filter_that_works(tmp_path, suffix):
    layer = frame([*LONLAT, LONLAT[0]], name=[*NAMES, "Lost"])
    layer.loc[3, "geometry"] = None
    path = write_any(tmp_path, suffix, layer)
    row = 5 if suffix in ("csv", "xlsx") else 4
    with pytest.raises(InputError, match=rf'row {row} \("Lost"\) has no geometry') as error:
        read_targets(path)
    assert_sites(read_targets(path, where=advice(error)))


@pytest.mark.parametrize(
    ("stray", "cause"),
    [
        ((0, 0), "is at 0,0"),
        ((-74, 40.7), "km from the others"),
        ((38.9, -77.03), "swapped"),
        ((77.03, 38.9), "sign"),
        ((-9999, -9999), "no place on Earth"),
    ],
)
def test_a_stray_is_named_with_a_filter_that_works(tmp_path, stray, cause):
    path = save(tmp_path / "a.csv", csv([["Odd", *stray], *ROWS, ["Old", -77, 38.9]]))
    with pytest.raises(InputError, match=rf'row 2 \("Odd"\) [^;]*{cause}') as error:
        read_targets(path, where="name <> 'Old'")
    assert_sites(read_targets(path, where=advice(error)))


def test_zeros_are_strays_even_as_a_majority_or_in_feet():
    feet = frame().to_crs(2248).get_coordinates().to_numpy()[0]
    with pytest.raises(InputError, match=r"row NOT IN \(1, 3\)"):
        read_targets(frame([(0, 0), feet, (0, 0)], crs=2248))


def test_the_advice_works_when_the_user_has_a_column_called_row():
    layer = frame([*LONLAT, (0, 0)], name=[*NAMES, "Odd"], ROW=[4, 4, 4, 1])
    with pytest.raises(InputError) as error:
        read_targets(layer)
    assert_sites(read_targets(layer, where=advice(error)))


def test_an_outlying_target_is_mentioned_and_kept():
    targets, notes = said(frame([*LONLAT, (-76.6, 39.3)], name=[*NAMES, "Baltimore"]))
    assert len(targets.names) == 4
    assert '"Baltimore"' in notes


def test_a_region_of_scattered_targets_has_no_strays():
    lonlat = np.random.default_rng(1).uniform((-79, 38), (-76, 40), (60, 2))
    assert said(frame(lonlat, n=range(60)))[1] == ""


def test_each_point_of_a_multipoint_is_a_target():
    shapes = [shapely.MultiPoint(LONLAT[:2]), shapely.MultiPoint([(*LONLAT[2], 30)])]
    targets = read_targets(GeoDataFrame({"name": ["A", "B"]}, geometry=shapes, crs=4326))
    assert_sites(targets, ["A", "A", "B"])
    assert (targets.rows, targets.points.has_z.any()) == ([1, 1, 2], False)


@pytest.mark.parametrize(
    "wkt",
    [
        "LINESTRING (1 1, 1 1.1, 1.1 1.1)",
        "LINESTRING (1 1, 1 1)",
        "MULTILINESTRING Z ((1 1 5, 1 1.1 5), (1.1 1 5, 1.1 1.2 5))",
        "POLYGON ((1 1, 1.3 1, 1.3 1.3, 1 1.3, 1 1), (1.1 1.1, 1.2 1.1, 1.1 1.25, 1.1 1.1))",
        "POLYGON ((1 1, 1.1 1.1, 1.1 1, 1 1.1, 1 1))",
        "GEOMETRYCOLLECTION (POINT (1.2 1.2), POLYGON ((1 1, 1.1 1, 1 1.1, 1 1)))",
    ],
)
def test_lines_and_polygons_become_one_point_on_them(wkt):
    (point,) = read_targets(GeoSeries.from_wkt([wkt], crs=4326)).points
    assert point.distance(shapely.make_valid(shapely.from_wkt(wkt))) < 1e-12


def test_a_line_over_the_180th_meridian_is_visited_there():
    line = shapely.LineString([(179.99, -16.8), (-179.97, -16.8)])
    assert read_targets(GeoSeries([line], crs=4326)).lonlat[0] == pytest.approx([-179.99, -16.8])


@pytest.mark.parametrize("suffix", FORMATS)
def test_where_works_on_every_format(tmp_path, suffix):
    path = write_any(tmp_path, suffix, frame(name=NAMES, lanes=[10, 2, 9], ward=["N", "N", "S"]))
    assert read_targets(path, where="lanes > 2 AND \"WARD\" = 'N'").names == NAMES[:1]


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("code = '007'", "A"), ("code = 7", "AB"), ("height > 9.6", "A"), ("height IS NULL", "C"),
        ("name ILIKE 'a%'", "A"), ('name = "B"', "B"), ("\"last seen\" >= '2024-02-01'", "BC"),
        ("Kind = 'x'", "A"), ("kind = 'x'", "B"), ("row BETWEEN 3 AND 4", "BC"),
    ],
)  # fmt: skip
def test_where_on_a_table(tmp_path, where, names):
    content = (
        "name;code;height;last seen;Kind;kind;lon;lat\n"
        "A;007;10,0;2024-01-05;x;y;-77;39\nB;7;9,50;2024-02-01;y;x;-77;39\nC;8;;2024-11-30;y;y;-77;39"
    )
    assert read_targets(save(tmp_path / "a.csv", content), where=where).names == list(names)


@pytest.mark.parametrize(
    "where", ["nmae = 'A'", "\"nmae\" <> 'A'", "name = ", "1); DROP TABLE layer; --"]
)
def test_a_bad_filter_lists_the_columns(where):
    with pytest.raises(InputError, match=r'--where failed.*columns are "name"'):
        read_targets(frame(), where=where)


def test_a_filter_that_keeps_nothing_says_so():
    with pytest.raises(InputError, match="none of its 3 rows"):
        read_targets(frame(), where="name = 'x'")
