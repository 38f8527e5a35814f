"""Many targets: the cost of a step, and a plan of 5,000."""

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.cases import Case, uniform_km
from benchmarks.measure import gisplan, table

_STEPS = 1_000_000
_LIMIT_S = 110  # of search, so that the whole command fits in two minutes


def run(data: Path) -> str:
    step_us = {targets: _step_us(data, targets) for targets in (100, 1000)}
    steps = table(
        ["targets", "µs a step, one core", "against 100"],
        [[f"{n:,}", f"{us:.1f}", f"{us / step_us[100]:.2f}"] for n, us in step_us.items()],
    )
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "instance.json"), []
        case = Case(data, "square", {"xy_km": uniform_km(5000)}, np.nan)
        path.write_text(json.dumps(case.instance))
        for algorithm in ("asaln", "truck-only"):
            done = gisplan("solve", path, "--algorithm", algorithm, "--time-limit", _LIMIT_S)
            cost = case.check(json.loads(done.output))
            rows.append(
                [f"5,000, {algorithm}", f"{cost:.1f}", f"{done.seconds:.1f}", f"{done.peak_mb:.0f}"]
            )
        path.write_text(json.dumps({"xy_km": uniform_km(10_001)}))
        done = gisplan("solve", path, expect=2)
        rows.append(["10,001", "refused", f"{done.seconds:.1f}", ""])
    return steps + "\n\n" + table(["targets", "cost", "whole command, s", "peak MB"], rows)


def _step_us(data: Path, targets: int) -> float:
    case = Case(data, "square", {"xy_km": uniform_km(targets)}, np.nan)
    log = case.solve(iterations=_STEPS, workers=1).search
    return 1e6 * log.seconds / log.steps
