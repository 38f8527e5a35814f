from datetime import date, datetime, timedelta, timezone

import openpyxl
import pandas as pd
import pytest

from gisplan.layers.targets import read_targets
from tests.layers.samples import (
    LONLAT,
    frame,
    geojson,
    save,
    workbook,
    write_any,
)

BIG = 2**60 + 1


def test_geojson_properties_arrive_as_written(tmp_path):
    first = {
        "fid": "x", "geom": 1, "geometry": "g", "target": 2.5, "code": "007", "Code": "b",
        "big": BIG, "huge": 10**22, "list": [1, "a"], "tags": {"a": 1},
        "day": "2024/01/02", "ok": True,
    }  # fmt: skip
    path = save(tmp_path / "a.geojson", geojson(properties=[first, {}, {"big": None}]))
    table = read_targets(path).attributes
    assert {name: table[name][0] for name in table} == first
    assert table.iloc[1].isna().all()


def test_a_features_id_is_a_column(tmp_path):
    content = geojson().replace('"Feature",', '"Feature", "id": "node/7",')
    assert read_targets(save(tmp_path / "a.geojson", content)).attributes["id"][2] == "node/7"


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "fgb"])
def test_large_integers_beside_nulls_are_exact(tmp_path, suffix):
    layer = frame(big=pd.array([BIG, None, 3], dtype="Int64"))
    column = read_targets(write_any(tmp_path, suffix, layer)).attributes["big"]
    assert (sorted(column.dropna().tolist()), column.isna().sum()) == ([3, BIG], 1)


def test_geopackage_keys_times_and_flags(tmp_path):
    noon = datetime(2024, 1, 2, 12, tzinfo=timezone(timedelta(hours=2)))
    layer = frame(fid=[5, 7, 9], seen=[noon, None, noon], ok=pd.array([True, None, False]))
    table = read_targets(write_any(tmp_path, "gpkg", layer)).attributes
    assert table["fid"].tolist() == [5, 7, 9]
    assert table["seen"][0].isoformat() == "2024-01-02T12:00:00+02:00"
    assert table["ok"].tolist() == [True, pd.NA, False]


def test_text_in_a_table_stays_as_typed(tmp_path):
    content = "id,part,note,n,lon,lat\n007,1.10,NA,1,-77,39\n12,1e5,null,,-77,39\n"
    table = read_targets(save(tmp_path / "a.csv", content)).attributes
    assert table.iloc[:, :3].to_numpy().tolist() == [["007", "1.10", "NA"], ["12", "1e5", "null"]]
    assert table["n"].tolist() == [1, pd.NA]


def test_repeated_and_blank_headers_lose_no_column(tmp_path):
    content = "a,A,a,,a_2,lon,lat,\n1,2,3,4,5,-77,39,\n"
    row = read_targets(save(tmp_path / "a.csv", content)).attributes.iloc[0].to_dict()
    assert row == {"a": 1, "A": 2, "a_3": 3, "column_4": 4, "a_2": 5, "lon": -77, "lat": 39}


def test_cells_arrive_as_a_sheet_shows_them(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx",
        s=[["id", "code", "day", "lon", "lat"], [7, "007", date(2024, 1, 2), -77, "38,9"]],
    )
    book = openpyxl.load_workbook(path)
    book.active["A2"].number_format = "000"
    book.save(path)
    assert read_targets(path).attributes.iloc[0, :3].tolist() == ["007", "007", date(2024, 1, 2)]


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({"id": [1, 2], "NAME": ["A", " "]}, ["A", "Target 2"]),
        ({"city_name": ["X", "X"], "stop_name": ["A", "B"]}, ["A", "B"]),
        ({"name": [None, None], "pole_id": [12.0, 13.0]}, ["12", "13"]),
        ({"路口名称": ["甲", "乙"]}, ["甲", "乙"]),
    ],
)
def test_the_likeliest_column_names_the_targets(columns, names):
    assert read_targets(frame(LONLAT[:2], **columns)).names == names
