"""The two searches behind a plan: for the plan itself, and for the truck-only tour to beat."""

from dataclasses import dataclass, replace

import asaln
from asaln import Problem, Route, Solution
from asaln.problem import subset
from asaln.progress import Progress, Reporter
from asaln.schedule import schedule
from gisplan.errors import INTERRUPTED, UnservedError, warn
from gisplan.planning import unserved
from gisplan.planning.options import SEARCH, Options
from gisplan.planning.scene import Scene

_TOUR_SHARE = 0.15  # of a time limit


@dataclass(frozen=True)
class Outcome:
    """A solution, the cost of serving its targets by truck alone, and remarks on the two."""

    solution: Solution
    truck_only_cost: float | None = None
    notes: tuple[str, ...] = ()


def search(scene: Scene, options: Options, progress: Reporter) -> Outcome:
    """Solve the scene's problem, and compare the plan with a round by trucks alone."""
    grounded = not scene.problem.settings.drones or options.algorithm == "truck-only"
    solution = _solve(scene, options if grounded else _share(options, 1 - _TOUR_SHARE), progress)
    if solution.search.interrupted:
        return Outcome(solution, notes=(INTERRUPTED,))
    if grounded:
        return Outcome(solution, solution.cost)
    try:
        return _compare(scene.problem, solution, _share(options, _TOUR_SHARE), progress)
    except KeyboardInterrupt:
        return Outcome(solution, notes=("The search for a truck-only tour was interrupted.",))


def _share(options: Options, share: float) -> Options:
    return replace(options, time_limit=options.time_limit and options.time_limit * share)


def _solve(scene: Scene, options: Options, progress: Reporter) -> Solution:
    size = scene.problem.size
    try:
        solution = asaln.solve(scene.problem, progress=progress, **options.under(SEARCH))
    except UnservedError as error:
        raise UnservedError(
            "No plan was found that serves every target.\n"
            f"{unserved.listing(scene, error.reasons)}\n"
            f"That is {len(error.reasons):,} of {size:,}. --allow-unserved plans the rest.",
            unserved.explain(scene, error.reasons),
        ) from None
    if left := solution.unserved:
        warn(f"The plan leaves out {len(left):,} of {size:,}.\n{unserved.listing(scene, left)}")
    return solution


def _compare(problem: Problem, solution: Solution, options: Options, progress: Reporter) -> Outcome:
    """Drive to the stop of every target that `solution` serves, drone-only ones too."""
    points = [point for point in range(problem.size + 1) if point not in solution.unserved]
    if len(points) == 1:
        return Outcome(solution)

    def report(news: Progress) -> None:
        progress(Progress("Finding a truck-only tour to compare with", news.done, news.cost))

    options = replace(options, algorithm="truck-only", allow_unserved=True)
    tour = asaln.solve(_by_road(problem, points), progress=report, **options.under(SEARCH))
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
