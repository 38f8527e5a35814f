"""Markdown tables that read well in a terminal too."""

import math
import re
from collections.abc import Mapping, Sequence

from pandas import DataFrame

from gisplan.study.runs import NO_PLAN, PARTIAL

MISSING = "–"
_FIGURE = re.compile(rf"[-+]?[\d,.]+%?( \(.*\))?|{MISSING}|")


def markdown(rows: Sequence[Mapping[str, str]]) -> str:
    """Columns of figures are set right; a column that is empty throughout is left out."""
    columns, rules = [], []
    for name in rows[0]:
        cells = [_literal(row[name]) for row in rows]
        if any(cells):
            width = max(3, len(name), *map(len, cells))
            right = all(_FIGURE.fullmatch(cell) for cell in cells)
            pad = str.rjust if right else str.ljust
            columns.append([pad(cell, width) for cell in (name, *cells)])
            rules.append("-" * (width - 1) + (":" if right else "-"))
    header, *body = zip(*columns, strict=True)
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, rules, *body))


def figure(value: float, decimals: int = 2, unit: str = "") -> str:
    """A number for a table; NaN stands for runs that found no plan."""
    return f"{value:z,.{decimals}f}{unit}" if math.isfinite(value) else MISSING


def note(runs: DataFrame) -> str:
    """What the means of these runs hide: those without a plan, and targets left out."""
    failed, partial = (runs[runs["status"] == status] for status in (NO_PLAN, PARTIAL))
    notes = []
    if len(failed):
        some = f" in {len(failed)} of {len(runs)} runs" if len(failed) < len(runs) else ""
        notes.append(NO_PLAN + some)
    if len(partial):
        notes.append(f"up to {partial['unserved'].max():.0f} unserved")
    return "; ".join(notes)


def _literal(text: str) -> str:
    return re.sub(r"[\\|<*`\[]", r"\\\g<0>", " ".join(text.split()))
