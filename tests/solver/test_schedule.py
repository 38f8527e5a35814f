import pytest

from asaln import InputError, Problem, Route, Settings, Sortie
from asaln.schedule import schedule

# A kilometre takes the truck 100 s and a drone 50 s.
POINTS = [[0, 0], [3, 0], [6, 0], [3, 4], [6, 4]]
SPEEDS = {"truck_kmh": 36, "drone_kmh": 72}
BOTH = Sortie(1, 1, 2, (3, 4))


def timed(*sorties, stops=(0, 1, 2, 0), **settings):
    problem = Problem.from_points(POINTS, settings=Settings(**SPEEDS | settings))
    return schedule(problem, [Route(stops, sorties)])


def test_the_truck_waits_for_the_drone_and_is_held_by_launch_and_recovery():
    (table,) = timed(BOTH, truck_dwell_s=10, drone_dwell_s=5, launch_s=20, recovery_s=30).timetables
    assert table.arrive_s == pytest.approx([0, 300, 630, 1520])
    assert table.depart_s == pytest.approx([0, 330, 920, 1520])
    assert table.flights[0].arrive_s == pytest.approx([530, 685])


def test_an_early_drone_hovers_on_its_battery():
    (flight,) = timed(Sortie(1, 0, 3, (3, 4)), rules="field", range_km=48).timetables[0].flights
    assert (flight.landing_s, flight.battery_pct) == pytest.approx((1200, 50))


@pytest.mark.parametrize(("second_drone", "duration_s"), [(1, 2100), (2, 1700)])
def test_loops_of_one_drone_take_turns_and_those_of_two_do_not(second_drone, duration_s):
    loops = Sortie(1, 1, 1, (3,)), Sortie(second_drone, 1, 1, (4,))
    assert timed(*loops, rules="field").duration_s == pytest.approx(duration_s)


@pytest.mark.parametrize(
    ("sorties", "settings", "rule"),
    [
        ([BOTH], {"range_km": 10.9}, "out of range"),
        ([BOTH], {"truck_kmh": 18}, "before the truck"),
        ([BOTH], {"max_hours": 0.4}, "outlasts the shift"),
        ([BOTH], {"batteries": 0}, "batteries"),
        ([BOTH], {"drones": 0}, "no drone 1"),
        ([BOTH], {"max_targets_per_sortie": 1}, "too many"),
        ([Sortie(1, 1, 2, (3,))], {}, "exactly once"),
        ([Sortie(1, 0, 2, (3, 4))], {}, "two different targets"),
        ([Sortie(1, 1, 2, (3,)), Sortie(2, 1, 2, (4,))], {}, "same two stops"),
        ([Sortie(1, 0, 2, (3,)), Sortie(1, 1, 2, (4,))], {"rules": "field"}, "in the air"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_refused(sorties, settings, rule):
    with pytest.raises(InputError, match=rule):
        timed(*sorties, **settings)
