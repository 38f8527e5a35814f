"""Small random problems under every mix of settings, against the exhaustive oracles."""

import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import asaln
from benchmarks.cases import Case
from benchmarks.measure import table
from tests.solver import clock_oracle, oracle
from tests.solver.instances import (
    clock_instance,
    clustered,
    crew_instance,
    problem_of,
    random_instance,
)

_PROBLEMS = 2000
_TRIES = 25_000  # of the oracle; a problem that needs more is drawn again with a target fewer
_TIGHT_HOURS = (0.35, 0.5, 0.7)


class Result(NamedTuple):
    seed: int
    targets: int
    serves_less: bool
    gap_pct: float


def run(data: Path) -> str:
    with ProcessPoolExecutor(2) as cores:
        results = list(cores.map(compare, [data] * _PROBLEMS, range(_PROBLEMS), chunksize=10))
    sizes = Counter(result.targets for result in results)
    missed = [result for result in results if result.serves_less or result.gap_pct]
    rows = [
        [size, count, count - sum(result.targets == size for result in missed)]
        for size, count in sorted(sizes.items())
    ]
    rows.append(["all", _PROBLEMS, _PROBLEMS - len(missed)])
    notes = [
        f"Seed {each.seed} "
        + ("serves less." if each.serves_less else f"is {each.gap_pct:.2f}% dearer.")
        for each in missed
    ]
    return "\n".join([table(["targets", "problems", "optima found"], rows), "", *notes])


def draw(seed: int, targets: int) -> dict[str, Any]:
    """A third are clustered, and a quarter have a tight shift."""
    tight = {"max_hours": _TIGHT_HOURS[seed // 4 % 3]} if seed % 4 == 3 else {}
    if seed % 5 == 4:
        instance = clock_instance(seed, min(targets, 4 - seed % 2), seed % 2, **tight)
    elif seed % 5 > 1:
        instance = crew_instance(seed, targets, 1 + seed // 5 % 3, **tight)
    else:
        instance = random_instance(seed, targets, **tight)
    return dict(clustered(instance, seed) if seed % 3 == 2 else instance)


def compare(data: Path, seed: int) -> Result:
    instance, (least_lost, least_cost) = provable(seed)
    solution = asaln.solve(problem_of(instance), seed=seed, workers=1, allow_unserved=True)
    targets = len(instance["xy_km"]) - 1
    priority = instance.get("priority") or [1] * targets
    Case(data, str(seed), instance | {"priority": priority}, least_cost).check(solution.to_dict())
    lost = sum(priority[target - 1] for target in solution.unserved)
    if (lost, solution.cost + 1e-6) < (least_lost, least_cost):
        raise RuntimeError(f"seed {seed}: the plan beats the oracle's")
    dearer = lost == least_lost and solution.cost > least_cost + 1e-6
    gap_pct = 100 * (solution.cost / max(least_cost, 1e-6) - 1) if dearer else 0.0
    return Result(seed, targets, lost > least_lost, gap_pct)


def provable(seed: int) -> tuple[dict[str, Any], tuple[float, float]]:
    """A problem, as large as the oracle can take, with what its best plan leaves out and costs."""
    for targets in range(5 + seed // 7 % 4, 0, -1):
        instance = draw(seed, targets)
        if "priority" in instance:
            return instance, clock_oracle.optimum(instance)
        quick = asaln.solve(problem_of(instance), iterations=2000, workers=1, allow_unserved=True)
        try:
            return instance, oracle.optimum(
                instance, math.inf if quick.unserved else quick.cost, _TRIES
            )
        except oracle.TooHard:
            continue
    raise RuntimeError(f"seed {seed}: the oracle cannot take even one target")
