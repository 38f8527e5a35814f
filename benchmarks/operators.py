"""What each operator is worth: the rise in cost when it is taken out.

One run says little, since plans differ by chance. So every run leaves out a random third of the
operators, and least squares separates their effects.
"""

import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

import asaln
from asaln.algorithms import ALGORITHMS
from benchmarks.cases import PAPER_SIZED, Case, instances, tspd, tsplib
from benchmarks.measure import table

_TUNED = ALGORITHMS["asaln"]
_ALWAYS = ("STRINGS", "SHUFFLED")  # without these there is no search
_OPTIONAL = [op.name for op in (*_TUNED.destroyers, *_TUNED.repairers) if op.name not in _ALWAYS]
_FLEETS = (
    {"rules": "field", "hour_cost": 40, "drones": 2},
    {"rules": "field", "hour_cost": 40, "drones": 2, "trucks": 4, "max_hours": 2, "launch_s": 60},
    {"hour_cost": 40, "drones": 3, "trucks": 2},
)


def run(data: Path) -> str:
    fleets = [
        replace(case, instance=case.instance | {"settings": settings})
        for case in instances(data, "medium-1", "large-1", "porto-100")
        for settings in _FLEETS
    ]
    families = {
        "50 to 100 targets": _effects(instances(data, *PAPER_SIZED), runs=720, seconds=0.5),
        "fleets and shifts": _effects(fleets, runs=270, seconds=0.5),
        "TSP-D, 50 nodes": _effects(tspd(data, "50"), runs=300, seconds=0.3),
        "10 to 17 targets": _effects(instances(data, "exact-*") + tspd(data, "17"), 900, 0.05),
        "truck-only tours": _effects(tsplib(data)[3:6], runs=420, seconds=0.3),
    }
    labels = [f"`{name}`" for name in _OPTIONAL] + ["standard error"]
    return table(["without", *families], zip(labels, *families.values(), strict=True))


def _effects(cases: list[Case], runs: int, seconds: float) -> list[str]:
    left_out = np.random.default_rng(0).random((runs, len(_OPTIONAL))) < 1 / 3
    which = np.arange(runs) % len(cases)
    with ProcessPoolExecutor(2) as cores:
        jobs = [cases[at] for at in which], left_out, range(runs), [seconds] * runs
        percents = np.array(list(cores.map(_log_cost, *jobs)))
    factors = np.hstack([left_out, np.eye(len(cases))[which]])
    effects = np.linalg.lstsq(factors, percents)[0]
    variance = np.var(percents - factors @ effects, ddof=len(effects))
    errors = np.sqrt(variance * np.linalg.inv(factors.T @ factors).diagonal())
    count = len(_OPTIONAL)
    return [f"{effect:+.2f}%" for effect in effects[:count]] + [f"{errors[:count].mean():.2f}%"]


def _log_cost(case: Case, left_out: np.ndarray, seed: int, seconds: float) -> float:
    gone = {name for name, out in zip(_OPTIONAL, left_out, strict=True) if out}
    algorithm = replace(
        _TUNED,
        destroyers={op: prior for op, prior in _TUNED.destroyers.items() if op.name not in gone},
        repairers={op: prior for op, prior in _TUNED.repairers.items() if op.name not in gone},
    )
    options = {"seed": seed, "time_limit": seconds, "workers": 1}
    return 100 * math.log(asaln.solve(case.problem(), algorithm=algorithm, **options).cost)
