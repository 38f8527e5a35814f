"""`solve`: from a problem to a checked plan."""

import time
from dataclasses import replace

import numpy as np

from asaln.algorithms import ALGORITHMS, Algorithm
from asaln.errors import UnservedError
from asaln.problem import Problem
from asaln.progress import Progress, Reporter, silent
from asaln.schedule import schedule
from asaln.solution import SearchLog, Solution


def warm_up(progress: Reporter | None = None) -> None:
    from asaln.chain import Chain

    Chain(Problem.from_points([[0, 0], [1, 1]]), ALGORITHMS["asaln"]).advance(0, 0.0, 1.0)


def solve(problem: Problem, *, algorithm: str | Algorithm = "asaln", seed: int = 0, iterations: int | None = None,
          time_limit: float | None = None, workers: int | None = None, allow_unserved: bool = False,
          progress: Reporter | None = None) -> Solution:
    from asaln.chain import Chain

    a = ALGORITHMS[algorithm] if isinstance(algorithm, str) else algorithm
    if a.grounded:
        problem = replace(problem, settings=replace(problem.settings, drones=0))
    warm_up()
    began = time.perf_counter()
    chain = Chain(problem, a).fork(np.random.default_rng(seed))
    steps = 0 if algorithm == "nncs" else iterations if iterations is not None else 5000 if a.strict else 100_000
    history = [(0, 0.0, chain.best[1])]
    unit = chain.best[1] / max(1, problem.size)
    chain.state.tuning["x"][39] = unit
    for k in range(20 if problem.size and steps else 0):
        chain.advance(steps // 20, unit * a.x[30] * (a.x[31] / a.x[30]) ** (k / 20), 1.0)
        history.append(((k + 1) * steps // 20, time.perf_counter() - began, chain.best[1]))
        (progress or silent)(Progress("Searching", (k + 1) / 20, chain.best[1]))
    routes = chain.routes()
    served = {t for r in routes for t in r.stops} | {t for r in routes for s in r.sorties for t in s.targets}
    reasons = {t: "out of range of every stop; raise --range-km" for t in range(1, problem.size + 1) if t not in served}
    if reasons and not allow_unserved:
        raise UnservedError("Not every target can be served.", reasons)
    return replace(schedule(problem, routes, reasons), search=SearchLog(steps=steps, seconds=time.perf_counter() - began, history=tuple(history)))
