"""The clock of one route, in plain Python."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from asaln.problem import Problem, drive_s, dwell_s, stop_km, window_s
from asaln.settings import climb_s, usable_km
from asaln.solution import Flight, Route, Sortie, Timetable

SLACK_S = 5e-7  # rounding, not leniency


class Course(NamedTuple):
    """A sortie as it will be flown: its length, and the time to each target and to the ground."""

    km: float
    hops_s: Sequence[float]


Courses = Mapping[int, Course]  # by each sortie's first target


def timetable(problem: Problem, route: Route, courses: Courses) -> Timetable:
    """The times of a route, whether or not they keep to the limits."""
    settings = problem.settings
    inbound, loops, outbound = _sorties_by_stop(route)
    arrive_s: list[float] = []
    depart_s: list[float] = []
    flights: dict[int, Flight] = {}
    clock = 0.0
    for position, stop in enumerate(route.stops):
        if position:
            clock += float(drive_s(problem, route.stops[position - 1], stop))
        arrive_s.append(clock)
        if 0 < stop <= problem.size:
            clock = _done_s(problem, stop, clock, settings.truck_dwell_s)
        if inbound[position] or loops[position] or outbound[position]:
            clock += settings.setup_s

        for index, sortie in inbound[position].items():
            takeoff_s = depart_s[sortie.launch]
            flights[index] = _fly(problem, route, sortie, courses, takeoff_s, arrive_s[-1])
            clock = max(clock, flights[index].back_s)
        clock += settings.recovery_s * len(inbound[position])

        free_s: dict[int, float] = {}  # drones loop side by side, each one's loops in turn
        for index, sortie in loops[position].items():
            takeoff_s = free_s.get(sortie.drone, clock) + sortie.delay_s + settings.launch_s
            flights[index] = _fly(problem, route, sortie, courses, takeoff_s, takeoff_s)
            free_s[sortie.drone] = flights[index].landing_s + settings.recovery_s
        clock = max(free_s.values(), default=clock)

        clock += settings.launch_s * len(outbound[position])
        clock += max((sortie.delay_s for sortie in outbound[position].values()), default=0)
        depart_s.append(clock)
    return Timetable(
        leg_km=tuple(float(problem.truck_km[leg]) for leg in pairwise(route.stops)),
        arrive_s=tuple(arrive_s),
        depart_s=tuple(depart_s),
        flights=tuple(flights[index] for index in range(len(route.sorties))),
    )


def time_faults(problem: Problem, route: Route, times: Timetable, may_hover: bool) -> Iterator[str]:
    """The limits that a route's times break."""
    shift_s = 3600 * (problem.settings.max_hours or float("inf"))
    if (over_s := times.depart_s[-1] - shift_s) > SLACK_S:
        yield f"it outlasts the shift by {over_s:,.1f} s"
    visits = list(zip(route.stops, times.arrive_s, strict=True))
    for number, (sortie, flight) in enumerate(zip(route.sorties, times.flights, strict=True), 1):
        visits += zip(sortie.targets, flight.arrive_s, strict=True)
        if (over_s := excess_s(problem, flight)) > SLACK_S:
            yield f"sortie {number} is out of range by {over_s:,.1f} s"
        if not may_hover and flight.landing_s > flight.back_s + SLACK_S:
            yield f"sortie {number} reaches its landing stop before the truck"
    for target, at_s in visits:
        if 0 < target <= problem.size and (over_s := at_s - window_s(problem, target)[1]) > SLACK_S:
            yield f"target {target} is reached {over_s:,.1f} s after its window"


def excess_s(problem: Problem, flight: Flight) -> float:
    """How much longer a flight is than its battery allows; negative if shorter."""
    usable_s = usable_km(problem.settings) * (3600 / problem.settings.drone_kmh)
    return flight.landing_s - flight.takeoff_s - usable_s


def _done_s(problem: Problem, target: int, arrive_s: float, usual_dwell_s: float) -> float:
    return max(arrive_s, window_s(problem, target)[0]) + dwell_s(problem, target, usual_dwell_s)


def _sorties_by_stop(route: Route) -> list[defaultdict[int, dict[int, Sortie]]]:
    inbound, loops, outbound = groups = [
        defaultdict[int, dict[int, Sortie]](dict) for _ in range(3)
    ]
    for index, sortie in enumerate(route.sorties):
        if sortie.launch == sortie.land:
            loops[sortie.launch][index] = sortie
        else:
            outbound[sortie.launch][index] = inbound[sortie.land][index] = sortie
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
    sortie: Sortie,
    courses: Courses,
    takeoff_s: float,
    truck_there_s: float,
) -> Flight:
    settings = problem.settings
    course = courses.get(sortie.targets[0]) or _from_tables(problem, route, sortie)
    clock, arrive_s, depart_s = takeoff_s, [], []
    for target, seconds in zip(sortie.targets, course.hops_s, strict=False):
        arrive_s.append(clock + seconds)
        clock = _done_s(problem, target, arrive_s[-1], settings.drone_dwell_s)
        depart_s.append(clock)
    back_s = clock + course.hops_s[-1]
    landing_s = max(back_s, truck_there_s)
    return Flight(
        km=course.km,
        takeoff_s=takeoff_s,
        arrive_s=tuple(arrive_s),
        depart_s=tuple(depart_s),
        back_s=back_s,
        landing_s=landing_s,
        battery_pct=100
        * (landing_s - takeoff_s)
        / (settings.range_km * (3600 / settings.drone_kmh)),
    )
