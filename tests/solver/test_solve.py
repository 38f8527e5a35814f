import pickle
from dataclasses import replace

import numpy as np
import pytest

import asaln
from asaln.algorithms import ALGORITHMS
from tests.solver.instances import square


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_number_of_workers_does_not_change_the_plan(algorithm):
    steps = 60_000 if algorithm == "asaln" else 3000
    first, *others = (
        asaln.solve(square(60), algorithm=algorithm, seed=3, iterations=steps, workers=workers)
        for workers in (1, 2, 5)
    )
    assert others == [first, first]


def test_seeds_lead_to_different_plans():
    assert len({asaln.solve(square(80), seed=seed, iterations=500).cost for seed in range(3)}) == 3


@pytest.mark.parametrize(("length", "money"), [(1024, 1), (1, 4096), (1 / 64, 1 / 512)])
def test_units_and_currency_do_not_change_the_plan(length, money):
    plain = square(40, hour_cost=8)
    usual = plain.settings
    settings = replace(
        usual,
        range_km=usual.range_km * length,
        truck_kmh=usual.truck_kmh * length,
        drone_kmh=usual.drone_kmh * length,
        truck_cost_km=usual.truck_cost_km * money / length,
        drone_cost_km=usual.drone_cost_km * money / length,
        hour_cost=usual.hour_cost * money,
    )
    scaled = asaln.Problem(plain.truck_km * length, plain.drone_km * length, settings=settings)
    assert asaln.solve(scaled, iterations=3000).routes == asaln.solve(plain, iterations=3000).routes


@pytest.mark.parametrize("algorithm", ["asaln", "paper", "sa", "ts"])
def test_every_search_improves_on_the_start(algorithm):
    start = asaln.solve(square(50), algorithm="nncs")
    assert asaln.solve(square(50), algorithm=algorithm, iterations=4000).cost < 0.95 * start.cost


def test_the_start_without_drones_is_the_nearest_neighbour_tour():
    problem = square(25, drones=0)
    tour, left = [0], set(range(1, 26))
    while left:
        tour.append(min(left, key=lambda target: problem.truck_km[tour[-1], target]))
        left.remove(tour[-1])
    assert asaln.solve(problem, algorithm="nncs").routes[0].stops == (*tour, 0)


def test_the_start_flies_the_share_asked_for():
    algorithm = replace(ALGORITHMS["nncs"], start_share=0.25)
    (route,) = asaln.solve(square(40), algorithm=algorithm).routes
    assert sum(len(sortie.targets) for sortie in route.sorties) == 10


def test_a_share_that_the_drones_cannot_fly_is_refused():
    with pytest.raises(asaln.InputError, match="cannot fly 90%"):
        asaln.solve(square(40, drones=1), algorithm=replace(ALGORITHMS["nncs"], start_share=0.9))


def test_truck_only_flies_nothing():
    assert asaln.solve(square(30), algorithm="truck-only", iterations=2000).drone_km == 0


def test_the_papers_195_steps_are_five_at_each_of_39_temperatures():
    log = asaln.solve(square(20), algorithm="paper", iterations=195).search
    assert [steps for steps, _, _ in log.history[-39:]] == list(range(5, 196, 5))


def test_tabu_search_stops_once_it_no_longer_improves():
    assert asaln.solve(square(8), algorithm="ts", iterations=10_000).search.steps < 5000


def test_a_time_limit_ends_a_search_of_endless_steps():
    assert 0 < asaln.solve(square(30), iterations=10**12, time_limit=0.5).search.steps < 10**9


def test_progress_reaches_the_end_with_costs_that_never_rise():
    reports = []
    solution = asaln.solve(square(30), iterations=5000, progress=reports.append)
    costs = [report.cost for report in reports if report.cost is not None]
    assert costs == sorted(costs, reverse=True)
    assert (reports[-1].done, costs[-1]) == (1, pytest.approx(solution.cost))


def test_ctrl_c_returns_the_best_plan_so_far():
    costs = []

    def interrupt(report):
        if (report.done or 0) > 0.2:
            costs.append(report.cost)
            raise KeyboardInterrupt

    solution = asaln.solve(square(40), iterations=20_000, progress=interrupt)
    assert solution.search.interrupted
    assert [solution.cost] == pytest.approx(costs)


def test_the_problems_matrices_are_left_alone():
    roads = square(10).truck_km + np.eye(11) * 1e8
    before = roads.copy()
    asaln.solve(asaln.Problem(roads, square(10).drone_km), iterations=500)
    assert (roads == before).all()


def test_a_solution_survives_pickling():
    solution = asaln.solve(square(10), iterations=500)
    assert pickle.loads(pickle.dumps(solution)) == solution


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"algorithm": "best"}, "Use one of: asaln, paper"),
        ({"seed": -1}, "--seed"),
        ({"iterations": 1.5}, "--iterations"),
        ({"workers": 0}, "--workers"),
        ({"time_limit": float("nan")}, "--time-limit"),
    ],
)
def test_a_bad_option_is_named(option, message):
    with pytest.raises(asaln.InputError, match=message):
        asaln.solve(square(3), **option)
