"""Windows, dwells, priorities, other ends, earlier plans, and checking someone else's plan."""

import copy
import random
from dataclasses import replace

import pytest

import asaln
from asaln import InputError, InvalidPlanError, Route, Settings, Sortie
from tests import checker
from tests.solver import clock_oracle, oracle
from tests.solver.instances import clock_instance, crew_instance, problem_of, square

ALGORITHMS = ["asaln"] * 4 + ["paper", "ts", "nncs", "truck-only"]
LINE = [(0, 0), (1, 0), (2, 0), (-3, 0)]


def solve(instance, iterations=600, **options):
    return asaln.solve(problem_of(instance), iterations=iterations, allow_unserved=True, **options)


def line(settings=None, **terms):
    """A kilometre takes the truck and the drone 100 s."""
    usual = {"rules": "field", "drones": 0, "truck_kmh": 36, "drone_kmh": 36}
    return asaln.Problem.from_points(LINE, settings=Settings(**usual | (settings or {})), **terms)


@pytest.mark.parametrize("seed", range(120))
def test_every_plan_is_valid_and_costs_what_the_search_thinks(seed):
    instance = clock_instance(seed, seed % 31, seed % 7)
    solution = solve(instance, algorithm=ALGORITHMS[seed % 8], workers=1)
    assert checker.check(instance, solution.to_dict()) == pytest.approx(solution.cost)
    if instance["settings"]["truck_cost_km"]:
        assert solution.search.history[-1][2] == pytest.approx(solution.cost, abs=1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_tiny_problems_get_the_most_priority_and_then_the_least_cost(seed):
    instance = clock_instance(seed, *[(3, 1), (4, 0)][seed % 2])
    solution = solve(instance, 10_000)
    lost = sum(instance["priority"][target - 1] for target in solution.unserved)
    assert (lost, solution.cost) == pytest.approx(clock_oracle.optimum(instance))


def test_the_two_oracles_agree_where_both_apply():
    for seed in range(15):
        instance = crew_instance(seed, 3, 1)
        assert clock_oracle.optimum(instance) == pytest.approx(oracle.optimum(instance))


def test_the_number_of_workers_changes_nothing():
    instance = clock_instance(5, 25, 4)
    assert solve(instance, 4000, workers=1).routes == solve(instance, 4000, workers=2).routes


@pytest.mark.parametrize("land_at", ["same", "later"])
def test_a_drone_waits_for_its_window_on_the_ground(land_at):
    problem = line({"drones": 1, "land_at": land_at, "range_km": 9, "hour_cost": 1},
                   drone_only=[3], window_s=[None, None, (5000, 6000)])  # fmt: skip
    solution = asaln.solve(problem, iterations=3000)
    [(sortie, flight)] = [
        pair
        for pair in zip(solution.routes[0].sorties, solution.timetables[0].flights, strict=True)
        if 3 in pair[0].targets
    ]
    assert sortie.delay_s > 3000
    assert flight.landing_s - flight.takeoff_s == pytest.approx(100 * flight.km)
    assert solution.to_dict()["format"] == 2


def test_one_important_target_beats_two_minor_ones():
    def left(priority):
        problem = line({"max_hours": 0.17}, priority=priority)
        return sorted(asaln.solve(problem, iterations=2000, allow_unserved=True).unserved)

    assert (left(None), left([1, 1, 2.01]), left([1, 1, 2])) == ([3], [1, 2], [3])


@pytest.mark.parametrize(
    ("window", "max_hours", "cause"),
    [((0, 250), None, "closes before anyone"), ((-90, -9), None, "closes before anyone"),
     ((3500, 4000), 1, "opens too late"), ((0, 310), None, "which others need"),
     (None, 0.15, "even to drive there and back")],
)  # fmt: skip
def test_a_target_left_out_has_its_true_reason(window, max_hours, cause):
    problem = line({"max_hours": max_hours}, window_s=[(0, 150), None, window], priority=[5, 5, 1])
    with pytest.raises(asaln.UnservedError) as refusal:
        asaln.solve(problem, iterations=2000)
    assert cause in refusal.value.reasons[3]


def test_trucks_keep_their_own_starts_and_ends_and_an_idle_one_costs_nothing():
    problem = line({"trucks": 3}, sites_km=[(-4, 0), (50, 0)], starts=[5, 0, 4], ends=[0, None, 4])
    plan = asaln.solve(problem, iterations=3000).to_dict()
    assert [(r["truck"], r["stops"]) for r in plan["routes"]] == [(2, [0, 1, 2]), (3, [4, 3, 4])]
    assert plan["cost"] == pytest.approx(4 * 1.201)


@pytest.mark.parametrize(
    "terms",
    [{"starts": [1]}, {"starts": [None]}, {"ends": [0, 0]}, {"ends": "0"}, {"dwell_s": [1, 2]},
     {"dwell_s": [1, 2, -1]}, {"window_s": [None, None, (9, 5)]}, {"window_s": [1, 2, 3]},
     {"priority": [1, 1, 0]}, {"priority": [1, 1, "high"]}, {"priority": [1, 1, 1e11]}],
)  # fmt: skip
def test_bad_terms_are_refused_by_name(terms):
    with pytest.raises(InputError, match=next(iter(terms))):
        line(**terms)


@pytest.mark.parametrize("seed", range(40))
def test_an_earlier_plan_is_taken_up_as_it_is_or_fitted_to_another_problem(seed):
    instance, other = (
        clock_instance(seed + more, 8 + seed % 17 + more, seed % 5) for more in (0, 1)
    )
    first = solve(instance)
    again = solve(instance, 0, previous=first.to_dict()["routes"])
    if again.unserved.keys() == first.unserved.keys() and instance["settings"]["truck_cost_km"]:
        assert again.cost <= first.cost * 1.02
    checker.check(other, solve(other, 300, previous=first.routes).to_dict())


def test_a_poor_earlier_plan_is_not_kept():
    problem = square(40)
    poor = asaln.solve(problem, algorithm="nncs")
    fresh, mended = (
        asaln.solve(problem, iterations=100_000, previous=p) for p in (None, poor.routes)
    )
    assert mended.cost < 1.025 * fresh.cost < poor.cost


def test_evaluate_names_every_broken_rule():
    problem = line({"drones": 1, "range_km": 5, "max_hours": 0.1}, window_s=[(0, 50), None, None])
    with pytest.raises(InvalidPlanError) as refusal:
        asaln.evaluate(problem, [Route((0, 1, 0), (Sortie(2, 0, 2, (3,)),))])
    causes = [
        "Target 2 appears 0",
        "no drone 2",
        "outlasts the shift by 240",
        "range by 100",
        "50.0 s after",
    ]
    assert len(refusal.value.faults) == len(causes)
    assert all(cause in fault for cause, fault in zip(causes, refusal.value.faults, strict=True))
    fine = asaln.evaluate(replace(problem, window_s=None), [{"stops": [0, 1, 0]}], unserved=[2, 3])
    assert (fine.cost, fine.duration_s) == pytest.approx((2.402, 200))


@pytest.mark.parametrize("seed", range(25))
def test_evaluate_agrees_with_the_checker_on_mutated_plans(seed):
    rng, instance = random.Random(seed), clock_instance(seed, 9, 2)
    plan, problem = solve(instance).to_dict(), problem_of(instance)
    for _ in range(30 if plan["routes"] else 0):
        routes = copy.deepcopy(plan["routes"])
        route = rng.choice(routes)
        if route["sorties"] and rng.random() < 0.7:
            sortie, key = (
                rng.choice(route["sorties"]),
                rng.choice(["launch", "land", "drone", "delay_s"]),
            )
            sortie[key] = sortie.get(key, 0) + rng.choice([-1, 1]) * (
                200 if key == "delay_s" else 1
            )
        else:
            a, b = (rng.randrange(len(route["stops"])) for _ in range(2))
            route["stops"][a], route["stops"][b] = route["stops"][b], route["stops"][a]
        try:
            cost = checker.check(instance, {"routes": routes, "unserved": plan["unserved"]})
        except checker.InvalidPlan:
            with pytest.raises(InvalidPlanError):
                asaln.evaluate(problem, routes, plan["unserved"])
        else:
            assert asaln.evaluate(problem, routes, plan["unserved"]).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    "routes", [None, [3], [{}], [{"stops": [0, "a"]}], [{"stops": [0], "sorties": [{}]}]]
)
def test_what_is_no_plan_is_refused(routes):
    with pytest.raises(InputError, match="In the plan"):
        asaln.evaluate(line(), routes)
