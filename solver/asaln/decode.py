"""Read the routes out of a kernel's plan, and give each sortie a drone."""

from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

from asaln.fleet import route_trucks
from asaln.kernel.state import NONE
from asaln.problem import Problem, trip
from asaln.solution import Route, Sortie


class Draft(NamedTuple):
    """A route as the kernel has it: with its number there, and the node of each stop."""

    slot: int
    nodes: list[int]
    route: Route


def read_routes(model: Any, plan: Any, problem: Problem) -> list[Route]:
    """The routes that serve something. Trucks that are alike take them in turn."""
    routes, days, trucks = [], Counter[int](), route_trucks(problem)
    keeps_truck = not model.alike or model.change_cost
    for slot, _, route in read_drafts(model, plan):
        truck = trucks[slot]
        days[truck] += 1
        stops = route.stops[:-1] if trip(problem, truck)[1] is None else route.stops
        routes.append(Route(stops, route.sorties, *(truck, days[truck]) if keeps_truck else ()))
    return sorted(routes, key=lambda route: (route.day, route.truck))


def read_drafts(model: Any, plan: Any) -> Iterator[Draft]:
    """The routes that serve something, valid or not."""
    size, paper, windowed = int(model.targets), bool(model.paper), bool(model.windowed)
    used = plan.nodes[: model.first_halt + plan.totals["halt_slots"]]
    following, points, launches = (used[name].tolist() for name in ("next", "point", "launches"))
    used = plan.sorties[: plan.totals["sortie_slots"]]
    next_launch, first, lands, lane, takeoff_s = (
        used[name].tolist() for name in ("next_launch", "first", "land", "lane", "takeoff_s")
    )
    for slot in range(model.routes):
        nodes = list(_chain(size + 1 + 2 * slot, following))
        position = {node: at for at, node in enumerate(nodes)}
        back_at: dict[int, int] = {}
        sorties: list[Sortie] = []
        for at, node in enumerate(nodes):
            here = list(_chain(launches[node], next_launch))
            if windowed:
                here.sort(key=takeoff_s.__getitem__)
            for index in sorted(here, key=lambda index: lands[index] != node):
                land = position[lands[index]]
                rank = lane[index] if land == at else 0
                drone = len(sorties) + 1 if paper else _drone_aboard(back_at, at, rank)
                back_at[drone] = land
                sorties.append(Sortie(drone, at, land, tuple(_chain(first[index], following))))
        if sorties or len(nodes) > 2:
            stops = tuple(node if node <= size else points[node] for node in nodes)
            yield Draft(slot, nodes, Route(stops, tuple(sorties)))


def _chain(item: int, following: list[int]) -> Iterator[int]:
    while item != NONE:
        yield int(item)
        item = following[item]


def _drone_aboard(back_at: dict[int, int], position: int, rank: int) -> int:
    aboard = (drone for drone in count(1) if back_at.get(drone, 0) <= position)
    return next(drone for at, drone in enumerate(aboard) if at == rank)
