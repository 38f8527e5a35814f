"""A plan saved before a column existed gets that column's value for older files."""

import sqlite3
from contextlib import closing

import pytest

import gisplan
from gisplan.mission.columns import COLUMNS, Column
from tests.export.samples import assert_same, sample, with_columns


@pytest.fixture
def older(tmp_path, monkeypatch):
    """Save a plan, and then let the program gain a column `shift`."""

    def save(mission):
        mission.save(tmp_path / "older.gpkg")
        for layer in ("targets", "stops"):
            monkeypatch.setitem(COLUMNS[layer], "shift", Column("int64", older=1))
        return gisplan.load(tmp_path / "older.gpkg")

    return save


def test_the_column_is_filled_in(older):
    mission = older(sample())
    assert set(mission.stops["shift"]) == set(mission.targets["shift"]) == {1}


def test_a_users_column_of_that_name_keeps_it_and_is_never_taken_for_the_plans(older, tmp_path):
    mission = older(with_columns(sample(), {"shift": list("abcdef")}))
    mission.export("gpkg", tmp_path / "again.gpkg")
    again = gisplan.load(tmp_path / "again.gpkg")
    assert_same(again, mission)
    for each in (mission, again):
        assert list(each.targets["shift"]) == list("abcdef")
        assert set(each.own("targets")["shift"]) == {1}


def test_a_file_that_had_the_column_and_lost_it_is_damaged(older, tmp_path):
    older(sample()).save(tmp_path / "newer.gpkg")
    with closing(sqlite3.connect(tmp_path / "newer.gpkg")) as database:
        database.execute("ALTER TABLE stops DROP shift")
    with pytest.raises(gisplan.InputError, match="damaged"):
        gisplan.load(tmp_path / "newer.gpkg")
