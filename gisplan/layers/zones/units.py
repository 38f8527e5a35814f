"""Units of length, as columns and cells spell them."""

from typing import Any

import pandas as pd

from gisplan.layers.attributes import cells, words

FOOT_M = 0.3048
METRES = {
    word: metres
    for metres, spellings in {
        1.0: "m meter meters metre metres",
        FOOT_M: "ft feet foot f",
        0.9144: "yd yard yards",
        1000.0: "km kilometer kilometers kilometre kilometres",
        1609.344: "mi sm",
        1852.0: "nm nmi nautical mile miles",  # a plain mile may be either: this is the longer
    }.items()
    for word in spellings.split()
}
UNIT_WORDS = {"unit", "units", "uom"}

Row = list[tuple[frozenset[str], Any]]  # the words of a column's name, and the cell


def rows(table: pd.DataFrame) -> list[Row]:
    """The cells of each row that are not blank."""
    names = [frozenset(words(name)) for name in table.columns]
    columns = [cells(table[name]) for name in table.columns]
    return [
        [
            (name, column[i])
            for name, column in zip(names, columns, strict=True)
            if not is_blank(column[i])
        ]
        for i in range(len(table))
    ]


def is_blank(cell: Any) -> bool:
    """Whether a cell says nothing."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def as_text(cell: Any) -> str:
    """A cell in lower case; the values of a record such as {"value": 300, "unit": "ft"}."""
    values = cell.values() if isinstance(cell, dict) else [cell]
    return " ".join(map(str, values)).strip().lower().replace("'", " ft ").strip()
