"""Why a target is left out, and which setting would help."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from asaln.errors import UnservedError
from asaln.problem import Problem, stop_km
from asaln.solution import Route

_LISTED = 20


def hopeless(problem: Problem) -> dict[int, str]:
    """The drone-only targets that no plan can serve, whatever becomes of the others."""
    docks = np.ones(problem.size + 1, dtype=bool)
    docks[[*problem.drone_only, *problem.no_launch]] = False
    docks[0] &= problem.settings.rules == "field"
    needs_km = {
        target: _shortest_sortie_km(problem, target, docks) for target in problem.drone_only
    }
    too_far = {t: km for t, km in needs_km.items() if km > problem.settings.range_km * (1 + 1e-9)}
    furthest_km = max((km for km in too_far.values() if km < math.inf), default=0.0)
    reasons = {}
    for target, km in needs_km.items():
        if reason := _why_no_sortie(problem, target, docks):
            reasons[target] = reason
        elif km == math.inf:
            reasons[target] = "out of range of every stop: no flight gets there; check the zones"
        elif target in too_far:  # one figure for all, so that they can be listed together
            needed = math.ceil(furthest_km * 100) / 100
            reasons[target] = f"out of range of every stop; raise --range-km to {needed:g} or more"
    return reasons


def _shortest_sortie_km(problem: Problem, target: int, docks: NDArray[np.bool_]) -> float:
    settings = problem.settings
    nearest, second = np.sort(np.append(stop_km(problem)[docks, target], [math.inf] * 2))[:2]
    km = nearest + (second if settings.rules == "paper" else nearest)
    return float(km + settings.drone_dwell_s * settings.drone_kmh / 3600)


def _why_no_sortie(problem: Problem, target: int, docks: NDArray[np.bool_]) -> str | None:
    settings = problem.settings
    if target in problem.truck_only:
        return (
            "off-road inside a no-fly zone, or barred to both vehicles; "
            "raise --truck-reach-m to let the truck visit it"
        )
    if not settings.drones:
        return "only a drone may visit it, and there is none; raise --drones or --truck-reach-m"
    if settings.batteries == 0:
        return "no batteries left; raise --batteries"
    if settings.rules == "paper" and np.count_nonzero(docks) < 2:
        return "a sortie needs two of the truck's stops to fly between; use --rules field"
    return None


def explain(problem: Problem, routes: Sequence[Route]) -> dict[int, str]:
    """The targets that `routes` leave out, each with its reason."""
    served = {stop for route in routes for stop in route.stops}
    served.update(t for route in routes for sortie in route.sorties for t in sortie.targets)
    left = [target for target in range(1, problem.size + 1) if target not in served]
    certain = hopeless(problem) if left else {}
    return {target: certain.get(target) or _why_left(problem, routes, target) for target in left}


def _why_left(problem: Problem, routes: Sequence[Route], target: int) -> str:
    settings = problem.settings
    if target not in problem.drone_only and settings.max_hours is not None:
        return _short_shift(problem, target)
    most_flown = max((len(route.sorties) for route in routes), default=0)
    if most_flown == settings.batteries:
        return "no batteries left; raise --batteries or --range-km"
    if settings.rules == "paper" and most_flown == settings.drones:
        return "no batteries left, as each drone flies once; raise --drones or use --rules field"
    if settings.max_hours is not None:
        return _short_shift(problem, target)
    if settings.rules == "paper":
        return "no two free stops in range where the truck arrives first; use --rules field"
    return "the search found no place for it; raise --time-limit or --iterations"


def _short_shift(problem: Problem, target: int) -> str:
    settings = problem.settings
    if problem.truck_s is None:
        hours = (problem.truck_km[0, target] + problem.truck_km[target, 0]) / settings.truck_kmh
    else:
        hours = (problem.truck_s[0, target] + problem.truck_s[target, 0]) / 3600
    hours += settings.truck_dwell_s / 3600
    if hours > (settings.max_hours or math.inf):
        return "shift too short even to drive there and back; raise --max-hours"
    return "shift too short; raise --max-hours or --trucks"


def refusal(reasons: Mapping[int, str]) -> UnservedError:
    """The error that names the targets left over."""
    lines = [f"  target {target}: {reason}" for target, reason in list(reasons.items())[:_LISTED]]
    if len(reasons) > _LISTED:
        lines.append(f"  and {len(reasons) - _LISTED:,} more")
    head = "No plan was found that serves every target. Left over:"
    tail = "Use --allow-unserved to plan without them."
    return UnservedError("\n".join([head, *lines, tail]), reasons)
