"""How long each drone waits on the ground, so as not to wait for a window in the air."""

from collections.abc import Mapping
from dataclasses import replace

from asaln.problem import Problem, window_s
from asaln.solution import Flight, Route, Sortie, Timetable
from asaln.timetable import SLACK_S, Courses, excess_s, time_faults, timetable

_MOST_ROUNDS = 20
_SHARES = (1, 0.75, 0.5, 0.25)  # of a hover, tried as a delay
_LEAST_S = 1.0  # worth a delay


def delayed(problem: Problem, route: Route, courses: Courses) -> Route:
    """The route with the delays that its batteries need, and those that cost nothing."""
    if problem.window_s is None or not route.sorties:
        return route
    may_hover = problem.settings.rules == "field" or bool(courses)
    floors_s: dict[int, float] = {}  # no drone leaves that position for a later one sooner
    for _ in range(_MOST_ROUNDS):
        held, times = _held(problem, route, courses, floors_s)
        before = dict(floors_s)
        for sortie, flight in zip(held.sorties, times.flights, strict=True):
            early_s = 0 if may_hover else flight.landing_s - flight.back_s
            if (
                sortie.launch < sortie.land
                and (s := max(excess_s(problem, flight), early_s)) > SLACK_S / 5
            ):
                floors_s[sortie.launch] = max(floors_s.get(sortie.launch, 0), flight.takeoff_s + s)
        if floors_s == before:
            break
    for index, sortie in enumerate(route.sorties):
        flight = times.flights[index]
        hover_s = _ground_s(problem, sortie, flight) + flight.landing_s - flight.back_s
        for share in _SHARES if sortie.launch < sortie.land and hover_s >= _LEAST_S else ():
            later_s = floors_s | {sortie.launch: flight.takeoff_s + share * hover_s}
            tried, then = _held(problem, route, courses, later_s)
            in_time = then.depart_s[-1] <= times.depart_s[-1] + SLACK_S / 5
            if in_time and not any(time_faults(problem, tried, then, may_hover)):
                floors_s, held, times = later_s, tried, then
                break
    return held


def _held(
    problem: Problem, route: Route, courses: Courses, floors_s: Mapping[int, float]
) -> tuple[Route, Timetable]:
    """Each loop waits on the ground as long as it can, and each other sortie until its floor."""
    sorties = [replace(sortie, delay_s=0.0) for sortie in route.sorties]
    times = timetable(problem, replace(route, sorties=tuple(sorties)), courses)
    for index in sorted(range(len(sorties)), key=lambda i: (sorties[i].launch, sorties[i].land)):
        sortie, flight = sorties[index], times.flights[index]
        if sortie.launch == sortie.land:  # which lands as before, so no other time changes
            sorties[index] = replace(sortie, delay_s=_ground_s(problem, sortie, flight))
        elif (delay_s := floors_s.get(sortie.launch, 0) - flight.takeoff_s) > SLACK_S / 10:
            sorties[index] = replace(sortie, delay_s=delay_s)
            loopless = [
                each if each.launch < each.land else replace(each, delay_s=0) for each in sorties
            ]
            times = timetable(problem, replace(route, sorties=tuple(loopless)), courses)
    route = replace(route, sorties=tuple(sorties))
    return route, timetable(problem, route, courses)


def _ground_s(problem: Problem, sortie: Sortie, flight: Flight) -> float:
    """How much later a sortie could take off, with no visit too late and the same end."""
    waited_s, slack_s = 0.0, float("inf")
    for target, arrive_s in zip(sortie.targets, flight.arrive_s, strict=True):
        earliest_s, latest_s = window_s(problem, target)
        slack_s = min(slack_s, waited_s + max(0, latest_s - arrive_s))
        waited_s += max(0, earliest_s - arrive_s)
    return min(waited_s, slack_s)
