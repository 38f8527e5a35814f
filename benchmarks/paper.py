"""The paper's problem: gaps to the best plans known, against the paper's own algorithm."""

from pathlib import Path

import numpy as np

from benchmarks.cases import PAPER_SIZED, Case, instances
from benchmarks.measure import SEEDS, percent, table

HEADER = (
    "instances", "algorithm", "limit, s", "longest, s", "mean gap", "worst instance",
    "runs at or below the best", "steps a second",
)  # fmt: skip


def run(data: Path) -> str:
    exact, usual = instances(data, "exact-*"), instances(data, *PAPER_SIZED)
    rows = [
        row("20 of 10 targets", exact, "asaln", 1),
        row("18 of 50 to 100", usual, "asaln", 1),
        row("18 of 50 to 100", usual, "asaln", 5),
        row("18 of 50 to 100", usual, "paper", 1),
        row("2 of 300", instances(data, "*-300"), "asaln", 30),
    ]
    return table(HEADER, rows)


def row(label: str, cases: list[Case], algorithm: str, seconds: float) -> list[object]:
    runs = [
        (case, case.solve(algorithm=algorithm, seed=seed, time_limit=seconds))
        for case in cases
        for seed in SEEDS
    ]
    gaps = np.array([case.gap_pct(solution.cost) for case, solution in runs])
    logs = [solution.search for _, solution in runs]
    return [
        label,
        algorithm,
        seconds,
        f"{max(log.seconds for log in logs):.2f}",
        percent(gaps.mean()),
        percent(gaps.reshape(len(cases), -1).mean(axis=1).max()),
        f"{np.count_nonzero(gaps < 1e-4)} of {len(gaps)}",
        f"{round(np.mean([log.steps / log.seconds for log in logs]), -3):,.0f}",
    ]
