"""What the rules of an Overture segment mean for the truck."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gisplan.roads.measures import COMPARE, measure
from gisplan.roads.sources.cells import is_null, literal
from gisplan.roads.truck import Truck

Rule = dict[str, Any]

HEADINGS = {"forward": 1, "backward": -1}
_SIGNS = {
    "less_than": "<", "less_than_equal": "<=", "equal": "=",
    "greater_than_equal": ">=", "greater_than": ">",
}  # fmt: skip


def rules(cell: Any) -> list[Rule]:
    """A list of records, from itself or its text."""
    cell = literal(cell)
    return [record(each) for each in _items([cell] if isinstance(cell, Mapping) else cell)]


def record(cell: Any) -> Rule:
    """A record without its null fields, of which Parquet gives many."""
    if not isinstance(cell := literal(cell), Mapping):
        if _items(cell):
            raise ValueError("a list stands where a record should")
        return {}
    return {key: value for key, value in cell.items() if not is_null(value)}


def span(rule: Rule) -> tuple[float, float]:
    """The part of the segment that a rule is for, as shares of its length."""
    low, high = sorted(map(float, _items(rule.get("between")) or (0, 1)))
    if not 0 <= low <= high <= 1:
        raise ValueError("between must be from 0 to 1")
    return low, high


def is_open(access: list[Rule], heading: int, truck: Truck) -> bool:
    """Later rules override earlier ones, but no wider permission lifts a one-way or a limit."""
    access = [rule for rule in access if _is_about(rule, heading, truck)]
    # "Allowed to its owners" stands alone for a private road.
    reserved = any(_allows(rule) and not _is_for(rule, truck) for rule in access)
    denials: set[frozenset[str]] = {frozenset()} if reserved else set()
    for rule in access:
        when = record(rule.get("when"))
        scope = frozenset(key for key in ("heading", "vehicle") if len(when.get(key, ())))
        if not _is_for(rule, truck):
            continue
        if not _allows(rule):
            denials.add(scope)
        elif "during" not in when:  # a plan has no hour, so only a denial counts
            denials = {each for each in denials if not each <= scope}
    return not denials


def applies(rule: Rule, heading: int, truck: Truck) -> bool:
    """Whether a rule may ever hold for the truck, driving in that direction."""
    return _is_about(rule, heading, truck) and _is_for(rule, truck)


def _allows(rule: Rule) -> bool:
    return {"allowed": True, "designated": True, "denied": False}[rule["access_type"]]


def _is_about(rule: Rule, heading: int, truck: Truck) -> bool:
    when = record(rule.get("when"))
    own = {"vehicle", "motor_vehicle", "car", *(("truck", "hgv") if truck.is_heavy else ())}
    modes = _items(when.get("mode"))
    if modes and own.isdisjoint(modes):
        return False
    return "heading" not in when or HEADINGS[when["heading"]] == heading


def _is_for(rule: Rule, truck: Truck) -> bool:
    when = record(rule.get("when"))
    purposes = _items(when.get("using"))
    if _items(when.get("recognized")) or (purposes and "at_destination" not in purposes):
        return False
    return all(_compares(each, truck) for each in rules(when.get("vehicle")))


def _compares(limit: Rule, truck: Truck) -> bool:
    dimension, amount = limit["dimension"], f"{float(limit['value']):f} {limit.get('unit', '')}"
    if (value := measure(amount, dimension)) is None:
        raise ValueError(f"{amount} is no {dimension}")
    return COMPARE[_SIGNS[limit["comparison"]]](truck.size(dimension), value)


def _items(cell: Any) -> list[Any]:
    if isinstance(cell, list | tuple | np.ndarray):
        return list(cell)
    if is_null(cell) or cell in ("", "null", "None"):
        return []
    raise ValueError(f"{str(cell)[:40]!r} is not a whole list")
