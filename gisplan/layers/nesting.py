"""Cells nested so deeply that printing or saving them would overflow Python's stack."""

import json
from typing import Any

import pandas as pd

_MOST_LEVELS = 32


def flattened(table: pd.DataFrame) -> pd.DataFrame:
    """The table with each such cell as JSON text."""
    for name in table.columns:
        if table[name].dtype == object and any(map(_too_deep, table[name])):
            table = table.copy()
            values = [_text(cell) if _too_deep(cell) else cell for cell in table[name]]
            table[name] = pd.Series(values, index=table.index, dtype=object)
    return table


def _too_deep(cell: Any) -> bool:
    level = [cell]
    for _ in range(_MOST_LEVELS):
        inner = (
            item.values() if isinstance(item, dict) else item for item in filter(_nests, level)
        )
        if not (level := [member for members in inner for member in members]):
            return False
    return True


def _nests(value: Any) -> bool:
    return isinstance(value, dict | list | tuple)


def _text(cell: Any) -> str:
    try:
        return json.dumps(cell, ensure_ascii=False, default=str)
    except (RecursionError, ValueError, TypeError):
        return "(nested too deeply to keep)"
