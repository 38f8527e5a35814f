"""The two searches behind a plan: for the plan itself, and for the truck-only tour to beat."""

from dataclasses import dataclass, replace

import numpy as np

import asaln
from asaln import Problem, Route, Solution
from asaln.problem import subset
from asaln.progress import Progress, Reporter
from asaln.schedule import schedule
from asaln.unserved import hopeless
from gisplan.errors import INTERRUPTED, UnservedError, warn
from gisplan.planning import unserved
from gisplan.planning.options import SEARCH, Options
from gisplan.planning.remarks import TOO_FAR_TO_SEE_M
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
    problem, snap_m = scene.problem, scene.driving.snap_m[1 : scene.problem.size + 1]
    grounded = not problem.settings.drones or options.algorithm == "truck-only"
    beyond_trucks = {*problem.drone_only, *(1 + np.flatnonzero(snap_m > TOO_FAR_TO_SEE_M))}
    alone = grounded or beyond_trucks - hopeless(problem).keys()
    solution = _solve(scene, options if alone else _share(options, 1 - _TOUR_SHARE), progress)
    if solution.search.interrupted:
        return Outcome(solution, notes=(INTERRUPTED,))
    if grounded:
        return Outcome(solution, solution.cost)
    if beyond_trucks - solution.unserved.keys():
        return Outcome(solution, notes=("No saving is given: a truck cannot reach every target.",))
    try:
        return _compare(problem, solution, _share(options, _TOUR_SHARE), progress)
    except KeyboardInterrupt:
        return Outcome(solution, notes=("The search for a truck-only tour was interrupted.",))


def _share(options: Options, share: float) -> Options:
    return replace(options, time_limit=options.time_limit and options.time_limit * share)


def _solve(scene: Scene, options: Options, progress: Reporter) -> Solution:
    size = scene.problem.size
    try:
        solution = asaln.solve(scene.problem, progress=progress, **options.under(SEARCH))
    except UnservedError as error:
        refusal = UnservedError(
            "No plan was found that serves every target.\n"
            f"{unserved.listing(scene, error.reasons)}\n"
            f"That is {len(error.reasons):,} of {size:,}. --allow-unserved plans the rest.",
            unserved.explain(scene, error.reasons),
        )
        refusal.names = {target: scene.targets.label(target - 1) for target in error.reasons}
        raise refusal from None
    if left := solution.unserved:
        warn(f"The plan leaves out {len(left):,} of {size:,}.\n{unserved.listing(scene, left)}")
    return solution


def _compare(problem: Problem, solution: Solution, options: Options, progress: Reporter) -> Outcome:
    """Drive to every target that `solution` serves."""
    points = [point for point in range(problem.size + 1) if point not in solution.unserved]
    if len(points) == 1:
        return Outcome(solution)

    def report(news: Progress) -> None:
        progress(Progress("Finding a truck-only tour to compare with", news.done, news.cost))

    options = replace(options, algorithm="truck-only", allow_unserved=True)
    served = subset(problem, points[1:]) if solution.unserved else problem
    tour = asaln.solve(served, progress=report, **options.under(SEARCH))
    if tour.search.interrupted:
        raise KeyboardInterrupt  # a poor tour would overstate the saving
    if tour.unserved:
        return Outcome(solution, notes=("Without drones, no round was found that fits the shift.",))
    if tour.cost >= solution.cost:
        return Outcome(solution, tour.cost)
    routes = [Route(tuple(points[stop] for stop in route.stops)) for route in tour.routes]
    driven = schedule(problem, routes, solution.unserved)
    return Outcome(driven, driven.cost, ("No plan with drones was cheaper than driving.",))
