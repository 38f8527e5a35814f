"""An earlier plan, fitted to a problem that may have changed since."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from asaln.fleet import route_trucks
from asaln.problem import Problem
from asaln.schedule import assigned
from asaln.solution import Route


def fitted(model: Any, problem: Problem, routes: Sequence[Route]) -> dict[int, Route]:
    """By the kernel's route: the stops and flown targets that are still allowed, each once."""
    days: Counter[int] = Counter()
    slots = {}
    for slot, truck in enumerate(route_trucks(problem)):
        days[truck] += 1
        slots[truck, days[truck]] = slot
    routes = [assigned(route, n, problem.settings.trucks) for n, route in enumerate(routes)]
    placed = {slots[key]: r for r in routes if (key := (r.truck, r.day)) in slots}
    spare = (slot for slot in range(model.routes) if slot not in placed)
    kept = {id(route) for route in placed.values()}
    placed |= dict(zip(spare, [route for route in routes if id(route) not in kept], strict=False))
    taken: set[int] = set()
    return {slot: _allowed(model, problem, route, slot, taken) for slot, route in placed.items()}


def _allowed(model: Any, problem: Problem, route: Route, slot: int, taken: set[int]) -> Route:
    def take(target: int, may: Any) -> bool:
        if free := 0 < target <= problem.size and bool(may[target]) and target not in taken:
            taken.add(target)
        return free

    trip, last = model.trips[slot], len(route.stops) - 1
    stops, moved = [int(trip["start"])], {0: 0}  # a lost stop's sorties go to the one before it
    docks = {end for sortie in route.sorties for end in (sortie.launch, sortie.land)}
    for position, stop in enumerate(route.stops[1:], 1):
        is_end = position == last and stop == trip["end"]
        usable = model.has_sites and stop in problem.sites and stop not in problem.no_launch
        if (usable and position in docks and not is_end) or take(stop, model.may_drive):
            stops.append(stop)
        moved[position] = len(stops) - 1 + is_end
    sorties = []
    for sortie in route.sorties:
        if sortie.launch in moved and sortie.land in moved:
            flown = [t for t in sortie.targets[: model.sortie_targets] if take(t, model.may_fly)]
            launch, land = sorted((moved[sortie.launch], moved[sortie.land]))
            sorties += [replace(sortie, launch=launch, land=land, targets=(*flown,))] * bool(flown)
    return Route((*stops, int(trip["end"])), tuple(sorties))


def write_places(model: Any, routes: dict[int, Route]) -> None:
    """Note where each target was."""
    for slot, route in routes.items():
        stops = route.stops
        flights = [(stops[s.launch], *s.targets, stops[s.land]) for s in route.sorties]
        for way in (stops, *flights):
            for before, target, after in zip(way, way[1:], way[2:], strict=False):
                if target <= model.targets:
                    model.was[target] = before, after, slot, way is not stops
