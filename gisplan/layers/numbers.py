"""Numbers as people type them: decimal commas, grouped digits, degrees and minutes."""

import math
import re
import unicodedata
from typing import Any, NamedTuple

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([+-]?) *{_PART}(?: *(?:°|DEG|D|度|[ :-]) *"
    rf"(?:{_PART}(?: *(?:'|M|分|[ :-]) *(?:{_PART} *(?:\"|''|秒)?)?)?)?)?"
)
_SIGNS = str.maketrans("º˚−–—′’‘´`″”“", "°°---'''''\"\"\"")
_SIDES = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_SIDES |= {"北纬": "N", "南纬": "S", "东经": "E", "西经": "W"}


class Coordinate(NamedTuple):
    """A signed value, and the letter N, S, E or W if it had one."""

    value: float
    side: str = ""


def coordinate(cell: Any, thousands: str = "") -> Coordinate | None:
    """Read one cell; None if it is no coordinate. `thousands` settles what 445,120 means."""
    text = _tidy(cell)
    if (value := _number(text, thousands)) is not None:
        return Coordinate(value) if math.isfinite(value) else None
    if re.search(r"M *[\d.,]+S$", text):
        return None  # 33D52M10S: seconds, or south?
    side = text[:1] if text[:1] in "NSEW" else text[-1] if text[-1] in "NSEW" else ""
    if (value := _angle(text.replace(side, "", 1).strip())) is None or math.isinf(value):
        return None
    if value < 0 and side in ("N", "E"):
        return None
    return Coordinate(-abs(value) if side in ("S", "W") else value, side)


def pair(cell: Any) -> tuple[Coordinate, Coordinate] | None:
    """Read a cell that holds both coordinates, in the order typed."""
    text = _tidy(cell).strip("()[] ")
    for gap in (r" *[;/|] *", r", +", ",", " +", r"(?<=[NSEW]) *(?=\d)", r" +(?=[NSEW] ?\d)"):
        parts = re.split(gap, text)
        if gap == "," and "." not in text:
            continue  # 38,9 is one number
        if len(parts) == 2 and (a := coordinate(parts[0])) and (b := coordinate(parts[1])):
            return a, b
    return None


def thousands_mark(cells: list[Any]) -> str:
    """The comma or point that some cell proves to group digits, as 1,300,120 does."""
    for text in (cell.strip() for cell in cells if isinstance(cell, str)):
        if (found := _GROUPED.fullmatch(text)) and not _PLAIN.fullmatch(text):
            return found[1]
    return ""


def may_be_grouped(text: str, marks: str = ",") -> bool:
    """Whether the mark may group thousands as well as start decimals, as in 12,500."""
    return re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{marks}]\d{{3}}", text.strip()) is not None


def quantity(text: str, marks: str = ",") -> int | float | None:
    """The number, if the text is one and has one reading. `marks` might group thousands."""
    text = text.strip().replace("−", "-")
    if not _PLAIN.fullmatch(text) or may_be_grouped(text, marks):
        return None
    if re.fullmatch(r"[+-]?\d{1,19}", text) and abs(int(text)) < 2**63:
        return int(text)  # a float would merge long identifiers
    return float(text.replace(",", "."))


def _tidy(cell: Any) -> str:
    text = unicodedata.normalize("NFKC", str(cell).translate(_SIGNS)).strip()
    text = re.sub(r"^'(.*)|^=\"(.*)\"$", r"\1\2", text)  # Excel's ways to keep text as typed
    text = re.sub(r"^(\d.*?) *-$", r"-\1", text)  # ledgers put the minus last
    text = re.sub(r"(m *[\d.,]+)s", r'\1"', text).upper()  # seconds, not south
    return re.sub("|".join(_SIDES), lambda found: _SIDES[found[0]], text)


def _number(text: str, thousands: str) -> float | None:
    grouped = _GROUPED.fullmatch(text)
    if _PLAIN.fullmatch(text) and not (grouped and grouped[1] == thousands):
        return float(text.replace(",", "."))
    return float(text.replace(grouped[1], "").replace(",", ".")) if grouped else None


def _angle(text: str) -> float | None:
    if not (found := _ANGLE.fullmatch(text)):
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups()[1:] if part]
    if any(part > 60 for part in parts[1:]) or any(part % 1 for part in parts[:-1]):
        return None
    degrees = sum(part / 60.0**i for i, part in enumerate(parts))
    return -degrees if found[1] == "-" else degrees
