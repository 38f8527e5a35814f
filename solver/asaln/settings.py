"""The planning settings, declared once: flags, settings files and the docs follow from here."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import Field, dataclass, field, fields, replace
from numbers import Real
from typing import Any

from asaln.errors import InputError, suggestion

RULES = ("paper", "field")
MAX_TARGETS = 10_000
MAX_TRUCKS = 500
_LARGEST = 1e15  # beyond this, sums of costs and times lose the metres and seconds


def _setting(default: Any, kind: type, unit: str, meaning: str, **limits: float) -> Any:
    """Limits: `least` and `most` (inclusive), `above` (exclusive), `endless` (inf is fine)."""
    return field(default=default, metadata={"kind": kind, "unit": unit, "help": meaning, **limits})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fleet, its costs and its rules. `None` means no limit."""

    rules: str = _setting(
        "paper", str, "rule set", "Rule set: paper (a drone flies once) or field."
    )
    trucks: int = _setting(
        1, int, "number", "Most trucks, all from the one base.", least=1, most=MAX_TRUCKS
    )
    drones: int = _setting(
        6, int, "number per truck", "Drones on each truck; 0 gives a truck-only tour."
    )
    batteries: int | None = _setting(
        None, int, "number per truck", "Sorties that each truck can fly in all."
    )
    range_km: float = _setting(
        14.0,
        float,
        "km",
        "A drone's endurance, as distance at cruise speed.",
        above=0,
        endless=True,
    )
    max_targets_per_sortie: int | None = _setting(
        None, int, "number", "Most targets on one sortie.", least=1
    )
    truck_cost_km: float = _setting(
        1.201, float, "currency units per km", "Cost of a kilometre driven."
    )
    drone_cost_km: float = _setting(
        0.498, float, "currency units per km", "Cost of a kilometre flown."
    )
    hour_cost: float = _setting(
        0.0, float, "currency units per hour", "Cost of an hour of one truck's crew."
    )
    truck_kmh: float = _setting(30.0, float, "km/h", "The truck's speed.", above=0)
    drone_kmh: float = _setting(50.0, float, "km/h", "A drone's cruise speed.", above=0)
    truck_dwell_s: float = _setting(0.0, float, "s", "Time that the truck spends on each target.")
    drone_dwell_s: float = _setting(0.0, float, "s", "Time that a drone spends over each target.")
    launch_s: float = _setting(0.0, float, "s", "How long each launch holds the truck.")
    recovery_s: float = _setting(0.0, float, "s", "How long each recovery holds the truck.")
    max_hours: float | None = _setting(
        None, float, "hours", "The longest that a route may last.", above=0, endless=True
    )

    def __post_init__(self) -> None:
        faults = [
            fault for each in fields(self) if (fault := _fault(each, getattr(self, each.name)))
        ]
        if faults:
            raise InputError("\n".join(faults))
        for each in fields(self):  # 4.0 drones and numpy's numbers become plain ones
            if (value := getattr(self, each.name)) is not None:
                object.__setattr__(self, each.name, each.metadata["kind"](value))
        if self.max_hours == math.inf:
            object.__setattr__(self, "max_hours", None)


# The settings that can be lifted, and the value that lifts each.
NO_LIMIT = {
    each.name: None if each.default is None else math.inf
    for each in fields(Settings)
    if each.default is None or each.metadata.get("endless")
}
_NO_LIMIT_WORDS = ("none", "no limit", "unlimited", "null", "inf")


def _value(name: str, written: Any) -> Any:
    """The value that `written` stands for. What makes no sense is left for `Settings` to refuse."""
    word = str(written).strip().lower()
    if name in NO_LIMIT and word in _NO_LIMIT_WORDS:
        return NO_LIMIT[name]
    if not isinstance(written, str):
        return written
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return word


def checked_changes(written: Mapping[str, Any]) -> dict[str, Any]:
    """Changes for `updated`, with all their faults reported together."""
    changes = {name: _value(name, value) for name, value in written.items()}
    updated(Settings(), changes)
    return changes


def updated(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """Return `settings` with `changes` from a file or flags, naming any key that is no setting."""
    names = [each.name for each in fields(Settings)]
    faults = []
    for key in changes:
        if key not in names:
            fix = suggestion(key, names) or f"Use one of: {', '.join(names)}."
            faults.append(f"There is no setting {key!r}. {fix}")
    if faults:
        raise InputError("\n".join(faults))
    return replace(settings, **changes)


def flag(name: str) -> str:
    """The command-line flag of a setting."""
    return "--" + name.replace("_", "-")


def _fault(setting: Field[Any], value: Any) -> str | None:
    if value is None and setting.default is None:
        return None
    wanted = _unmet(setting.metadata, value)
    return wanted and f"{setting.name} ({flag(setting.name)}) must be {wanted}, not {value!r}."


def _unmet(limits: Mapping[str, Any], value: Any) -> str | None:
    if limits["kind"] is str:
        return None if value in RULES else " or ".join(RULES)
    whole = limits["kind"] is int
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        return "a whole number" if whole else "a number"
    number: Any = value
    if "above" in limits and number <= limits["above"]:
        return f"above {limits['above']}"
    if number < limits.get("least", 0):
        return f"at least {limits.get('least', 0)}"
    if not limits.get("endless") and number > limits.get("most", _LARGEST):
        return f"at most {limits.get('most', _LARGEST):g}"
    return "a whole number" if whole and number % 1 else None
