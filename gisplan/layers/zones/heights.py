"""How high a drone may fly under a zone. Whatever cannot be told reaches the ground."""

import math
import re

import pandas as pd

from gisplan.layers.attributes import words
from gisplan.layers.zones.units import FOOT_M, METRES, UNIT_WORDS, Row, as_text, rows

_NEVER = -math.inf
_HIGHEST_GROUND_M = 8850
_PRESSURE_DROP_M = 1500  # a flight level sinks in cold air and low pressure

_FLOOR = {"floor", "lower", "lowerlimit", "lowerlim", "bottom"}
_TOP = {"ceiling", "upper", "upperlimit", "top"}
_PERMITTED = {"permitted", "allowed"}
_HEIGHT = {"ceiling", "height", "altitude", "alt"}
_GROUND = {"agl", "gnd", "sfc", "asfc", "ground", "surface", "agnd"}
_SEA = {"amsl", "msl", "asl", "std", "wgs"}
_UNITS = {word for word, metres in METRES.items() if metres in (1, FOOT_M)} | {"fl"}
# What else the name of a floor's or a ceiling's column may say.
_DETAILS = {
    *_HEIGHT, *_GROUND, *_SEA, *_UNITS, *UNIT_WORDS, "limit", "lim", "val", "value", "code", "ref",
    "reference", "vertical", "vert", "dist", "datum", "desc", "max",
}  # fmt: skip
_CLOSED = re.compile(r"prohibit|forbid|restrict|no.?fly")


def is_height(name: frozenset[str]) -> bool:
    """Whether a column with these words in its name is about heights."""
    return bool(name & (_FLOOR | _TOP | _HEIGHT))


def is_ceiling_grid(table: pd.DataFrame) -> bool:
    """Whether `ceiling` is a permitted height, as in the FAA's facility maps.

    Most airspace files mean the zone's top by that word, but they give its floor too.
    """
    names = [frozenset(words(name)) for name in table.columns]
    return [name for name in names if is_height(name)] == [{"ceiling"}] and {"unit"} in names


def free_m(table: pd.DataFrame) -> list[float]:
    """For each row, the greatest height above the ground at which it does not count."""
    grid = is_ceiling_grid(table)
    return [_free_m(row, grid) for row in rows(table)]


def _free_m(row: Row, grid: bool) -> float:
    limits = []
    if floor := [(name, cell) for name, cell in row if name & _FLOOR and name - _FLOOR <= _DETAILS]:
        limits.append(math.nextafter(_above_ground_m(floor, row, ground=False), _NEVER))
    ceiling = [(n, c) for n, c in row if n & _PERMITTED and n - _PERMITTED <= _DETAILS]
    if grid and not any(_CLOSED.search(as_text(cell)) for _, cell in row):
        ceiling = [(name, cell) for name, cell in row if name == {"ceiling"}]
    if ceiling:
        limits.append(_above_ground_m(ceiling, row, ground=True))
    least = min(limits, default=0)
    return least if least > 0 else _NEVER


def _above_ground_m(limit: Row, row: Row, *, ground: bool) -> float:
    """The least height that these columns can mean. `ground` is the datum if they name none."""
    said = [token for _, cell in limit for token in _tokens(cell)]
    said += [word for name, _ in limit for word in name & (_GROUND | _SEA | _UNITS)]
    for name, cell in row:  # a unit or a datum that all of the row's heights share
        shared_unit = name - {"dimensions"} <= UNIT_WORDS and not _UNITS & set(said)
        shared_datum = name & {"datum", "reference"} and name <= _DETAILS
        said += _tokens(cell) if name and (shared_unit or shared_datum) else []
    if any(_is_the_ground(name, cell) for name, cell in limit):
        return 0
    numbers = {float(token) for token in said if re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", token)}
    others = {token for token in said if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", token)}
    units = {METRES.get(word, 100 * FOOT_M) for word in others & _UNITS}
    if len(numbers) != 1 or len(units) != 1 or others - _GROUND - _SEA - _UNITS:
        return 0
    metres = round(numbers.pop() * units.pop(), 6)
    if "fl" in others or "std" in others:
        return metres - _HIGHEST_GROUND_M - _PRESSURE_DROP_M
    if others & _SEA or not (ground or others & _GROUND):
        return metres - _HIGHEST_GROUND_M
    return metres


def _is_the_ground(name: frozenset[str], cell: object) -> bool:
    """SFC is a datum in a column of datums, and a height in any other."""
    return as_text(cell) in _GROUND and not name & {"code", "ref", "reference", "datum"}


def _tokens(cell: object) -> list[str]:
    """Its numbers, words and marks. A floor of "SFC 500 ft" is a range, so it is left whole."""
    tokens = re.findall(r"[0-9.]+|[a-z]+|\S", text := as_text(cell))
    return [text] if len(tokens) > 1 and tokens[0] in _GROUND else tokens
