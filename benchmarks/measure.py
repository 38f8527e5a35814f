"""What the benchmarks share: seeds, timed commands and tables."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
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
        _, status, usage = os.wait4(process.pid, 0)
    if (code := os.waitstatus_to_exitcode(status)) != expect:
        raise RuntimeError(f"gisplan {arguments} ended with {code}, not {expect}")
    return Command(output, time.perf_counter() - began, usage.ru_maxrss / 1024)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def percent(gap: float) -> str:
    return f"{round(gap, 2) + 0.0:.2f}%"
