"""Reading `--vary drones=0,3,6` and `--vary range_km=10:22:2`."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import chain
from typing import Any

from asaln.settings import checked_changes
from gisplan.errors import InputError

MAX_RUNS = 100_000

Grid = dict[str, list[Any]]


def parse_grid(specs: Iterable[str]) -> Grid:
    """The checked values of each varied setting, in the order given and each once."""
    grid: Grid = {}
    for spec in specs:
        name, _, text = (part.strip() for part in spec.partition("="))
        name = name.lstrip("-").replace("-", "_")
        if not name or not text:
            raise InputError(
                f"--vary {spec}: give a setting and its values, such as drones=0,3,6 or "
                "range_km=10:22:2."
            )
        if name in grid:
            raise InputError(f"--vary names {name} twice. List all its values in one --vary.")
        try:
            items = [_range(item) if ":" in item else [item] for item in re.split(r"\s*,\s*", text)]
            checked = (checked_changes({name: value})[name] for value in chain(*items))
            grid[name] = list(dict.fromkeys(checked))
        except InputError as error:
            raise InputError(f"--vary {spec}: {error}") from None
    return grid


def check_runs(*factors: int) -> None:
    """Refuse a study of too many runs, before any is listed."""
    if (runs := math.prod(factors)) > MAX_RUNS:
        raise InputError(
            f"{runs:,} runs are more than the limit of {MAX_RUNS:,}. "
            "Use fewer values, seeds or inputs."
        )


def spelled(value: Any) -> str:
    """A setting's value as `--vary` takes it."""
    if value is None or value == math.inf:
        return "none"
    return str(value).removesuffix(".0")


def _range(item: str) -> list[float]:
    parts = item.split(":")
    try:  # in decimals, so that 0.1:0.3:0.1 reaches 0.3
        first, last, step = map(Decimal, [*parts, "1"] if len(parts) == 2 else parts)
        steps = float((last - first) / step)
    except (ValueError, ArithmeticError):
        steps = math.nan
    if not 0 <= steps < math.inf or not step.is_finite():
        raise InputError(
            f"{item} is no range. Write FIRST:LAST or FIRST:LAST:STEP, with a step that leads "
            "from the first to the last."
        )
    check_runs(int(steps) + 1)
    return [float(first + step * index) for index in range(int(steps) + 1)]
