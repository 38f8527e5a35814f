"""Read the routes out of a kernel's plan, and give each sortie a drone."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any

from asaln.fleet import route_trucks
from asaln.kernel.state import NONE
from asaln.problem import Problem, trip
from asaln.solution import Route, Sortie


def read_routes(model: Any, plan: Any, problem: Problem) -> list[Route]:
    """The routes that serve something. Trucks that are alike take them in turn."""
    size = int(model.targets)
    following = plan.nodes["next"][: model.first_halt + plan.totals["halt_slots"]].tolist()
    points = plan.nodes["point"][: len(following)].tolist()
    launches = plan.nodes["launches"][: len(following)].tolist()
    next_launch = plan.sorties["next_launch"][: plan.totals["sortie_slots"]].tolist()
    routes, days = [], Counter[int]()
    starts = range(size + 1, size + 1 + 2 * model.routes, 2)
    for start, truck in zip(starts, route_trucks(problem), strict=False):
        nodes = list(_chain(start, following))
        position = {node: at for at, node in enumerate(nodes)}
        back_at: dict[int, int] = {}
        sorties: list[Sortie] = []
        for at, node in enumerate(nodes):
            here = [plan.sorties[index] for index in _chain(launches[node], next_launch)]
            if model.windowed:
                here.sort(key=lambda record: record["takeoff_s"])
            for record in sorted(here, key=lambda record: record["land"] != node):
                land = position[record["land"]]
                rank = record["lane"] if land == at else 0
                drone = len(sorties) + 1 if model.paper else _drone_aboard(back_at, at, rank)
                back_at[drone] = land
                sorties.append(Sortie(drone, at, land, tuple(_chain(record["first"], following))))
        if sorties or len(nodes) > 2:
            stops = tuple(n if n <= size else points[n] for n in nodes)
            stops = stops[:-1] if trip(problem, truck)[1] is None else stops
            days[truck] += 1
            keeps_truck = not model.alike or model.change_cost
            routes.append(
                Route(stops, tuple(sorties), *(truck, days[truck]) if keeps_truck else ())
            )
    return sorted(routes, key=lambda route: (route.day, route.truck))


def _chain(item: int, following: list[int]) -> Iterator[int]:
    while item != NONE:
        yield int(item)
        item = following[item]


def _drone_aboard(back_at: dict[int, int], position: int, rank: int) -> int:
    aboard = (drone for drone in count(1) if back_at.get(drone, 0) <= position)
    return next(drone for at, drone in enumerate(aboard) if at == rank)
