import numpy as np
import pytest

from asaln import InputError, Problem, Settings
from asaln.settings import updated

PAIR = [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("range_km", -1), ("range_km", 0), ("drones", 1.5), ("drones", True), ("trucks", 0),
        ("trucks", 501), ("rules", "Field"), ("truck_kmh", float("nan")), ("hour_cost", "40"),
        ("launch_s", float("inf")), ("max_targets_per_sortie", 0), ("drones", None),
    ],
)  # fmt: skip
def test_a_bad_setting_is_named_with_its_flag(name, value):
    with pytest.raises(InputError, match="--" + name.replace("_", "-")):
        Settings(**{name: value})


def test_all_bad_settings_are_reported_together():
    with pytest.raises(InputError, match=r"(?s)drones.*range_km"):
        Settings(drones=-1, range_km=-1)


def test_a_misspelt_setting_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean range_km"):
        updated(Settings(), {"range": 3})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"truck_km": [[0, 1], [1]]}, "rows of equal length"),
        ({"truck_km": [[0, 1, 2], [1, 0, 2]]}, "must be 2 × 2"),
        ({"truck_km": [[0, -1], [1, 0]]}, r"truck_km\[0\]\[1\] is -1"),
        ({"truck_km": [[0, 1], [np.inf, 0]]}, r"truck_km\[1\]\[0\] is inf"),
        ({"drone_km": [[0, np.nan], [1, 0]]}, "is nan"),
        ({"drone_km": [[0, 1], [2, 0]]}, "symmetric"),
        ({"drone_only": [2]}, "from 1 to 1"),
        ({"truck_only": "1"}, "list of target numbers"),
    ],
)
def test_a_bad_problem_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"truck_km": PAIR, "drone_km": PAIR} | arguments)


def test_too_many_targets_are_refused_before_any_matrix_is_built():
    with pytest.raises(InputError, match="limit of 10,000"):
        Problem.from_points(np.zeros((1_000_000, 2)))  # its matrix would take 8 TB
