"""`results.csv`: a row a run."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from time import monotonic
from typing import Any

from pandas import DataFrame

from gisplan.errors import ExternalError
from gisplan.export.spreadsheet import escape_formula
from gisplan.storage.files import replacing
from gisplan.study.runs import Outcome, Run

_WORDS = ("status", "reason", "history")
_NUMBERS = [each.name for each in fields(Outcome) if each.name not in _WORDS]
_REST_PER_WRITE = 20  # rewriting a long file must not slow the study


class ResultsFile:
    """The finished runs, in the study's order whatever order they finished in."""

    def __init__(self, path: Path, runs: Sequence[Run], outcomes: Mapping[str, Outcome]) -> None:
        self._path, self._runs, self._outcomes = path, runs, outcomes
        self._due_s = 0.0

    def frame(self) -> DataFrame:
        """The rows, with each run's `history`. Labels are text; a missing number is NaN."""
        return DataFrame(self._rows()).astype(dict.fromkeys(_NUMBERS, float))

    def write(self) -> None:
        """Replace the file, if any run has finished."""
        if rows := self._rows():
            columns = [name for name in rows[0] if name != "history"]
            with replacing(self._path) as draft:
                write_csv(draft, columns, ([row[name] for name in columns] for row in rows))

    def refresh(self, *, now: bool = False) -> None:
        """Keep the file current during the study. A spreadsheet may hold it open meanwhile."""
        started_s = monotonic()
        if now or started_s >= self._due_s:
            with suppress(ExternalError):
                self.write()
            self._due_s = started_s + _REST_PER_WRITE * (monotonic() - started_s)

    def _rows(self) -> list[dict[str, Any]]:
        return [
            {**run.labels, "algorithm": run.algorithm, "seed": run.seed, **vars(outcome)}
            for run in self._runs
            if (outcome := self._outcomes.get(run.key))
        ]


def most_served(results: DataFrame) -> DataFrame:
    """The plans that serve the most targets of their input. One that serves fewer costs less."""
    plans = results.dropna(subset="cost")
    return plans[plans["unserved"] == plans.groupby("input")["unserved"].transform("min")]


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Numbers are not rounded, and no input's name becomes a formula."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        for cells in rows:
            row = dict(zip(columns, cells, strict=True))
            writer.writerow(row | {"input": escape_formula(row["input"])})
