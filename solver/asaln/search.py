"""Cool several chains side by side, and now and then replace the worse half with the better."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from threading import Event

import numpy as np

from asaln.algorithms import Algorithm
from asaln.chain import Chain
from asaln.cooling import temperature
from asaln.effort import Effort
from asaln.problem import Problem
from asaln.progress import Progress, Reporter
from asaln.solution import Route, SearchLog

_REPORT_EVERY_S = 0.2
_TRY_ALL = 2  # levels, before a chain gives up on serving every target
_EARLY_MARKS = [2.0**-n for n in range(7, 0, -1)]  # of the first level, where most is gained


class Search:
    """Chains meet only between stages, so the number of workers cannot change the result."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        effort: Effort,
        seed: int,
        previous: Sequence[Route] = (),
    ) -> None:
        self._algorithm, self._effort = algorithm, effort
        self._began, self._stop = time.perf_counter(), Event()
        self._start = Chain(problem, algorithm, effort, self._deadline(0.5), previous)
        rng = np.random.default_rng(seed)
        self._chains = [self._start.fork(rng) for _ in range(effort.chains)]
        self._trails: list[list[tuple[int, float]]] = [[] for _ in self._chains]  # by mark
        self._history = [(0, self._elapsed_s(), self._start.cost)]

    def run(self, progress: Reporter) -> tuple[list[Route], SearchLog]:
        """Return the best valid routes found, also after Ctrl-C."""
        levels = range(self._algorithm.levels if self._effort.steps else 0)
        length = self._algorithm.cull_every or self._algorithm.levels
        interrupted = False
        with ThreadPoolExecutor(self._effort.workers) as threads:
            try:
                for first in levels[::length]:
                    self._run_stage(threads, levels[first : first + length], progress)
                    self._cull()
            except KeyboardInterrupt:
                interrupted = True
            finally:
                self._stop.set()
        log = SearchLog(
            steps=sum(chain.steps for chain in self._chains),
            seconds=self._elapsed_s(),
            history=tuple(self._history),
            interrupted=interrupted,
        )
        return self._ranked()[0].routes(), log

    def _run_stage(self, threads: Executor, levels: range, progress: Reporter) -> None:
        left_s = self._deadline(levels.stop / self._algorithm.levels) - time.perf_counter()
        each_s = left_s / math.ceil(len(self._chains) / self._effort.workers)
        marks = [*(_EARLY_MARKS if levels.start == 0 else []), *(level + 1 for level in levels)]
        tasks = [
            threads.submit(self._cool, chain, trail, marks, each_s)
            for chain, trail in zip(self._chains, self._trails, strict=True)
        ]
        running = True
        while running:
            running = bool(wait(tasks, _REPORT_EVERY_S).not_done)
            passed = sum(max(0, len(trail) - len(_EARLY_MARKS)) for trail in self._trails)
            done = passed / len(self._trails) / self._algorithm.levels
            progress(Progress("Searching", done, self._ranked()[0].cost))
        for task in tasks:
            task.result()
        self._record(marks)

    def _cool(
        self, chain: Chain, trail: list[tuple[int, float]], marks: list[float], seconds: float
    ) -> None:
        """Run a chain through a stage, noting its cost at each mark: a count of levels done."""
        algorithm, began, level = self._algorithm, time.perf_counter(), -1
        for mark, share in zip(marks, _shares(marks), strict=True):
            if level != math.ceil(mark) - 1:
                level = math.ceil(mark) - 1
                if level == algorithm.levels - algorithm.polish:
                    chain.return_to_best()
                chain.haggle(
                    _TRY_ALL <= level < algorithm.levels - algorithm.polish and not algorithm.strict
                )
                heat = temperature(algorithm, self._start.cost, chain, level)
            chain.run(
                heat,
                until_steps=mark * self._effort.steps / (algorithm.levels * len(self._chains)),
                deadline=min(began + seconds * share, self._deadline(1)),
                stop=self._stop,
            )
            trail.append((chain.steps, chain.cost))

    def _record(self, marks: list[float]) -> None:
        """Chains take turns on the cores, so a stage's time is spread evenly over its levels."""
        began_s, stage_s = self._history[-1][1], self._elapsed_s() - self._history[-1][1]
        for at, share in enumerate(_shares(marks), -len(marks)):
            steps, costs = zip(*(trail[at] for trail in self._trails), strict=True)
            self._history.append((sum(steps), began_s + share * stage_s, min(costs)))
        self._history[-1] = (*self._history[-1][:2], self._ranked()[0].cost)

    def _cull(self) -> None:
        ranked = self._ranked()
        for winner, loser in zip(ranked, ranked[(len(ranked) + 1) // 2 :], strict=False):
            loser.follow(winner)

    def _ranked(self) -> list[Chain]:
        return sorted(self._chains, key=lambda chain: (chain.lost, chain.cost))

    def _deadline(self, share: float) -> float:
        return self._began + share * self._effort.seconds

    def _elapsed_s(self) -> float:
        return time.perf_counter() - self._began


def _shares(marks: list[float]) -> list[float]:
    """How much of its stage is done at each mark."""
    first = math.ceil(marks[0]) - 1
    return [(mark - first) / (marks[-1] - first) for mark in marks]
