"""The field rules, on the published TSP-with-drone set. One seed: each set has many files."""

from pathlib import Path
from statistics import mean

from benchmarks.cases import tspd
from benchmarks.measure import SEEDS, percent, table

# Nodes: our seconds, HGA-TAC+'s mean, the best published mean (arXiv:2504.15147, Table 10).
PUBLISHED = {50: (5, 411.37, 405.41), 100: (10, 557.26, 539.33), 250: (30, 850.82, 815.81)}


def run(data: Path) -> str:
    small = tspd(data, "1[1-7]")
    gaps = [case.gap_pct(case.solve(seed=SEEDS[0], time_limit=1).cost) for case in small]
    rows = []
    for nodes, (seconds, hga, best) in PUBLISHED.items():
        cases = tspd(data, str(nodes))
        ours = mean(case.solve(seed=SEEDS[0], time_limit=seconds).cost for case in cases)
        rows.append([nodes, len(cases), seconds, f"{ours:.2f}", hga, best])
    return (
        f"11 to 17 nodes, 1 s each: mean gap {percent(mean(gaps))}, worst {percent(max(gaps))}; "
        f"the proven optimum on {sum(gap < 1e-4 for gap in gaps)} of {len(gaps)} files.\n\n"
    ) + table(["nodes", "files", "seconds", "gisplan", "HGA-TAC+ mean", "best published"], rows)
