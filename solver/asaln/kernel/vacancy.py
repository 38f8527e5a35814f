"""The rules that no step breaks: a sortie needs a free drone, lawful stops and sight."""

from asaln.kernel.geometry import point_of, sees_sortie
from asaln.kernel.jit import kernel
from asaln.kernel.sorties import dock
from asaln.kernel.state import NONE, State


@kernel
def has_battery(s: State, route: int, own_route: int) -> bool:
    spare = route == own_route or s.plan.routes[route].sorties < s.model.batteries
    return spare or s.model.borrows


@kernel
def is_joined(s: State, launch: int, land: int) -> bool:
    """Whether a sortie already flies between these two stops."""
    index = s.plan.nodes[land].landings
    while index != NONE and s.plan.sorties[index].launch != launch:
        index = s.plan.sorties[index].next_landing
    return index != NONE


@kernel
def may_pass(s: State, stop: int) -> bool:
    """Whether one more drone may fly past `stop`: its loops need one aboard."""
    node = s.plan.nodes[stop]
    index = node.launches if node.passing + 1 >= s.model.drones else NONE
    while index != NONE and s.plan.sorties[index].land != stop:
        index = s.plan.sorties[index].next_launch
    return index == NONE


@kernel
def try_dock(s: State, index: int, launch: int, land: int, legs: int) -> bool:
    """Dock a sortie adrift if `land` follows `launch` within `legs` and the rules allow it."""
    model, nodes, route = s.model, s.plan.nodes, s.plan.nodes[launch].route
    if route == NONE or route != nodes[land].route or nodes[launch].passing >= model.drones:
        return False
    if not (model.may_dock[launch] and model.may_dock[land]):
        return False
    if not (model.may_loop if launch == land else model.may_land_later):
        return False
    if (model.paper and is_joined(s, launch, land)) or not sees_sortie(
        s, point_of(s, launch), index
    ):
        return False
    if not has_battery(s, route, s.plan.sorties[index].route):
        return False
    stop = launch
    while stop != land:
        node = nodes[stop]
        if not legs or node.next == NONE or node.airborne >= model.drones:
            return False
        if stop != launch and not may_pass(s, stop):
            return False
        stop, legs = node.next, legs - 1
    dock(s, index, launch, land)
    return True
