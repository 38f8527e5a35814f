import codecs
import csv
import datetime

import pytest

from gisplan.errors import InputError
from tests.export.samples import NAMES, with_names


@pytest.fixture
def sheet(exported):
    def rows(mission, **options):
        with exported(mission, "csv", **options).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    return rows


def test_events_come_in_the_order_that_the_crew_meets_them(mission, sheet):
    assert [(row["time"], row["event"]) for row in sheet(mission) if row["truck"] == "1"] == [
        ("00:00:00", "depart"), ("00:01:00", "arrive"), ("00:01:00", "visit"),
        ("00:01:00", "takeoff"),
        ("00:01:00", "depart"), ("00:02:30", "visit"), ("00:04:20", "hover"),
        ("00:05:00", "arrive"), ("00:05:00", "visit"), ("00:05:00", "land"),
        ("00:05:00", "takeoff"),
        ("00:05:30", "visit"), ("00:06:20", "land"), ("00:06:20", "depart"),
        ("00:08:20", "arrive"),
    ]  # fmt: skip


def test_trucks_are_merged_in_time_order(mission, sheet):
    times = [float(row["time_s"]) for row in sheet(mission)[:-1]]
    assert times == sorted(times)


def test_the_unserved_come_last_with_their_reason_and_place(in_feet, sheet):
    last = sheet(in_feet)[-1]
    assert [last[key] for key in ("event", "name", "note", "latitude", "longitude")] == [
        "unserved", NAMES[5], "out of range", "60.1900000", "24.9900000",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("08:00", "08:08:20"),
        ("8:00:45", "08:09:05"),
        (datetime.time(13, 30), "13:38:20"),
        ("23:55", "00:03:20 +1d"),
    ],
)
def test_a_start_gives_clock_times(mission, sheet, start, end):
    assert sheet(mission, start=start)[-2]["time"] == end


@pytest.mark.parametrize("start", ["", "8", "24:00", "08:60", "8:00 pm", 8])
def test_a_start_that_is_no_time_is_refused(mission, sheet, start):
    with pytest.raises(InputError, match="--start"):
        sheet(mission, start=start)


def test_names_survive(mission, sheet):
    assert {row["name"].removeprefix("'") for row in sheet(mission)} == {"Base", *NAMES}


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-2+3", "@SUM(1)", " =1", "\t=1", "a;=1;", "a\n=1"]
)
def test_no_cell_starts_a_formula_however_the_sheet_is_split(mission, exported, name, separator):
    path = exported(with_names(mission, [name] * 6), "csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=separator) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))]


def test_excel_is_told_that_it_is_utf8(mission, exported):
    assert exported(mission, "csv").read_bytes().startswith(codecs.BOM_UTF8)


def test_the_first_columns_keep_their_order(mission, sheet):
    first = "time,time_s,truck,drone,sortie,event,stop,target,name,latitude,longitude,note,day,site"
    assert ",".join(sheet(mission)[0]).startswith(f"{first},")


def test_every_served_target_has_one_visit(mission, sheet):
    visits = [(row["target"], row["sortie"]) for row in sheet(mission) if row["event"] == "visit"]
    assert sorted(visits) == [("1", ""), ("2", ""), ("3", "1"), ("4", "2"), ("5", "")]


def test_a_street_is_no_formula(mission, sheet):
    mission.stops["street"] = "=1+1"
    assert {row["street"] for row in sheet(mission) if row["stop"]} == {"'=1+1"}


def test_split_files_hold_the_same_rows(mission, sheet, tmp_path):
    whole = sheet(mission, start="08:00")
    mission.export("csv", tmp_path / "split", start="08:00", split=True)
    for label, truck in (("truck-1", "1"), ("truck-2", "2"), ("unserved", "")):
        with (tmp_path / f"split/sheet_{label}.csv").open(encoding="utf-8-sig", newline="") as file:
            assert list(csv.DictReader(file)) == [row for row in whole if row["truck"] == truck]
