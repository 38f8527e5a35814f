"""Heights, widths and weights in any unit, and the conditions that rules are written with."""

import operator
import re
from collections.abc import Callable

from gisplan.roads.truck import Truck

_METRES = {
    "": 1, "m": 1, "meter": 1, "metre": 1, "cm": 0.01, "mm": 0.001, "km": 1000,
    "ft": 0.3048, "feet": 0.3048, "foot": 0.3048, "'": 0.3048,
    "in": 0.0254, "inch": 0.0254, "inche": 0.0254, '"': 0.0254, "yd": 0.9144, "mi": 1609.344,
}  # fmt: skip
# A bare "ton" is taken as the short one, which is the lightest.
_TONNES = {
    "": 1, "t": 1, "tonne": 1, "kg": 0.001, "g": 1e-6, "st": 0.90718474, "ton": 0.90718474,
    "lt": 1.0160469, "lb": 0.00045359237, "oz": 0.000028349523, "cwt": 0.045359237,
}  # fmt: skip
_MARKS = str.maketrans("′’″”", "''\"\"")
_AMOUNT = r"""(\d{1,9}(?:\.\d{1,20})?) ?([a-z]+|['"]|)"""
_MEASURE = re.compile(rf"""{_AMOUNT}(?:(?<=['t])[ -]?(\d\d?(?:\.\d+)?) ?(?:"|in[a-z]*)?)?""")
_COMPARISON = re.compile(r"(?:max)?(height|width|weight|length|axleload)[a-z]* ?([<>]=?|=) ?(.+)")
COMPARE: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip


def measure(text: str, dimension: str) -> float | None:
    """Metres or tonnes from `3.5`, `3,5 m`, `12'6"` or `10,000 lbs`; `None` if unreadable."""
    text = " ".join(text.lower().translate(_MARKS).replace("''", '"').split())
    text = re.sub(r",(?=\d{3} ?(lb|kg))", "", text).replace(",", ".")
    if not (found := _MEASURE.fullmatch(text)):
        return None
    units = _TONNES if dimension in ("weight", "axleload") else _METRES
    if (unit := units.get(found[2].removesuffix("s") if found[2] != "s" else "?")) is None:
        return None
    return round(float(found[1]) * unit + float(found[3] or 0) * _METRES["in"], 6)


def conditional_values(text: str, truck: Truck) -> list[str]:
    """The values of `no @ (7:00-9:00); yes @ weight<3` that may ever hold for the truck.

    A plan has no date or hour, so only a condition on the truck's size can rule a value out.
    """
    first, *rest = text.lower().split("@")
    values, value = [], first
    for number, part in enumerate(rest, 1):
        condition, _, following = part.rpartition(";") if number < len(rest) else (part, "", "")
        if _may_hold(condition, truck):
            values.append(value.strip())
        value = following
    return values if rest else [first.strip()] * bool(first.strip())


def _may_hold(condition: str, truck: Truck) -> bool:
    for term in " ".join(re.sub("[()]", " ", condition).split()).strip("; ").split(" and "):
        if found := _COMPARISON.fullmatch(term):
            limit = measure(found[3], found[1])
            if limit is not None and not COMPARE[found[2]](truck.size(found[1]), limit):
                return False
    return True
