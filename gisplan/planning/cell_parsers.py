"""What a cell of a per-target column means. A `ValueError` says what the column must hold."""

import math
import re

_FEET = re.compile(r"ft|feet|foot|'")
_HEIGHT = re.compile(rf"(.*?) *(m|met(?:re|er)s?|{_FEET.pattern})?\.?", re.DOTALL)
_NAMED_IN_FEET = re.compile(r"(?:(?<![A-Za-z])(?i:ft|feet)|F(?:t|eet)|(?i:(?<=ht)ft))(?![a-z])")
_TALLEST_M = 1000


def vehicle(cell: str, _column: str) -> str | None:
    """`truck` or `drone`, or `None` if either may visit."""
    word = re.sub(r"s?([\s_-]*only)?$", "", cell.lower(), count=1)
    if word not in ("truck", "drone", "", "any", "both", "either"):
        raise ValueError("must say truck, drone or any, or be empty")
    return word if word in ("truck", "drone") else None


def height_m(cell: str, column: str) -> float | None:
    """Metres, unless the cell or the column's name says feet, as in `height_ft`."""
    number, unit = _HEIGHT.fullmatch(cell.strip().lower()).groups()  # type: ignore[union-attr]
    if not cell.strip():
        return None
    in_feet = _FEET.fullmatch(unit) if unit else _NAMED_IN_FEET.search(column)
    written = re.fullmatch(r"\d+([.,]\d*)?", number) and not re.fullmatch(r"[1-9]\d*,\d{3}", number)
    metres = float(number.replace(",", ".")) * (0.3048 if in_feet else 1) if written else math.inf
    if metres > _TALLEST_M:
        raise ValueError(
            f"must hold heights above the ground, up to {_TALLEST_M:,} m, such as 70, 70 m or "
            "230 ft, or be empty"
        )
    return metres
