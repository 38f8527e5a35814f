"""What a cell of a per-target column means. A `ValueError` says what the column must hold."""

import math
import re

from gisplan.layers.numbers import may_be_grouped

_FEET = re.compile(r"ft|feet|foot|'")
_HEIGHT = re.compile(rf"(.*?) *(m|met(?:re|er)s?|{_FEET.pattern})?\.?", re.DOTALL)
_NAMED_IN_FEET = re.compile(r"(?:(?<![A-Za-z])(?i:ft|feet)|F(?:t|eet)|(?i:(?<=ht)ft))(?![a-z])")
_TIME = re.compile(
    r"(?:0 days |\d{4}[-/]\d\d[-/]\d\d[ t])?(\d\d?)(?:([:h.]?)([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?)?"
    r"\s*(?:([ap])\.?\s?m\.?|h|uhr)?"
)
_SECONDS = {
    word: seconds
    for seconds, words in {
        1: "s sec secs second seconds", 60: "min mins minute minutes", 3600: "h hr hrs hour hours",
    }.items()
    for word in words.split()
}  # fmt: skip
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
    written = re.fullmatch(r"\d+([.,]\d*)?", number) and not may_be_grouped(number)
    metres = float(number.replace(",", ".")) * (0.3048 if in_feet else 1) if written else math.inf
    if metres > _TALLEST_M:
        raise ValueError(
            f"must hold heights above the ground, up to {_TALLEST_M:,} m, such as 70, 70 m or "
            "230 ft, or be empty"
        )
    return metres


def dwell_s(cell: str, column: str) -> float | None:
    """Seconds, unless the cell or the column's name gives another unit."""
    if not (text := cell.strip().lower()):
        return None
    if clock := re.fullmatch(r"(?:0 days |1899-12-3[01][ t])?(\d\d?):([0-5]\d):([0-5]\d)", text):
        return 3600.0 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])
    found = re.fullmatch(r"(\d{1,6}(?:[.,]\d*)?) *([a-z]*)\.?", text)
    named = [w for w in re.findall("[A-Z]?[a-z]+|[A-Z]+", column) if w.lower() in _SECONDS][-1:]
    unit = (found and found[2]) or "".join(named).lower() or "s"
    if not found or unit not in _SECONDS or may_be_grouped(found[1]):
        raise ValueError("must hold durations such as 90, 90 s, 5 min or 0:05:00, or be empty")
    return float(found[1].replace(",", ".")) * _SECONDS[unit]


def priority(cell: str, _column: str) -> float | None:
    """A target's worth."""
    if not (text := cell.strip()):
        return None
    plain = re.fullmatch(r"\d{1,12}([.,]\d*)?", text) and not may_be_grouped(text)
    if not plain or not (worth := float(text.replace(",", "."))):
        raise ValueError("must hold plain numbers above 0, the greater the more important")
    return worth


def time_of_day_s(cell: str, _column: str = "") -> float | None:
    """Seconds after midnight. A spreadsheet's time is a fraction of a day, or has a dummy date."""
    if not (text := cell.strip().lower()):
        return None
    if re.fullmatch(r"0[.,](\d{3,}|[27]?5)", text):
        return float(round(86400 * float(text.replace(",", "."))))
    found = _TIME.fullmatch(text)
    hours, minutes, seconds = (int(found[n] or 0) if found else 99 for n in (1, 3, 4))
    if found and found[5]:
        hours = hours % 12 + 12 * (found[5] == "p") if 1 <= hours <= 12 else 99
    in_doubt = found and found[2] == "." and not (found[5] or text[0] == "0")  # 8.30 or 8.3 hours
    if in_doubt or (time_s := 3600.0 * hours + 60 * minutes + seconds) > 86400:
        raise ValueError("must hold times of day such as 8:00, 08:00:00 or 8 AM")
    return time_s
