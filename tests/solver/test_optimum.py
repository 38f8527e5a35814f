import json

import pytest

import asaln
from asaln.squares import square_km
from tests.solver.instances import problem_of, random_instance
from tests.solver.oracle import optimum


def assert_optimal(instance):
    solution = asaln.solve(problem_of(instance), iterations=20_000, allow_unserved=True)
    left, cost = optimum(instance)
    assert (len(solution.unserved), solution.cost) == (left, pytest.approx(cost))


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_is_found_under_the_papers_rules(seed):
    assert_optimal(random_instance(seed, 6, rules="paper"))


@pytest.mark.parametrize("seed", range(100, 140))
def test_the_optimum_is_found_under_the_field_rules(seed):
    assert_optimal(random_instance(seed, 4, rules="field"))


@pytest.mark.parametrize("seed", range(200, 210))
def test_the_optimum_is_found_when_the_shift_needs_two_trucks(seed):
    assert_optimal(random_instance(seed, 5, rules="field", trucks=2, drones=1, max_hours=0.6))


@pytest.mark.parametrize("number", range(1, 6))
def test_the_default_effort_finds_the_optimum_of_a_generated_square(number):
    """Six targets: the oracle takes twenty times as long for seven."""
    instance = {"xy_km": square_km("small", number)[:7], "settings": {"drones": 2}}
    assert (0, asaln.solve(problem_of(instance)).cost) == pytest.approx(optimum(instance))


@pytest.mark.parametrize("kind", ["dc", "square"])
@pytest.mark.parametrize("number", range(1, 11))
def test_the_default_effort_finds_the_proven_optimum_of_ten_targets(shared, kind, number):
    name = f"exact-{kind}-{number}.json"
    instance = json.loads((shared / "instances" / name).read_text())
    proven = json.loads((shared / "instances" / "best" / name).read_text())
    assert asaln.solve(problem_of(instance)).cost == pytest.approx(proven["cost"])
