"""The clock in plain Python. Every result gets its times here, and an invalid one is refused."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from asaln.problem import Problem, drive_s, stop_km
from asaln.rules import check_fleet, check_route, check_visits, require
from asaln.settings import climb_s, usable_km
from asaln.solution import Flight, Route, Solution, Sortie, Timetable

_SLACK_S = 5e-7  # rounding, not leniency


class Course(NamedTuple):
    """A sortie as it will be flown: its length, and the time to each target and to the ground."""

    km: float
    hops_s: Sequence[float]


def schedule(
    problem: Problem,
    routes: Sequence[Route],
    unserved: Mapping[int, str] | None = None,
    courses: Mapping[int, Course] | None = None,
) -> Solution:
    """Time and cost `routes`; raise `InputError` if they break a rule.

    `courses`, by each sortie's first target, replace the tables. On one, an early drone may hover.
    """
    settings = problem.settings
    routes = [_assigned(route, index, settings.trucks) for index, route in enumerate(routes)]
    check_fleet(settings, routes)
    check_visits(problem, routes, unserved or {})
    for route in routes:
        check_route(problem, route)
    timetables = tuple(_timetable(problem, route, courses or {}) for route in routes)
    truck_km = sum((km for table in timetables for km in table.leg_km), 0.0)
    drone_km = sum((flight.km for table in timetables for flight in table.flights), 0.0)
    durations_s = [table.depart_s[-1] for table in timetables]
    duration_s = max(durations_s, default=0.0)
    require(
        settings.max_hours is None or duration_s <= settings.max_hours * 3600 + _SLACK_S,
        "a route outlasts the shift",
    )
    return Solution(
        routes=tuple(routes),
        timetables=timetables,
        unserved=dict(unserved or {}),
        truck_km=truck_km,
        drone_km=drone_km,
        truck_cost=settings.truck_cost_km * truck_km,
        drone_cost=settings.drone_cost_km * drone_km,
        crew_cost=settings.hour_cost * sum(durations_s) / 3600,
        route_cost=settings.route_cost * sum(_serves(problem, route) for route in routes),
        duration_s=duration_s,
        sites=frozenset(stop for route in routes for stop in route.stops if stop in problem.sites),
    )


def _assigned(route: Route, index: int, trucks: int) -> Route:
    return (
        route if route.truck else replace(route, truck=index % trucks + 1, day=index // trucks + 1)
    )


def _serves(problem: Problem, route: Route) -> bool:
    return bool(route.sorties) or any(0 < stop <= problem.size for stop in route.stops)


def _timetable(problem: Problem, route: Route, courses: Mapping[int, Course]) -> Timetable:
    settings = problem.settings
    inbound, loops, outbound = _sorties_by_stop(route)
    arrive_s: list[float] = []
    depart_s: list[float] = []
    flights: dict[int, Flight] = {}
    fly, clock = partial(_fly, problem, route, courses), 0.0
    for position, stop in enumerate(route.stops):
        if position:
            clock += float(drive_s(problem, route.stops[position - 1], stop))
        arrive_s.append(clock)
        if 0 < stop <= problem.size:
            clock += settings.truck_dwell_s
        if inbound[position] or loops[position] or outbound[position]:
            clock += settings.setup_s

        for index in inbound[position]:
            takeoff_s = depart_s[route.sorties[index].launch]
            flights[index] = fly(index, takeoff_s, truck_there_s=arrive_s[-1])
            clock = max(clock, flights[index].back_s)
        clock += settings.recovery_s * len(inbound[position])

        free_s: dict[int, float] = {}  # drones loop side by side, each one's loops in turn
        for index in loops[position]:
            drone = route.sorties[index].drone
            takeoff_s = free_s.get(drone, clock) + settings.launch_s
            flights[index] = fly(index, takeoff_s, truck_there_s=takeoff_s)
            free_s[drone] = flights[index].landing_s + settings.recovery_s
        clock = max(free_s.values(), default=clock)

        clock += settings.launch_s * len(outbound[position])
        depart_s.append(clock)
    return Timetable(
        leg_km=tuple(float(problem.truck_km[leg]) for leg in pairwise(route.stops)),
        arrive_s=tuple(arrive_s),
        depart_s=tuple(depart_s),
        flights=tuple(flights[index] for index in range(len(route.sorties))),
    )


def _sorties_by_stop(route: Route) -> list[defaultdict[int, list[int]]]:
    inbound, loops, outbound = groups = [defaultdict[int, list[int]](list) for _ in range(3)]
    for index, sortie in enumerate(route.sorties):
        if sortie.launch == sortie.land:
            loops[sortie.launch].append(index)
        else:
            outbound[sortie.launch].append(index)
            inbound[sortie.land].append(index)
    return groups


def _from_tables(problem: Problem, route: Route, sortie: Sortie) -> Course:
    hops_km = [
        float(stop_km(problem)[route.stops[sortie.launch], sortie.targets[0]]),
        *(float(problem.drone_km[hop]) for hop in pairwise(sortie.targets)),
        float(stop_km(problem)[route.stops[sortie.land], sortie.targets[-1]]),
    ]
    hops_s = [km * (3600 / problem.settings.drone_kmh) for km in hops_km]
    for end in (0, -1):
        hops_s[end] += climb_s(problem.settings)
    return Course(sum(hops_km), hops_s)


def _fly(
    problem: Problem,
    route: Route,
    courses: Mapping[int, Course],
    index: int,
    takeoff_s: float,
    truck_there_s: float,
) -> Flight:
    settings, sortie = problem.settings, route.sorties[index]
    s_per_km = 3600 / settings.drone_kmh
    course = courses.get(sortie.targets[0]) or _from_tables(problem, route, sortie)
    clock, arrive_s = takeoff_s, []
    for seconds in course.hops_s[:-1]:
        arrive_s.append(clock + seconds)
        clock = arrive_s[-1] + settings.drone_dwell_s
    back_s = clock + course.hops_s[-1]
    landing_s = max(back_s, truck_there_s)
    airborne_s = landing_s - takeoff_s
    require(airborne_s - usable_km(settings) * s_per_km <= _SLACK_S, "a sortie is out of range")
    require(
        settings.rules == "field" or bool(courses) or truck_there_s <= back_s + _SLACK_S,
        "a drone reaches its landing stop before the truck",
    )
    return Flight(
        km=course.km,
        takeoff_s=takeoff_s,
        arrive_s=tuple(arrive_s),
        back_s=back_s,
        landing_s=landing_s,
        battery_pct=100 * airborne_s / (settings.range_km * s_per_km),
    )
