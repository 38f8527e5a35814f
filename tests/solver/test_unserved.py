import pickle

import pytest

import asaln

# The truck's stops lie along the x axis; targets 4 and 5 are 3 km off it, on either side.
POINTS = [[0, 0], [1, 0], [2, 0], [3, 0], [2, 3], [2, -3]]


def problem(drone_only=(4, 5), truck_only=(), **settings):
    return asaln.Problem.from_points(
        POINTS, settings=asaln.Settings(**settings), drone_only=drone_only, truck_only=truck_only
    )


@pytest.mark.parametrize(
    ("stuck", "left", "reason"),
    [
        (problem(range_km=5), 2, "out of range of every stop; raise --range-km to 6.17"),
        (problem(range_km=5, rules="field"), 2, "raise --range-km to 6 or more"),
        (
            problem(range_km=7, rules="field", batteries=1),
            1,
            "no batteries left; raise --batteries",
        ),
        (problem(range_km=7, drones=1), 1, "raise --drones"),
        (problem(drones=0), 2, "raise --drones"),
        (problem(truck_only=[4]), 1, "off-road inside a no-fly zone"),
        (problem(drone_only=range(2, 6)), 4, "use --rules field"),
        (
            problem((), drones=0, max_hours=0.21),
            2,
            "there and back; raise --max-hours",
        ),
        (
            problem((), drones=0, max_hours=0.33),
            1,
            "shift too short; raise --max-hours, --days or --trucks, or search longer",
        ),
        (problem(rules="field", sight_m=500), 2, "out of sight.*--sight-m to 3000.*launch sites"),
        (problem(range_km=7, rules="field", reserve_pct=25), 2, "raise --range-km to 8 or more"),
    ],
)
def test_each_target_left_over_has_its_reason_and_a_setting_that_helps(stuck, left, reason):
    with pytest.raises(asaln.UnservedError, match=reason) as caught:
        asaln.solve(stuck)
    assert len(caught.value.reasons) == left
    assert asaln.solve(stuck, allow_unserved=True).unserved == caught.value.reasons


def test_the_range_that_the_message_names_is_enough():
    assert not asaln.solve(problem(range_km=6.17)).unserved


def test_the_error_crosses_a_process_boundary_whole():
    error = pickle.loads(pickle.dumps(asaln.UnservedError("message", {3: "why"})))
    assert (str(error), error.reasons) == ("message", {3: "why"})
