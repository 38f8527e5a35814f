"""What a new user waits for: the help text, the first compilation and the cached start."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.measure import gisplan, table


def run(data: Path) -> str:
    solve = ("solve", data / "instances/exact-square-1.json", "--iterations", 1)
    with tempfile.TemporaryDirectory() as empty:
        first, second = (gisplan(*solve, NUMBA_CACHE_DIR=empty).seconds for _ in range(2))
    rows = {
        "`gisplan --help`, median of 5": median(gisplan("--help").seconds for _ in range(5)),
        "the first `gisplan solve`, which compiles": first,
        "the second": second,
    }
    return table(["", "seconds"], [[label, f"{seconds:.2f}"] for label, seconds in rows.items()])
