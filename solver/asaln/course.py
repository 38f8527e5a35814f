"""The course of a search: chains cool together, and now and then the worse half is replaced."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from asaln.algorithms import Algorithm
from asaln.chain import Chain
from asaln.cooling import temperature
from asaln.effort import Effort
from asaln.large.course import search_large_fleet, suits
from asaln.problem import Problem
from asaln.progress import Reporter
from asaln.search import Search
from asaln.solution import Route, SearchLog

_TRY_ALL = 2  # levels, before a chain gives up on serving every target
_EARLY_MARKS = [2.0**-n for n in range(7, -1, -1)]  # of the first level, where most is gained


def search_routes(
    problem: Problem,
    algorithm: Algorithm,
    effort: Effort,
    seed: int,
    previous: Sequence[Route],
    progress: Reporter,
) -> tuple[list[Route], SearchLog]:
    """The best valid routes found, also after Ctrl-C."""
    make_start, interrupted = partial(Chain, problem, algorithm, effort, previous=previous), False
    with ThreadPoolExecutor(effort.workers) as threads:
        search = Search(make_start, effort, seed, threads, progress)
        try:
            if not previous and suits(search):
                search_large_fleet(search)
            if effort.steps and search.done < 1:
                _cool_together(search, algorithm)
        except KeyboardInterrupt:
            interrupted = True
            search.record()
    return search.best().routes(), search.log(interrupted)


def _cool_together(search: Search, algorithm: Algorithm) -> None:
    """Spend all the effort that is left."""
    began, start_cost = search.done, search.best().cost
    polish = algorithm.levels - algorithm.polish
    search.branch(search.effort.chains)
    for level in range(algorithm.levels):
        for chain in search.chains:
            if level == polish:
                chain.return_to_best()
            chain.haggle(_TRY_ALL <= level < polish and not algorithm.strict)
            chain.set_temperature(temperature(algorithm, start_cost, chain, level))
        for mark in [level + 1] if level else _EARLY_MARKS:
            search.advance(search.chains, began + (1 - began) * mark / algorithm.levels)
            search.record()
        if algorithm.cull_every and (level + 1) % algorithm.cull_every == 0:
            search.cull()
    search.report()
