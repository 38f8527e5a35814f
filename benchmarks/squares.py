"""The paper's problem on generated squares, against the best plans in benchmarks/best."""

from pathlib import Path

from benchmarks.cases import squares
from benchmarks.measure import table
from benchmarks.paper import HEADER, row

_SEARCHES = (("asaln", 1), ("asaln", 5), ("paper", 1))  # with their seconds


def run(data: Path) -> str:
    cases = squares(data)
    return table(HEADER, [row(f"{len(cases)} of 50 to 100", cases, *each) for each in _SEARCHES])
