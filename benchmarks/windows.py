"""Tours with time windows, against the best known and PyVRP."""

from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.cases import Case, tsptw
from benchmarks.measure import SEEDS, better_of_two, percent, table

_SECONDS = 5
_SCALE = 10_000  # PyVRP takes whole numbers


def run(data: Path) -> str:
    gaps = {}
    for case in tsptw(data):
        ours = [case.solve(seed=seed, time_limit=_SECONDS, workers=2).cost for seed in SEEDS]
        theirs = better_of_two(partial(_pyvrp, case), SEEDS[0])
        gaps[case.name] = case.gap_pct(mean(ours)), case.gap_pct(theirs)
    gaps["mean"] = np.mean(list(gaps.values()), axis=0)
    return table(["instance", "gisplan", "PyVRP"], [[n, *map(percent, g)] for n, g in gaps.items()])


def _pyvrp(case: Case, seed: int) -> float:
    edges = np.rint(np.multiply(case.instance["truck_km"], _SCALE)).astype(np.int64)
    windows = np.rint(np.multiply(case.instance["window_s"], _SCALE)).astype(int).tolist()
    shift = round(3600 * case.instance["settings"]["max_hours"] * _SCALE)
    problem = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in edges],
        clients=[
            pyvrp.Client(location=point, tw_early=earliest, tw_late=latest)
            for point, (earliest, latest) in enumerate(windows, 1)
        ],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(1, tw_late=shift)],
        distance_matrices=[edges],
        duration_matrices=[edges],
    )
    return (
        pyvrp.solve(problem, MaxRuntime(_SECONDS), seed=seed, collect_stats=False).cost() / _SCALE
    )
