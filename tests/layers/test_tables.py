import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from gisplan.errors import InputError
from gisplan.layers.numbers import coordinate
from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    ROWS,
    assert_sites,
    csv,
    frame,
    save,
    workbook,
)


@pytest.fixture
def read(tmp_path):
    return lambda content, **options: read_targets(save(tmp_path / "a.csv", content), **options)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ("stop_lon", "stop_lat"), ("Longitude", "Latitude"), ("X", "Y"), ("LNG", "LAT"),
        ("POINT_X", "POINT_Y"), ("decimalLongitude", "decimalLatitude"), ("INTPTLON", "INTPTLAT"),
        ("Long. (°)", "Lat. (°)"), ("经度", "纬度"), ("Längengrad", "Breitengrad"),
        (" xcoord ", " ycoord "), ("X坐标", "Y坐标"), ("Longitude (E)", "Latitude (N)"),
    ],
)  # fmt: skip
def test_usual_names_are_found_in_either_order(read, x, y):
    assert_sites(read(csv(header=f"name,{x},{y}")))
    assert_sites(read(csv([row[::-1] for row in ROWS], f"{y},{x},name")))


@pytest.mark.parametrize("delimiter", [";", "\t", "|", ", "])
def test_delimiters(read, delimiter):
    assert_sites(read(csv(ROWS, delimiter.join(["name", "lon", "lat"]), delimiter)))


def test_columns_lined_up_with_spaces(read):
    assert_sites(read(csv([[f'"{n}"', x, y] for n, x, y in ROWS], "name   lon   lat", "   ")))


def test_semicolons_with_decimal_commas(read):
    assert_sites(read("sep=;\n" + csv(ROWS, "name;lon;lat", ";").replace(".", ",")))


@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_line_endings(read, ending):
    assert_sites(read(csv().replace("\n", ending)))


def test_a_title_and_empty_rows_are_skipped_but_counted(read):
    targets = read(
        "Signals, latitude, longitude\n\n" + csv([ROWS[0], [], ["", "", ""], *ROWS[1:], [" "]])
    )
    assert_sites(targets)
    assert targets.rows == [4, 7, 8]


def test_a_repeated_header_is_no_target(read):
    assert_sites(read(csv(ROWS[:1]) + csv(ROWS[1:])))


def test_flags_name_the_columns(read):
    assert_sites(read(csv(header="what,a,b"), x_field="A", y_field="b", name_field="what"))


@pytest.mark.parametrize("blank", ["", "\n"])
def test_flags_number_the_columns_of_a_table_without_a_header(read, blank):
    content = blank + csv(header="").lstrip()
    with pytest.raises(InputError, match="number them"):
        read(content)
    assert_sites(read(content, x_field="2", y_field="3", name_field="1"))


def test_two_sets_of_coordinates_need_flags(read):
    content = csv([[*row, 1, 2] for row in ROWS], "name,from_lon,from_lat,to_lon,to_lat")
    with pytest.raises(InputError, match=r'"from_lon" with "from_lat", "to_lon".*--x-field'):
        read(content)


def test_german_length_and_width_do_not_outrank_x_and_y(read):
    assert_sites(read(csv([[*row, 12, 3] for row in ROWS], "name,X,Y,Länge,Breite")))
    assert_sites(read(csv(header="name,Länge,Breite")))


def test_a_projected_crs_chooses_x_and_y_over_degrees(read):
    feet = frame().to_crs(2248).get_coordinates().to_numpy().tolist()
    content = csv([[*row, *xy] for row, xy in zip(ROWS, feet, strict=True)], "name,lon,lat,X,Y")
    assert_sites(read(content))
    assert_sites(read(content, crs=2248))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("WKT", "POINT ({x} {y})"),
        ("the_geom", "SRID=4326;Point Z({x} {y} 5)"),
        ("geo_shape", '"{{""type"": ""Point"", ""coordinates"": [{x}, {y}]}}"'),
        ("Location", '"({y}, {x})"'),
        ("coordinates", '"[{x}, {y}]"'),
        ("lon/lat", "{x} {y}"),
    ],
)
def test_one_column_may_hold_the_position(read, header, cell):
    assert_sites(read(csv([[n, cell.format(x=x, y=y)] for n, x, y in ROWS], f"name,{header}")))


@pytest.mark.parametrize(
    ("lon", "lat"),
    [
        ("77°1'52.5\"W", "38°54'22.5\"N"),
        ("W 77° 1′ 52,5″", "N 38° 54′ 22,5″"),
        ("-77 01 52.5", "38 54 22.5"),
        ("-77:01:52.5", "38:54:22.5"),
        ("077-01-52.5W", "38-54-22.5N"),
        ("77º 1.875’ w", "38º 54.375’ n"),
        ("77d1m52.5s W", "38d54m22.5s"),
        ("西经77度1分52.5秒", "北纬38度54分22.5秒"),
        ("−77.03125°", "+38.90625\xa0"),
        ("77.03125-", "'38.90625"),
        ("38.90625 N", "77.03125 W"),
    ],
)
def test_degrees_minutes_and_seconds(read, lon, lat):
    assert_sites(read(f"name;lon;lat\nA;{lon};{lat}\n"), ["A"], LONLAT[:1])


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 5999), st.sampled_from("NSEW"))
def test_any_angle_is_read_exactly(degrees, minutes, hundredths, side):
    size = degrees + minutes / 60 + hundredths / 360_000
    found = coordinate(f"{degrees}°{minutes:02}'{hundredths / 100:.2f}\"{side}")
    assert found.value == pytest.approx(-size if side in "SW" else size)


@pytest.mark.parametrize(
    "cell", ["38°75'", "-38 N", "38.5°30'", "nan", "1e999", "8.6 O", "n/a", True]
)
def test_what_is_no_coordinate(cell):
    assert coordinate(cell) is None


@pytest.mark.parametrize(
    "content",
    ["name,Lon (°W),Lat (°N)\nA,77.03125,38.90625", "name,lon,lon_ref,lat\nA,77.03125,W,38.90625"],
)
def test_west_may_be_stated_apart_from_the_number(read, content):
    assert_sites(read(content), ["A"], LONLAT[:1])


@pytest.mark.parametrize(
    "cells", ["1,303,500;451,500", "1.303.500,0;451.500", "1 303 500;451 500,0"]
)
def test_grouped_digits(read, cells):
    assert read(f"x;y\n{cells}", crs=2248).points[0].coords[0] == (1_303_500, 451_500)


def test_an_unquoted_delimiter_does_not_shift_the_coordinates(read):
    with pytest.raises(InputError, match=r'row 2 \("A"\) has 5 cells under a header of 3'):
        read("name,lat,lon\nA,38,9,-77,03\n")


def test_an_open_quote_does_not_swallow_rows(read):
    with pytest.raises(InputError, match="quote opened on line 2"):
        read('lon,lat,name\n-77,38.9,"A\n-77.1,38.9,B\n-77.2,38.9,"C"\n')


def test_quoted_cells_may_hold_delimiters_and_lines(read):
    assert read('name,lon,lat\n"A, ""B""\nC",-77,38.9\n').names == ['A, "B"\nC']


def test_an_unreadable_position_is_quoted(read):
    with pytest.raises(InputError, match=r'row 5 \("D"\) .*lon "tbd", lat "38.9"'):
        read(csv([*ROWS, ["D", "tbd", 38.9]]))


def test_columns_of_unreadable_positions_are_quoted(read):
    with pytest.raises(InputError, match=r'no row has a position.*lon "18SUJ"'):
        read("lon,lat\n18SUJ,2306\n")


def test_hexadecimal_wkb(read):
    assert_sites(read(csv([[n, shapely.Point(x, y).wkb_hex] for n, x, y in ROWS], "name,geom")))


def test_the_sheet_with_coordinates_is_found(tmp_path):
    sheet = [["Signals 2024"], [], [None, "name", "lon", "lat"], *([None, *row] for row in ROWS)]
    targets = read_targets(workbook(tmp_path / "a.xlsx", notes=[["Read me"]], data=sheet))
    assert_sites(targets)
    assert (targets.rows, list(targets.attributes)) == ([4, 5, 6], ["name", "lon", "lat"])


def test_several_sheets_with_coordinates_are_listed_and_chosen(tmp_path):
    sheet = [["name", "lon", "lat"], *ROWS]
    path = workbook(tmp_path / "a.xlsx", north=sheet[:2], south=sheet)
    with pytest.raises(InputError, match=r'"north", "south".*--layer'):
        read_targets(path)
    assert_sites(read_targets(path, layer="south"))
