"""Large fleets: gaps to the stored plans, at the default effort and in a given time."""

from pathlib import Path
from statistics import mean

from benchmarks.cases import instances
from benchmarks.measure import SEEDS, percent, table

_SECONDS = {300: 9, 1000: 30}


def run(data: Path) -> str:
    rows = []
    for case in instances(data, "*", folder="fleets"):
        for seconds in (None, _SECONDS[case.problem().size]):
            plans = [case.solve(seed=seed, time_limit=seconds) for seed in SEEDS]
            gaps = [case.gap_pct(plan.cost) for plan in plans]
            rows.append(
                [
                    case.name,
                    "default" if seconds is None else "time limit",
                    f"{mean(plan.search.seconds for plan in plans):.1f}",
                    *map(percent, (mean(gaps), min(gaps), max(gaps))),
                ]
            )
    return table(["instance", "effort", "seconds", "mean gap", "best", "worst"], rows)
