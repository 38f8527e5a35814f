"""The two searches behind a plan: for the plan itself, and for the truck-only tour to beat."""

from dataclasses import dataclass, replace
from typing import Any

import asaln
from asaln import Problem, Route, Solution
from asaln.problem import subset
from asaln.progress import Progress, Reporter
from asaln.schedule import schedule
from gisplan import unserved
from gisplan.errors import INTERRUPTED, UnservedError, warn
from gisplan.site import Site

_TOUR_SHARE = 0.15  # of a time limit


@dataclass(frozen=True)
class Outcome:
    """A solution, the cost of serving its targets by truck alone, and remarks on the two."""

    solution: Solution
    truck_only_cost: float | None = None
    notes: tuple[str, ...] = ()


def search(site: Site, progress: Reporter, **options: Any) -> Outcome:
    """Solve the site's problem. `options` are those of `asaln.solve`."""
    grounded = not site.problem.settings.drones or options.get("algorithm") == "truck-only"
    solution = _solve(site, progress, options if grounded else _share(options, 1 - _TOUR_SHARE))
    if solution.search.interrupted:
        return Outcome(solution, notes=(INTERRUPTED,))
    if grounded:
        return Outcome(solution, solution.cost)
    try:
        return _compare(site.problem, solution, progress, _share(options, _TOUR_SHARE))
    except KeyboardInterrupt:
        return Outcome(solution, notes=("The search for a truck-only tour was interrupted.",))


def _share(options: dict[str, Any], share: float) -> dict[str, Any]:
    limit = options.get("time_limit")
    return options if limit is None else options | {"time_limit": limit * share}


def _solve(site: Site, progress: Reporter, options: dict[str, Any]) -> Solution:
    size = site.problem.size
    try:
        solution = asaln.solve(site.problem, progress=progress, **options)
    except UnservedError as error:
        raise UnservedError(
            "No plan was found that serves every target.\n"
            f"{unserved.listing(site, error.reasons)}\n"
            f"That is {len(error.reasons):,} of {size:,}. --allow-unserved plans the rest.",
            unserved.explain(site, error.reasons),
        ) from None
    if left := solution.unserved:
        warn(f"The plan leaves out {len(left):,} of {size:,}.\n{unserved.listing(site, left)}")
    return solution


def _compare(
    problem: Problem, solution: Solution, progress: Reporter, options: dict[str, Any]
) -> Outcome:
    """Drive to the stop of every target that `solution` serves, drone-only ones too."""
    points = [point for point in range(problem.size + 1) if point not in solution.unserved]
    if len(points) == 1:
        return Outcome(solution)

    def report(news: Progress) -> None:
        progress(Progress("Finding a truck-only tour to compare with", news.done, news.cost))

    options = options | {"algorithm": "truck-only", "allow_unserved": True}
    tour = asaln.solve(_by_road(problem, points), progress=report, **options)
    if tour.search.interrupted:
        raise KeyboardInterrupt  # a poor tour would overstate the saving
    if tour.unserved:
        return Outcome(solution, notes=("Without drones, no round was found that fits the shift.",))
    falls_short = not set(points).isdisjoint(problem.drone_only)
    if tour.cost >= solution.cost:
        note = "The truck-only tour goes only as far as the nearest road to drone-only targets."
        return Outcome(solution, tour.cost, (note,) if falls_short else ())
    if falls_short:  # it is cheaper for leaving work undone
        return Outcome(solution, notes=("No saving is given: some targets need a drone.",))
    routes = [Route(tuple(points[stop] for stop in route.stops)) for route in tour.routes]
    driven = schedule(problem, routes, solution.unserved)
    return Outcome(driven, driven.cost, ("No plan with drones was cheaper than driving.",))


def _by_road(problem: Problem, points: list[int]) -> Problem:
    whole = replace(problem, stop_km=None, drone_only=())
    return whole if len(points) > problem.size else subset(whole, points)
