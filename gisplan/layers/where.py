"""--where: one SQL dialect, SQLite's, for every format."""

import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import datetime, time
from numbers import Integral, Real
from typing import Any

import numpy as np
from geopandas import GeoSeries

from gisplan.layers.attributes import cells
from gisplan.layers.layer import Layer, Request, quoted

_TEXT = r"'(?:[^']|'')*'"
_COMPARED = r'"((?:[^"]|"")*)"(\s*(?:[=<>!]|(?:IS|IN|NOT|I?LIKE|BETWEEN|GLOB)\b))?'


def select(layer: Layer, request: Request) -> Layer:
    """The rows that pass the filter."""
    if not request.where:
        return layer
    columns = _columns(layer, request)
    names = ", ".join(f"{_name(name)} {_affinity(values)}" for name, values in columns.items())
    row = _name(unused_name("row", layer))
    with closing(sqlite3.connect(":memory:")) as db:
        db.create_collation("typed", _compare)
        try:
            db.execute(f"CREATE TABLE layer ({names})")
            marks = ", ".join("?" * len(columns))
            db.executemany(
                f"INSERT INTO layer VALUES ({marks})", zip(*columns.values(), strict=True)
            )
            found = db.execute(f"SELECT {row} FROM layer WHERE (\n{_sqlite(request.where)}\n)")
            kept = layer.table.index.isin([number for (number,) in found])
        except (sqlite3.Error, UnicodeError) as error:
            raise request.error(
                f"--where failed ({error}). Write SQL such as \"ward = 'NE' AND lanes > 2\", with "
                f"text in single quotes. The columns are {quoted(layer.table.columns)}."
            ) from None
    if not kept.any():
        raise request.error(f"none of its {len(kept):,} rows passes --where {request.where}")
    return layer.take(np.flatnonzero(kept))


def needs_shapes(request: Request) -> bool:
    """Whether the filter asks about the geometry."""
    return "geometry" in (request.where or "").lower()


def unused_name(name: str, layer: Layer) -> str:
    """The filter's own column `row` or `geometry`, with underscores if the user has one too."""
    while name in map(str.lower, layer.table.columns):
        name = f"_{name}"
    return name


def without(rows: Sequence[int], layer: Layer, request: Request) -> str:
    """The flag that leaves these rows out, ready to paste."""
    row, numbers = unused_name("row", layer), sorted(set(rows))
    if len(numbers) > 100:
        return f'--where, as in "{row} NOT IN ({numbers[0]}, {numbers[1]})"'
    return flag(f"{row} NOT IN ({', '.join(map(str, numbers))})", request)


def flag(condition: str, request: Request) -> str:
    """--where with one more condition."""
    both = f"({request.where}) AND {condition}" if request.where else condition
    return '--where "' + both.replace('"', '\\"') + '"'


def _columns(layer: Layer, request: Request) -> dict[str, list[Any]]:
    """Only the columns that the filter mentions. SQL cannot tell `name` from `Name`."""
    text = re.sub(_TEXT, "", request.where or "")
    columns = {unused_name("row", layer): layer.table.index.tolist()}
    if needs_shapes(request):
        columns[unused_name("geometry", layer)] = GeoSeries(layer.shapes).geom_type.pipe(cells)
    for name in layer.table.columns:
        twins = [other for other in layer.table.columns if other.lower() == name.lower()]
        typed = re.findall(rf"(?<!\w){re.escape(name)}(?!\w)", text, re.IGNORECASE)
        if len(twins) > 1 and typed and (len(set(typed)) > 1 or typed[0] not in twins):
            raise request.error(f"--where can use only one of {quoted(twins)}, spelt exactly.")
        if typed and (len(twins) == 1 or name in typed):
            columns[name] = [_value(cell) for cell in cells(layer.table[name])]
    return columns


def _sqlite(where: str) -> str:
    """Accept ILIKE, and keep SQLite from taking a misspelt "column" for text."""

    def rewrite(found: re.Match[str]) -> str:
        if found[2]:
            return _name(found[1].replace('""', '"')) + re.sub("(?i)ILIKE", "LIKE", found[2])
        return "LIKE" if found[0].upper() == "ILIKE" else found[0]

    return re.sub(rf"{_TEXT}|{_COMPARED}|\bILIKE\b", rewrite, where, flags=re.IGNORECASE)


def _name(column: str) -> str:
    return "`" + column.replace("`", "``") + "`"


def _value(cell: Any) -> Any:
    if isinstance(cell, Integral | np.bool_):
        return int(cell) if abs(int(cell)) < 2**63 else str(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return cell if cell is None else float(cell) if isinstance(cell, Real) else str(cell)


def _affinity(values: list[Any]) -> str:
    return "TEXT COLLATE typed" if any(isinstance(value, str) for value in values) else "NUMERIC"


def _compare(a: str, b: str) -> int:
    """Numbers kept as text compare as numbers, so 10 > 9.50; but 007 is not 7."""
    first, second = _key(a), _key(b)
    return (first > second) - (first < second)


def _key(text: str) -> tuple[bool, Any, str]:
    text = text.strip()
    if not re.fullmatch(r"[+-]?\d{1,99}([.,]\d+)?", text):
        return True, 0, text
    number = int(text) if text.isdecimal() else float(text.replace(",", "."))
    return False, number, text if re.match(r"0\d", text) else ""
