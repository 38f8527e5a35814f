"""Truck-only tours on TSPLIB, against PyVRP."""

from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.cases import Case, tsplib
from benchmarks.measure import SEEDS, better_of_two, percent, table


def run(data: Path) -> str:
    rows = []
    for case in tsplib(data):
        seconds = 5 if len(case.instance["xy_km"]) <= 280 else 30
        ours = [
            case.solve(algorithm="truck-only", seed=seed, time_limit=seconds, workers=2).cost
            for seed in SEEDS
        ]
        theirs = [better_of_two(partial(_pyvrp, case, seconds), seed) for seed in SEEDS]
        gaps = (percent(case.gap_pct(mean(costs))) for costs in (ours, theirs))
        rows.append([case.name, seconds, *gaps])
    return table(["instance", "seconds", "gisplan", "PyVRP"], rows)


def _pyvrp(case: Case, seconds: float, seed: int) -> float:
    edges = np.array(case.instance["truck_km"], dtype=np.int64)
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in edges],
        clients=[pyvrp.Client(location=point) for point in range(1, len(edges))],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(1)],
        distance_matrices=[edges],
        duration_matrices=[np.zeros_like(edges)],
    )
    return pyvrp.solve(problem, MaxRuntime(seconds), seed=seed, collect_stats=False).cost()
