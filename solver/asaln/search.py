"""Cool several chains side by side, and now and then replace the worse half with the better."""

import math
import time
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


class Search:
    """Chains meet only between stages, so the number of workers cannot change the result."""

    def __init__(self, problem: Problem, algorithm: Algorithm, effort: Effort, seed: int) -> None:
        self._algorithm, self._effort = algorithm, effort
        self._began, self._stop = time.perf_counter(), Event()
        self._start = Chain(problem, algorithm, effort, deadline=self._deadline(0.5))
        rng = np.random.default_rng(seed)
        self._chains = [self._start.fork(rng) for _ in range(effort.chains)]
        self._trails: list[list[tuple[int, float]]] = [[] for _ in self._chains]  # by level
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
        tasks = [
            threads.submit(self._cool, chain, trail, levels, each_s)
            for chain, trail in zip(self._chains, self._trails, strict=True)
        ]
        running = True
        while running:
            running = bool(wait(tasks, _REPORT_EVERY_S).not_done)
            done = sum(map(len, self._trails)) / len(self._trails) / self._algorithm.levels
            progress(Progress("Searching", done, self._ranked()[0].cost))
        for task in tasks:
            task.result()
        self._record(levels)

    def _cool(
        self, chain: Chain, trail: list[tuple[int, float]], levels: range, seconds: float
    ) -> None:
        began, share = time.perf_counter(), self._algorithm.levels * len(self._chains)
        for count, level in enumerate(levels, 1):
            if level == self._algorithm.levels - self._algorithm.polish:
                chain.return_to_best()
            chain.run(
                temperature(self._algorithm, self._start.cost, chain, level),
                until_steps=(level + 1) * self._effort.steps / share,
                deadline=min(began + seconds * count / len(levels), self._deadline(1)),
                stop=self._stop,
            )
            trail.append((chain.steps, chain.cost))

    def _record(self, levels: range) -> None:
        """Chains take turns on the cores, so a stage's time is spread evenly over its levels."""
        seconds = np.linspace(self._history[-1][1], self._elapsed_s(), len(levels) + 1)
        for level, at_s in zip(levels, seconds[1:].tolist(), strict=True):
            steps, costs = zip(*(trail[level] for trail in self._trails), strict=True)
            self._history.append((sum(steps), at_s, min(costs)))
        self._history[-1] = (*self._history[-1][:2], self._ranked()[0].cost)

    def _cull(self) -> None:
        ranked = self._ranked()
        for winner, loser in zip(ranked, ranked[(len(ranked) + 1) // 2 :], strict=False):
            loser.follow(winner)

    def _ranked(self) -> list[Chain]:
        return sorted(self._chains, key=lambda chain: (chain.unserved, chain.cost))

    def _deadline(self, share: float) -> float:
        return self._began + share * self._effort.seconds

    def _elapsed_s(self) -> float:
        return time.perf_counter() - self._began
