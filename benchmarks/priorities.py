"""Orienteering: the most priority that fits a shift, against the published scores."""

from pathlib import Path
from statistics import mean

from benchmarks.cases import Case, oplib
from benchmarks.measure import SEEDS, table

_SECONDS = 5


def run(data: Path) -> str:
    shares = {case.name: mean(share_pct(case, seed) for seed in SEEDS) for case in oplib(data)}
    shares["mean"] = mean(shares.values())
    return table(["instance", "of the listed score"], [[n, f"{s:.2f}%"] for n, s in shares.items()])


def share_pct(case: Case, seed: int) -> float:
    left = case.solve(seed=seed, time_limit=_SECONDS, workers=2, allow_unserved=True).unserved
    served = [each for n, each in enumerate(case.instance["priority"], 1) if n not in left]
    return 100 * sum(served) / case.reference
