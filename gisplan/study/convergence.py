"""Convergence curves: the best cost so far, by steps and by seconds."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from pandas import DataFrame

from gisplan.study.plots import COST_UNIT, plot, style
from gisplan.study.results import write_csv
from gisplan.study.runs import OK

Curve = NDArray[np.float64]  # rows of (steps, seconds, cost)
_AXES = (("Search steps", 1.0), ("Search time on one core (s)", 1e-3))  # and where each starts


def plot_convergence(
    results: DataFrame, by: str, path: Path, title: str, unit: str = COST_UNIT
) -> None:
    """A mean curve for each value of the column `by`. Several inputs are averaged as gaps."""
    results = results[results["status"] == OK]
    relative = results["input"].nunique() > 1
    best = results.groupby("input")["cost"].min()
    label = "Cost above the best found for the input (%)" if relative else f"Best cost ({unit})"
    with plot(path, f"{title} (mean of the runs)", panels=2) as panels:
        for index, (name, runs) in enumerate(results.groupby(by, sort=False)):
            curves = [_curve(run) for run in runs.itertuples()]
            if relative:
                for curve, case in zip(curves, runs["input"], strict=True):
                    curve[:, 2] = gap_pct(curve[:, 2], best[case])
            for column, axes in enumerate(panels):
                _draw(axes, curves, column, index, name)
        for axes, (across, _) in zip(panels, _AXES, strict=True):
            axes.set(xscale="log", xlabel=across, ylabel=label)


def write_convergence(results: DataFrame, path: Path) -> None:
    """Every run's history, for plots of the user's own."""
    write_csv(
        path,
        ("input", "algorithm", "seed", "steps", "seconds", "cost"),
        (
            (run.input, run.algorithm, run.seed, *point)
            for run in results.itertuples()
            for point in run.history
        ),
    )


def steps_to_converge(results: DataFrame) -> float:
    """The mean number of steps after which a run was within 1% of its final cost."""
    curves = [_curve(run) for run in results.dropna(subset="cost").itertuples()]
    steps = [curve[curve[:, 2] <= 1.01 * curve[-1, 2], 0][0] for curve in curves]
    return float(np.mean(steps)) if steps else np.nan


def gap_pct(cost: Curve, best: float) -> Curve:
    """How far `cost` lies above `best`; 0 where nothing costs anything."""
    return 100 * (cost - best) / (best or 1)


def mean_curve(curves: Sequence[Curve], column: int, at: Curve) -> Curve:
    """The mean cost at the steps (column 0) or seconds (1) `at`; NaN until every run has a plan."""
    costs = [
        np.append(np.nan, curve[:, 2])[np.searchsorted(curve[:, column], at, side="right")]
        for curve in curves
    ]
    return np.asarray(np.mean(costs, axis=0))


def _curve(run: Any) -> Curve:
    curve: Curve = np.array([*run.history, (run.steps, run.seconds, run.cost)], dtype=float)
    return curve.compress(np.isfinite(curve[:, 2]), axis=0)


def _draw(axes: Axes, curves: Sequence[Curve], column: int, index: int, label: str) -> None:
    first = max(_AXES[column][1], *(curve[0, column] for curve in curves))
    at = np.geomspace(first, max(first, *(curve[-1, column] for curve in curves)), 300)
    cost = mean_curve(curves, column, at)
    axes.plot(at, cost, marker="o", markevery=[-1], markersize=5, label=label, **style(index))
