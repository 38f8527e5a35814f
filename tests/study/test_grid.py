import math
from collections import Counter
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from asaln import InputError, Settings
from asaln.squares import square_km
from gisplan.study.grid import parse_grid, spelled
from gisplan.study.plots import setting_label


@pytest.mark.parametrize(
    ("spec", "grid"),
    [
        ("drones=0,3,6,9", {"drones": [0, 3, 6, 9]}),
        ("drones=3:5", {"drones": [3, 4, 5]}),
        ("drones = 0, 4:8:2, 6", {"drones": [0, 4, 6, 8]}),
        ("drones=9:3:-3", {"drones": [9, 6, 3]}),
        ("range_km=10:22:4", {"range_km": [10, 14, 18, 22]}),
        ("range-km=10:15:4,none", {"range_km": [10, 14, math.inf]}),
        ("hour_cost=0.1:0.3:0.1", {"hour_cost": [0.1, 0.2, 0.3]}),
        ("batteries=2,none", {"batteries": [2, None]}),
        ("rules=paper,field", {"rules": ["paper", "field"]}),
    ],
)
def test_values_are_read_as_written(spec, grid):
    assert parse_grid([spec]) == grid


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("drones", "such as drones=0,3,6"),
        ("drone=1,2", "Did you mean drones"),
        ("drones=1.5", "whole number"),
        ("drones=1,,2", "whole number"),
        ("drones=none", "whole number"),
        ("range_km=-2,2", "above 0"),
        ("range_km=nan", "a number"),
        ("range_km=22:10:2", "no range"),
        ("range_km=1:2:0", "no range"),
        ("range_km=1:inf", "no range"),
        ("range_km=a:b", "no range"),
        ("range_km=1:2:3:4", "no range"),
        ("range_km=1:1e12", "limit of 100,000"),
    ],
)
def test_a_bad_value_is_named_with_its_fix(spec, hint):
    with pytest.raises(InputError, match=hint) as caught:
        parse_grid([spec])
    assert spec in str(caught.value)


def test_a_setting_is_varied_only_once():
    with pytest.raises(InputError, match="twice"):
        parse_grid(["range_km=1", "range-km=2"])


@given(st.floats(1e-9, 1e12))
def test_a_value_in_the_results_reads_back_exactly(value):
    assert parse_grid([f"range_km={spelled(value)}"]) == {"range_km": [value]}


@pytest.mark.parametrize("setting", [each.name for each in fields(Settings)])
def test_every_setting_has_a_unit_for_its_axis(setting):
    assert setting_label(setting).startswith(f"{setting} (")


@pytest.mark.parametrize(
    ("scale", "side_km", "quadrants"),
    [("small", 10, [12, 12, 13, 13]), ("medium", 15, [20] * 4), ("large", 20, [25] * 4)],
)
def test_squares_follow_the_papers_table_2(scale, side_km, quadrants):
    base, *targets = square_km(scale, 1)
    assert base == (side_km / 2, side_km / 2)
    assert all(0 <= km <= side_km for target in targets for km in target)
    assert sorted(Counter((x < base[0], y < base[1]) for x, y in targets).values()) == quadrants


def test_a_square_is_fixed_by_its_scale_and_number():
    assert square_km("small", 1) == square_km("small", 1) != square_km("small", 2)
