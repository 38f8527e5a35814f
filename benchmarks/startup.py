"""What a new user waits for: the help text, the first compilation and the cached start."""

import json
import math
import tempfile
from pathlib import Path
from statistics import median

from asaln.squares import square_km
from benchmarks.cases import Case
from benchmarks.measure import gisplan, table


def run(data: Path) -> str:
    case = Case(data, "ten targets", {"xy_km": square_km("small", 1)[:11]}, math.nan)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.json")
        path.write_text(json.dumps(case.instance))
        solve = ("solve", path, "--iterations", 1)
        first, second = (gisplan(*solve, NUMBA_CACHE_DIR=folder) for _ in range(2))
    for done in (first, second):
        case.check(json.loads(done.output))
    rows = {
        "`gisplan --help`, median of 5": median(gisplan("--help").seconds for _ in range(5)),
        "the first `gisplan solve`, which compiles": first.seconds,
        "the second": second.seconds,
    }
    return table(["", "seconds"], [[label, f"{seconds:.2f}"] for label, seconds in rows.items()])
