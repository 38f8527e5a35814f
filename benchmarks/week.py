"""5,000 targets for 8 trucks on 5 days: what two minutes lose against twenty."""

from pathlib import Path

import numpy as np

from benchmarks.cases import Case, uniform_km
from benchmarks.measure import SEEDS, percent, table

_SETTINGS = {
    "rules": "field", "trucks": 8, "days": 5, "max_hours": 8, "drones": 2, "batteries": 16,
    "range_km": 12, "drone_dwell_s": 60, "truck_dwell_s": 240, "launch_s": 90, "recovery_s": 90,
    "hour_cost": 80,
}  # fmt: skip
_SECONDS = 120


def case(data: Path) -> Case:
    return Case(data, "week", {"xy_km": uniform_km(5000, 45), "settings": _SETTINGS}, np.nan)


def run(data: Path) -> str:
    runs = [(10 * _SECONDS, 0), *((_SECONDS, seed) for seed in SEEDS)]
    plans = [case(data).solve(seed=seed, time_limit=seconds) for seconds, seed in runs]
    rows = [
        [
            *each,
            len(plan.routes),
            f"{plan.cost:.0f}",
            percent(100 * (plan.cost / plans[0].cost - 1)),
        ]
        for each, plan in zip(runs, plans, strict=True)
    ]
    return table(["seconds", "seed", "routes", "cost", "gap"], rows)
