"""The options of a plan, checked before any file is read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Self

from asaln.errors import suggestion
from asaln.settings import Settings, flag
from gisplan.errors import InputError

TRUCK_SPEEDS = ("fixed", "osm")


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    """The input options of `gisplan.plan`; each is also a flag."""

    layer: str | None = None
    where: str | None = None
    crs: Any = None
    encoding: str | None = None
    name_field: str | None = None
    x_field: str | None = None
    y_field: str | None = None
    vehicle_field: str | None = None
    base: Any = None
    roads: Any = None
    overpass_url: str | None = None
    service_roads: bool = False
    oneway_field: str | None = None
    truck_speed: str = "fixed"
    truck_reach_m: float = 100.0
    no_fly: Any = None
    no_fly_margin_m: float = 30.0

    def __post_init__(self) -> None:
        faults = [
            self._metres_fault("truck_reach_m", most=math.inf),
            self._metres_fault("no_fly_margin_m", most=50_000),
            self._speed_fault(),
        ]
        if any(faults):
            raise InputError("\n".join(filter(None, faults)))

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Self:
        """Take keyword arguments, and say what to do with one that is no option."""
        names = [each.name for each in fields(cls)]
        for key in options:
            if key in {each.name for each in fields(Settings)}:
                raise InputError(f"{key} is a setting: pass settings=gisplan.Settings({key}=...).")
            if key not in names:
                fix = suggestion(key, names) or "See help(gisplan.plan)."
                raise InputError(f"There is no option {key!r}. {fix}")
        return cls(**options)

    def _metres_fault(self, name: str, most: float) -> str | None:
        value = getattr(self, name)
        if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= most:
            return None
        wanted = "0 or more" if most == math.inf else f"from 0 to {most:g}"
        return f"{name} ({flag(name)}) must be a number of metres, {wanted}, not {value!r}."

    def _speed_fault(self) -> str | None:
        if self.truck_speed in TRUCK_SPEEDS:
            return None
        return (
            f"truck_speed must be {' or '.join(TRUCK_SPEEDS)}, not {self.truck_speed!r}. "
            "The fixed speed is the setting truck_kmh."
        )
