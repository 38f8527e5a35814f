"""The user's columns, in the GeoPackage and back."""

import datetime as dt
import json
import sqlite3
from contextlib import closing
from decimal import Decimal

import numpy as np
import pandas as pd
import pyogrio
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point

from gisplan.errors import InputError
from gisplan.layers.names import unique_names
from gisplan.storage import gpkg
from gisplan.storage.gpkg import cells as columns
from tests.export.samples import assert_same, sample, with_columns


def six(*cells, dtype=object):
    return pd.Series([*cells, *[None] * (6 - len(cells))], dtype=dtype)


TRICKY = '01e.["\\ \n\0北😀'
AWKWARD = {
    "fid": pd.Series([9, 9, 3, 2, 1, -1]),
    "FID_2": six("x"),
    "geom": six("POINT (0 0)"),
    "Code": six("007", ""),
    "code": six("=1+1", "长沙"),
    'a "b"; --?': six(1.5, -0.0, np.inf, dtype=float),
    "big": six(2**63 - 1, -(2**53) - 1, dtype="Int64"),
    "bigger": six(2**64 - 1, dtype="UInt64"),
    "small": pd.Series(range(6), dtype="int8"),
    "flag": six(True, False, dtype="boolean"),
    "list": six([1, 2], ["a", None, "北"], []),
    "dict": six({"a": {"b": [2**70]}}),
    "mixed": six(12, "12A", 1.5, True),
    "day": six(dt.date(2024, 2, 29), dt.date(1, 1, 1)),
    "naive": six("2024-02-29 08:30:00.250", dtype="datetime64[ms]"),
    "zoned": six("2024-07-01 08:30", dtype="datetime64[us, Europe/Helsinki]"),
    "fine": six("2024-02-29 08:30:00.123456789", dtype="datetime64[ns]"),
    "offsets": six(pd.Timestamp("2024-01-01T08:00+02:00"), pd.Timestamp("2024-01-01T08:00-05:00")),
    "clock": six(dt.time(8, 30)),
    "span": six("90min", dtype="timedelta64[s]"),
    "price": six(Decimal("0.10")),
    "photo": six(b"\x00\xff"),
    "kind": six("b", "a", "b", dtype="category"),
    "entrance": six(Point(1.123456789012, 2)),
    "blank": six(),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("columns") / "plan.gpkg"
    with_columns(sample(), AWKWARD).save(path)
    return path


def stored(path, field):
    with closing(sqlite3.connect(path)) as database:
        return [cell for (cell,) in database.execute(f"SELECT {field} FROM targets")]


def test_every_kind_of_column_comes_back_as_it_was(saved):
    assert_same(gpkg.read(saved), with_columns(sample(), AWKWARD))


def test_fid_and_geom_stay_the_users_own(saved):
    seen = pyogrio.read_dataframe(saved, layer="targets", columns=["target", "fid", "geom"])
    assert list(seen["target"]) == [1, 2, 3, 4, 5, 6]
    assert list(seen["fid"]) == [9, 9, 3, 2, 1, -1]
    assert seen["geom"][0] == "POINT (0 0)"


def test_case_twins_both_reach_the_file(saved):
    assert (stored(saved, "Code")[0], stored(saved, "code_2")[0]) == ("007", "=1+1")


def test_large_integers_beside_nulls_are_exact(saved):
    assert stored(saved, "big")[:3] == [2**63 - 1, -(2**53) - 1, None]
    assert stored(saved, "bigger")[0] == str(2**64 - 1)


def test_lists_are_json(saved):
    assert json.loads(stored(saved, "list")[1]) == ["a", None, "北"]


def test_gdal_sees_dates_as_dates(saved):
    seen = pyogrio.read_dataframe(
        saved, layer="targets", columns=["day", "naive", "zoned"], max_features=1
    )
    assert seen["day"][0] == pd.Timestamp("2024-02-29")
    assert seen["naive"][0] == pd.Timestamp("2024-02-29 08:30:00.250")
    assert seen["zoned"][0] == pd.Timestamp("2024-07-01 05:30Z")


def test_arrays_are_stored_as_lists():
    assert columns.encode(six(np.array([1, 2]), np.array(["a"])))[1][:2] == ["[1, 2]", '["a"]']


def test_text_that_looks_like_its_numeric_neighbours_stays_as_typed():
    kind, cells = columns.encode(six("1e3", 12, "null"))
    assert list(columns.decode(cells, kind, "object"))[:3] == ["1e3", "12", "null"]


def test_too_many_columns_are_refused(mission, tmp_path):
    extra = pd.DataFrame(0, index=range(6), columns=[f"c{n}" for n in range(2000)])
    wide = type(mission)(**vars(mission) | {"targets": mission.targets.join(extra)})
    with pytest.raises(InputError, match=r"2,0\d\d columns"):
        wide.save(tmp_path / "plan.gpkg")


@given(
    st.one_of(
        st.lists(st.none() | each, max_size=4)
        for each in (
            st.integers(),
            st.integers() | st.floats(allow_nan=False, allow_infinity=False),
            st.text(TRICKY),
            st.dates(),
            st.datetimes(),
            st.lists(st.text(TRICKY) | st.integers() | st.none(), max_size=3),
        )
    )
)
def test_cells_survive_sqlite(cells):
    kind, encoded = columns.encode(pd.Series(cells, dtype=object))
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE t (c {columns.KINDS[kind].sql})")
        database.executemany("INSERT INTO t VALUES (?)", zip(encoded))
        back = [cell for (cell,) in database.execute("SELECT c FROM t")]
    assert list(columns.decode(back, kind, "object")) == cells


@given(st.lists(st.text("aA_2北", max_size=12)), st.sampled_from([None, 10]))
def test_names_become_distinct_and_fit(names, most_bytes):
    chosen = unique_names(names, most_bytes=most_bytes)
    assert len({name.lower() for name in chosen}) == len(names)
    assert all(0 < len(name.encode()) <= (most_bytes or 99) for name in chosen)


def test_a_renamed_column_does_not_take_anothers_name():
    assert unique_names(["a", "A", "a_2"]) == ["a", "A_3", "a_2"]
