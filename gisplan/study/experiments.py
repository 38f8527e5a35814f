"""The runs that repeat section 5 of the paper."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from asaln import Problem
from asaln.problem import subset
from gisplan.errors import InputError, warn
from gisplan.study import published
from gisplan.study.cases import Case
from gisplan.study.conduct import Study, fixed_settings
from gisplan.study.experiments_report import FIGURES, TABLE_4, report
from gisplan.study.grid import check_runs, spelled
from gisplan.study.runs import Run, Search

REAL_TARGETS = 100
# Unless the user sets the effort. The paper's operators take longer a step, so they get fewer.
STEPS = {"asaln": 300_000, "truck-only": 100_000, "paper": 40_000, "sa": 40_000, "ts": 40_000}

_Trial = tuple[str, Case, str, dict[str, Any]]  # experiment, case, algorithm, changes


def experiments(squares: Sequence[Case], real: Case, seeds: range, search: Search) -> Study:
    """Table 4 on `squares`; Table 5 and Figures 10 to 13 on 100 targets of `real`."""
    real = Case(real.name, hundred_targets(real))
    trials = list(_trials(squares, real))
    check_runs(len(trials), len(seeds))
    runs = [_run(trial, seed, search) for trial, seed in product(trials, seeds)]
    subject = {"command": "experiments", **fixed_settings([*squares, real])}
    files = [f"figure{number}.png" for number in (10, 11, *FIGURES.values())]
    return Study(cases=[*squares, real], runs=runs, subject=subject, report=report, files=files)


def _trials(squares: Sequence[Case], real: Case) -> Iterator[_Trial]:
    for case, algorithm in product(squares, TABLE_4):
        yield "table 4", case, algorithm, {}
    for algorithm in ("paper", "asaln"):
        yield "figure 10", real, algorithm, {}
    for share in published.START_SHARES:
        yield "table 5", real, "paper", {"start_share": share}
    # These two ask about the fleet, not the search, so they get the search with the least noise.
    for name, values in published.SWEEPS.items():
        for value in values:
            yield f"figure {FIGURES[name]}", real, "asaln", {name: value}


def _run(trial: _Trial, seed: int, search: Search) -> Run:
    experiment, case, algorithm, changes = trial
    if search == Search():
        search = Search(iterations=STEPS.get(algorithm))
    changes = dict(changes)
    share = changes.pop("start_share", None)
    run = case.run(algorithm, seed, search, **changes)
    labels = {"experiment": experiment, "input": case.name}
    labels |= {name: spelled(getattr(run.settings, name)) for name in published.SWEEPS}
    labels["start_share"] = "" if share is None else spelled(share)
    return replace(run, start_share=share, labels=labels)


def hundred_targets(case: Case) -> Problem:
    """As in the paper, 100 targets that either vehicle may visit: always the same 100."""
    problem = case.problem
    if problem.size <= REAL_TARGETS:
        if problem.size < REAL_TARGETS:
            warn(f"{case.name} has {problem.size} targets; the paper's case has {REAL_TARGETS}.")
        return problem
    free = sorted({*range(1, problem.size + 1)} - {*problem.drone_only, *problem.truck_only})
    if len(free) < REAL_TARGETS:
        raise InputError(
            f"Only {len(free)} targets of {case.name} are on a road and outside the no-fly zones; "
            f"the paper's case needs {REAL_TARGETS}. Give --roads that cover more of them."
        )
    warn(
        f"{case.name} has {problem.size:,} targets. Taking {REAL_TARGETS} at random from the "
        f"{len(free):,} that both truck and drones may visit."
    )
    rng = random.Random(0)
    drawn = sorted(sorted(free, key=lambda _: rng.random())[:REAL_TARGETS])
    return subset(problem, drawn, problem.sites)
