"""The radius that a row gives its points and lines."""

import re
from typing import NamedTuple

from gisplan.layers.zones.heights import is_height
from gisplan.layers.zones.units import METRES, UNIT_WORDS, Row, as_text

# Nobody draws a drone zone of this many miles or kilometres, and a foot is less than a metre.
_LEAST_BARE = 100

_RADIUS = re.compile(r"radius|radio$|rayon|raio|raggio|straal|buffer|半径")
_LENGTH = re.compile(r"([0-9]+(?:[.,][0-9]+)?)\s*([a-z ]*)")
_DETAILS = {"zone", "circle", "dist", "distance", "size", "val", "value", "in", "of", "max"}
_NO_SIZE = {"id", "fid", "objectid", "gid", "identifier"}


class Radius(NamedTuple):
    """`assumed` says that no unit was given."""

    metres: float
    assumed: bool = False


def radius(row: Row) -> Radius | None:
    """The largest in the row. ValueError, with the row's fault, if one is unclear."""
    columns = [(name, cell) for name, cell in row if any(map(_RADIUS.match, name))]
    units = [as_text(cell) for name, cell in columns if name & UNIT_WORDS]
    shared = [as_text(cell) for name, cell in row if name and name <= UNIT_WORDS]
    if any(is_height(name) for name, _ in row):
        # The row's one unit may be that of its heights, so it must not shrink the circle.
        shared = [unit for unit in shared if METRES.get(unit, 0) > 1]
    found = [
        _read(name, as_text(cell), units, shared)
        for name, cell in columns
        if not name & UNIT_WORDS and not (name == {"radio"} and "." in str(cell))  # a frequency
    ]
    return max((each for each in found if each.metres), default=None)


def may_give_size(row: Row) -> bool:
    """Whether any cell could be a size under a name that is not known."""
    for name, cell in row:
        text = as_text(cell)
        if not (name & _NO_SIZE or is_height(name)) and re.fullmatch(r"[\d.,]*[1-9][\d.,]*", text):
            return True
        if METRES.keys() & set(re.findall(r"\d\s*([a-z]+)", text)) or _RADIUS.search(text):
            return True
    return False


def _read(name: frozenset[str], text: str, units: list[str], shared: list[str]) -> Radius:
    unclear = f'has a radius of "{text:.30}"'
    if not (length := _LENGTH.fullmatch(text)) or len(length[1]) > 25:
        raise ValueError(f"{unclear}, which is no length")
    if not (number := float(length[1].replace(",", "."))):
        return Radius(0)
    rest = {_RADIUS.sub("", word) for word in name} - {""} - _DETAILS
    named = rest & METRES.keys()
    said = [*named, *" ".join([length[2], *units]).split()] or " ".join(shared).split()
    sizes = {METRES.get(word) for word in said}
    if len(sizes) > 1 or None in sizes or (not sizes and (rest or number < _LEAST_BARE)):
        raise ValueError(f"{unclear}, whose unit is unclear")
    size = sizes.pop() if sizes else None
    mark = "," if size and size > 1 else "[.,]"  # 1.852 km is plain, but 1.500 m is not
    if re.fullmatch(rf"[1-9][0-9]?{mark}[0-9]{{3}}", length[1]):
        raise ValueError(f"{unclear}, which may be thousands")
    return Radius(number * (size or 1), assumed=size is None)
