"""From rows of cells, as a CSV file or a sheet has them, to a table."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from asaln.limits import MAX_TARGETS
from gisplan.layers import attributes, headers
from gisplan.layers.layer import Layer, Request
from gisplan.layers.locate import is_position

Rows = Sequence[Sequence[Any]]

SAMPLE_ROWS = 200  # what the search for the header looks at
_TITLE_ROWS = 50  # how many filled rows may stand above it


class Header(NamedTuple):
    """A row that may be the header. The greater of two is the likelier."""

    positions: int  # rows below it that hold a position
    fields: int  # two coordinate columns beat one
    width: int
    row: int  # from 0; -1 if the table has no header


def find_header(rows: Rows, request: Request) -> Header | None:
    """The row that names coordinate columns and has most positions under them."""
    found = []
    filled = [i for i, row in enumerate(rows[:SAMPLE_ROWS]) if not is_blank(row)]
    for index in filled[:_TITLE_ROWS]:
        names = _names(rows[index])
        for fields in (f for group in headers.candidates(names, request) for f in group):
            places = [names.index(name) for name in fields]
            if not _has_position(rows[index], places):
                found.append(_score(rows, index, places, len(names)))
    if not found and filled and (places := _numbered(request)):
        first = filled[0]
        found.append(_score(rows, first - _has_position(rows[first], places), places, 0))
    return max(found, default=None)


def to_layer(rows: Rows, header: Header | None, request: Request) -> Layer:
    """The rows under the header, numbered as a spreadsheet shows them."""
    index = header.row if header else _widest(rows)
    names = _names(rows[index]) if 0 <= index < len(rows) else []
    body = {
        number: row
        for number, row in enumerate(rows[index + 1 :], index + 2)
        if not is_blank(row) and not (names and row == rows[index])
    }
    request.check_count(len(body))
    width = max(len(names), max(map(len, body.values()), default=0))
    names += [""] * (width - len(names))
    values = [[_cell(row, i) for row in body.values()] for i in range(width)]
    kept = [i for i in range(width) if names[i] or not is_blank(values[i])]
    table = attributes.build(
        [names[i] or f"column_{i + 1}" for i in kept], [_typed(values[i]) for i in kept], list(body)
    )
    return Layer(table)


def collect(rows: Iterable[Sequence[Any]], request: Request) -> Rows:
    """All the rows; but stop at once when they are sure to be too many targets."""
    collected, filled = [], 0
    for row in rows:
        collected.append(row)
        filled += not is_blank(row)
        if filled > MAX_TARGETS + SAMPLE_ROWS and request.role == "targets" and not request.where:
            raise request.error(
                f"it has more rows than the limit of {MAX_TARGETS:,} targets. "
                "Plan one district at a time, choosing it with --where."
            )
    return collected


def is_blank(row: Sequence[Any]) -> bool:
    """Whether no cell shows anything."""
    return not any(cell is not None and str(cell).strip() for cell in row)


def _names(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else " ".join(str(cell).split()) for cell in row]


def _numbered(request: Request) -> list[int]:
    given = [name for name in (request.x_field, request.y_field) if name]
    return [int(name) - 1 for name in given] if all(map(attributes.is_number, given)) else []


def _score(rows: Rows, index: int, places: list[int], width: int) -> Header:
    positions = sum(_has_position(row, places) for row in rows[index + 1 : SAMPLE_ROWS])
    return Header(positions, len(places), width, index)


def _has_position(row: Sequence[Any], places: list[int]) -> bool:
    return is_position([_cell(row, place) for place in places])


def _widest(rows: Rows) -> int:
    """The likeliest header when no name is known, so that a message can list the columns."""
    widths = [sum(map(bool, _names(row))) for row in rows[:SAMPLE_ROWS]]
    return next((i for i, width in enumerate(widths) if width > max(widths) / 2), 0)


def _cell(row: Sequence[Any], place: int) -> Any:
    cell = row[place] if place < len(row) else None
    return (cell.strip() or None) if isinstance(cell, str) else cell


def _typed(values: list[Any]) -> list[Any]:
    """Text becomes numbers only if every one would be written back as it was typed."""
    numbers = []
    for value in values:
        number = value
        if isinstance(value, str):
            if not re.fullmatch(r"-?[0-9]{1,19}(\.[0-9]+)?", value):
                return values
            if repr(number := float(value) if "." in value else int(value)) != value:
                return values
        numbers.append(number)
    return numbers
