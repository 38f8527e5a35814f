"""Why a target is left out, and which setting would help."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from asaln.errors import UnservedError
from asaln.problem import Problem, drive_s, dwell_s, sight_km, stop_km, trips, window_s
from asaln.rules import SLACK_KM
from asaln.settings import climb_s, loops_only, usable_km
from asaln.solution import Route

Mask = NDArray[np.bool_]
_LISTED = 20
_SEARCH_LONGER = "search longer (--time-limit)"


def hopeless(problem: Problem) -> dict[int, str]:
    """The drone-only targets that no plan can serve, whatever becomes of the others."""
    settings, docks = problem.settings, _docks(problem)
    reasons, unseen_m, too_far_km = {}, {}, {}
    for target in problem.drone_only:
        nearest_m = 1000 * sight_km(problem)[docks, target].min(initial=math.inf)
        needed_km = _shortest_sortie_km(problem, target, _seeing(problem, target, docks))
        if reason := _why_no_sortie(problem, target, docks):
            reasons[target] = reason
        elif nearest_m == math.inf:
            reasons[target] = "out of range of every stop: no flight gets there; check the zones"
        elif nearest_m > (settings.sight_m or math.inf) + 1000 * SLACK_KM:
            unseen_m[target] = nearest_m
        elif needed_km > usable_km(settings) * (1 + 1e-9):
            too_far_km[target] = needed_km / (1 - settings.reserve_pct / 100)
    # One figure for all, so that they can be listed together.
    sites = "add launch sites (--launch-sites)" if settings.rules == "field" else (
        "use --rules field with launch sites"
    )  # fmt: skip
    sight_m = math.ceil(max(unseen_m.values(), default=0))
    range_km = math.ceil(100 * max(filter(math.isfinite, too_far_km.values()), default=0)) / 100
    unseen = f"out of sight of every stop; raise --sight-m to {sight_m} or more, or {sites}"
    too_far = f"out of range of every stop; raise --range-km to {range_km:g} or more, or {sites}"
    return reasons | dict.fromkeys(unseen_m, unseen) | dict.fromkeys(too_far_km, too_far)


def _docks(problem: Problem) -> Mask:
    """The points where a drone could take off."""
    docks = np.ones(len(problem.truck_km), dtype=bool)
    docks[[*problem.drone_only, *problem.no_launch]] = False
    if problem.settings.rules == "paper":
        docks[[0, *problem.sites]] = False
    return docks


def _seeing(problem: Problem, target: int, docks: Mask) -> Mask:
    most_km = (problem.settings.sight_m or math.inf) / 1000 + SLACK_KM
    return np.asarray(docks & (sight_km(problem)[:, target] <= most_km))


def _shortest_sortie_km(problem: Problem, target: int, docks: Mask) -> float:
    settings = problem.settings
    hops_km = np.append(stop_km(problem)[docks, target], [math.inf] * 2)
    nearest, second = np.partition(hops_km, 1)[:2]
    km = nearest + (second if settings.rules == "paper" else nearest)
    held_s = dwell_s(problem, target, settings.drone_dwell_s) + 2 * climb_s(settings)
    return float(km + held_s * settings.drone_kmh / 3600)


def _why_no_sortie(problem: Problem, target: int, docks: Mask) -> str | None:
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
        return (
            "a sortie needs two of the truck's stops to fly between; "
            "use --rules field with launch sites"
        )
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
    (earliest_s, latest_s), shift_s = (
        window_s(problem, target),
        3600 * (settings.max_hours or math.inf),
    )
    there_s, back_s = _alone_s(problem, target)
    if there_s > latest_s:
        return "its window closes before anyone can get there; widen it, or set out earlier"
    if there_s + back_s > shift_s:
        return "shift too short even to drive there and back; raise --max-hours"
    if earliest_s + back_s > shift_s:
        return "its window opens too late for the shift; raise --max-hours, or set out later"
    if len(routes) < settings.trucks * (settings.days or math.inf):
        more = ""  # a truck stayed at home, so another would not help
    else:
        more = ", --days or --trucks"
    short = f"shift too short; raise --max-hours{more}, or {_SEARCH_LONGER}"
    if latest_s < shift_s:
        crews = ", raise --days or --trucks" * bool(more)
        return f"no time in its window, which others need; widen it{crews}, or {_SEARCH_LONGER}"
    if target not in problem.drone_only and settings.max_hours:
        return short
    most_flown = max((len(route.sorties) for route in routes), default=0)
    if most_flown == settings.batteries:
        return f"no batteries left; raise --batteries, --range-km{more}, or {_SEARCH_LONGER}"
    if settings.rules == "paper" and most_flown == settings.drones:
        return "no batteries left, as each drone flies once; raise --drones or use --rules field"
    if settings.max_hours:
        return short
    if settings.rules == "paper":
        return "no two free stops in range where the truck arrives first; use --rules field"
    return "the search found no place for it; raise --time-limit or --iterations"


def _alone_s(problem: Problem, target: int) -> tuple[float, float]:
    """How soon its visit could begin, and how long the route then takes at least."""
    settings, points = problem.settings, np.arange(len(problem.truck_km))
    ways = {*trips(problem)}
    out_s = np.min([drive_s(problem, start, points) for start, _ in ways], axis=0)
    home_s = np.min(
        [0 * out_s if e is None else drive_s(problem, points, e) for _, e in ways], axis=0
    )
    there_s = back_s = math.inf
    if target not in problem.drone_only:
        there_s, back_s = (
            out_s[target],
            dwell_s(problem, target, settings.truck_dwell_s) + home_s[target],
        )
    if target not in problem.truck_only and settings.drones and settings.batteries != 0:
        docks = _seeing(problem, target, _docks(problem))
        docks[target] = False
        hop_s = stop_km(problem)[docks, target] / settings.drone_kmh * 3600 + climb_s(settings)
        hop_s[
            2 * hop_s > 3600 * usable_km(settings) / settings.drone_kmh * (2 - loops_only(settings))
        ] = np.inf
        up_s = settings.setup_s + settings.launch_s + (out_s[docks] + hop_s).min(initial=math.inf)
        down_s = settings.recovery_s + (hop_s + home_s[docks]).min(initial=math.inf)
        there_s = min(there_s, up_s)
        back_s = min(back_s, dwell_s(problem, target, settings.drone_dwell_s) + down_s)
    return (0, 0) if there_s == math.inf else (float(there_s), float(back_s))


def listing(reasons: Mapping[int, str], label: Callable[[int], str] = "target {}".format) -> str:
    """A few of the targets under each reason, and how many more there are."""
    groups = defaultdict[str, list[int]](list)
    for target, reason in sorted(reasons.items()):
        groups[reason].append(target)
    lines = []
    for reason, targets in groups.items():
        shown = targets[: max(3, _LISTED // len(groups))]
        lines += [f"  {reason}", *(f"    {label(target)}" for target in shown)]
        lines += [f"    and {len(targets) - len(shown):,} more"] * (len(targets) > len(shown))
    return "\n".join(lines)


def refusal(reasons: Mapping[int, str]) -> UnservedError:
    """The error that names the targets left over."""
    return UnservedError(
        f"No plan was found that serves every target. Left over:\n{listing(reasons)}\n"
        "--allow-unserved plans the rest.",
        reasons,
    )
