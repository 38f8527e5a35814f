"""Checks of what a problem says about each target and each truck."""

import math
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from asaln.errors import InputError
from asaln.limits import LONGEST, PRIORITY_RANGE

_WANTED = {
    "dwell_s": f"seconds from 0 to {LONGEST:g}",
    "window_s": "[earliest, latest] in seconds, in that order",
    "priority": "a number above 0",
}


def trip_ends(name: str, points: Any, sites: range, trucks: int) -> tuple[int | None, ...] | None:
    """The trucks' starts or ends."""
    if points is None:
        return None
    if not _is_list(points) or len(points) not in (1, trucks):
        raise InputError(f"{name} must list one point, or one for each of the {trucks} --trucks.")
    for point in points:
        whole = isinstance(point, Integral) and not isinstance(point, bool)
        if not ((whole and (point == 0 or point in sites)) or (point is None and name == "ends")):
            usable = f" or a launch site, {sites[0]} to {sites[-1]}" if sites else ", or add sites"
            raise InputError(f"{name} holds {point!r}; use 0 for the base{usable}.")
    return tuple(None if point is None else int(point) for point in points)


def per_target(name: str, values: Any, size: int) -> Any:
    """An array with a row for each target, or `None` if all are as usual."""
    if values is None:
        return None
    if not _is_list(values) or len(values) != size:
        raise InputError(f"{name} must be a list with an entry for each of the {size} targets.")
    usual: Any = {"dwell_s": math.nan, "window_s": (0, math.inf), "priority": 1}[name]
    rows = []
    for target, value in enumerate(values, 1):
        row = (
            _window(value)
            if name == "window_s"
            else _number(value, usual, 0 if name == "dwell_s" else 1e-300)
        )
        if row is None:
            raise InputError(f"{name} of target {target} is {value!r}; use {_WANTED[name]}.")
        rows.append(row)
    table = np.array(rows, dtype=np.float64)
    if not size or np.array_equal(table, np.broadcast_to(usual, table.shape), equal_nan=True):
        return None
    if name == "priority" and table.max() > PRIORITY_RANGE * table.min():
        raise InputError(f"No priority may be over {PRIORITY_RANGE:g} times another. Narrow them.")
    return table


def _is_list(values: Any) -> bool:
    return isinstance(values, Collection) and not isinstance(values, str | Mapping)


def _number(value: Any, usual: float, least: float = -LONGEST) -> float | None:
    if value is None or (isinstance(value, Real) and (value != value or value == usual)):
        return usual
    number: Any = value
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= number <= LONGEST:
        return None
    return float(value)


def _window(value: Any) -> tuple[float, float] | None:
    if value is None:
        return 0, math.inf
    if not _is_list(value) or len(value) != 2:
        return None
    earliest, latest = map(_number, value, (0, math.inf))
    return None if earliest is None or latest is None or earliest > latest else (earliest, latest)
