"""What the benchmarks share: seeds, timed commands and tables."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

SEEDS = (1, 2, 3)


@dataclass(frozen=True)
class Command:
    output: str
    seconds: float
    peak_mb: float  # an upper bound: a child starts with its parent's size


def gisplan(*arguments: object, expect: int = 0, **environment: str) -> Command:
    """Run the command line in a process of its own."""
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "gisplan", *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        code, peak_mb = _wait(process)
    if code != expect:
        raise RuntimeError(f"gisplan {arguments} ended with {code}, not {expect}")
    return Command(output, time.perf_counter() - began, peak_mb)


def _wait(process: subprocess.Popen[str]) -> tuple[int, float]:
    """The exit code and the peak MB, which Windows does not report."""
    if not hasattr(os, "wait4"):
        return process.wait(), math.nan
    _, status, usage = os.wait4(process.pid, 0)
    per_mb = 1024**2 if sys.platform == "darwin" else 1024
    return os.waitstatus_to_exitcode(status), usage.ru_maxrss / per_mb


def better_of_two(solve: Callable[[int], float], seed: int) -> float:
    """For a peer that uses one core: the least cost of two runs side by side."""
    with ProcessPoolExecutor(2) as cores:
        return min(cores.map(solve, [seed, seed + 100]))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def percent(gap: float) -> str:
    return f"{round(gap, 2) + 0.0:.2f}%"
