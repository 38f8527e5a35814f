"""Choosing where a sortie takes off and lands."""

from asaln.kernel.clock import beyond, delay_cost, settle
from asaln.kernel.geometry import drive_s, flight_s, fly_km, hop_km, is_target, start_of
from asaln.kernel.jit import kernel
from asaln.kernel.sorties import dock, flip, recut, undock
from asaln.kernel.state import NEVER, NONE, Node, State


@kernel
def flying_cost_km(s: State) -> float:
    """Even where a drone has time to spare, a shorter flight leaves more for the next target."""
    return s.model.drone_cost_km + s.tuning.x[0] * s.model.cost_s * s.model.fly_s_km


@kernel
def _flight_cost(s: State, km: float, targets: int) -> float:
    excess_s = beyond(flight_s(s, km, targets), s.model.endurance_s)
    return flying_cost_km(s) * km + s.prices.excess * excess_s


@kernel
def _joined(s: State, launch: int, land: int) -> bool:
    index = s.plan.nodes[land].landings
    while index != NONE and s.plan.sorties[index].launch != launch:
        index = s.plan.sorties[index].next_landing
    return index != NONE


@kernel
def _price(s: State, launch: int, land: int, km: float, targets: int, between_s: float) -> float:
    """The cost of a sortie between two stops; the stops in between take the truck `between_s`."""
    model, start, end = s.model, s.plan.nodes[launch], s.plan.nodes[land]
    flown_s, held_s = flight_s(s, km, targets), model.launch_s + model.recovery_s
    if launch == land:
        driven_s, delay_s = 0.0, flown_s + held_s - start.idle_s - start.float_s
    else:
        driven_s = between_s + drive_s(s, end.prev, land)
        ready_s = driven_s + end.wait_s + (model.truck_dwell_s if is_target(s, land) else 0.0)
        delay_s = held_s + max(flown_s - ready_s - end.float_s, -min(start.float_s, end.float_s))
    price = flying_cost_km(s) * km
    price += s.prices.excess * beyond(max(flown_s, driven_s), model.endurance_s)
    if model.paper:
        price += s.prices.early * beyond(driven_s, flown_s)
    if model.timed:
        price += delay_cost(s, start.route, delay_s) + s.tuning.x[1] * model.cost_s * driven_s
    return price


@kernel
def _has_free_drone(s: State, node: Node) -> bool:
    """Whether one more drone may fly past this stop: its loops need one aboard."""
    if node.passing + 1 < s.model.drones:
        return True
    index = node.launches
    while index != NONE and s.plan.sorties[index].land != s.plan.sorties[index].launch:
        index = s.plan.sorties[index].next_launch
    return index == NONE


@kernel
def _try_from(s: State, anchor: int, a: int, b: int, inner_km: float, targets: int) -> None:
    """Offer the docks that join `anchor` to end `a` of a sortie and a nearby stop to end `b`."""
    model, nodes = s.model, s.plan.nodes
    known_km = inner_km + hop_km(s, anchor, a)
    if not model.may_dock[anchor] or _flight_cost(s, known_km, targets) >= s.dock.cost:
        return
    if not model.paper and nodes[anchor].passing < model.drones:
        _offer(s, anchor, anchor, False, known_km + hop_km(s, anchor, b), targets, 0.0)
    for way in range(2):
        stop, between_s = anchor, 0.0
        for _ in range(int(s.tuning.x[2]) + targets):
            behind, stop = stop, nodes[stop].prev if way else nodes[stop].next
            if stop == NONE or nodes[stop if way else behind].airborne >= model.drones:
                break
            km = known_km + hop_km(s, stop, b)
            if model.may_dock[stop] and flying_cost_km(s) * km < s.dock.cost:
                launch, land = (stop, anchor) if way else (anchor, stop)
                _offer(s, launch, land, way == 1, km, targets, between_s)
            between_s += nodes[stop].span_s
            if between_s > model.endurance_s or not _has_free_drone(s, nodes[stop]):
                break


@kernel
def _offer(
    s: State, launch: int, land: int, flipped: bool, km: float, targets: int, between_s: float
) -> None:
    price, best = _price(s, launch, land, km, targets, between_s), s.dock
    if price < best.cost and not (s.model.paper and _joined(s, launch, land)):
        best.cost, best.launch, best.land, best.flipped = price, launch, land, flipped


@kernel
def _has_battery(s: State, route: int, own_route: int) -> bool:
    return route == own_route or s.plan.routes[route].sorties < s.model.batteries


@kernel
def find_dock(s: State, a: int, b: int, inner_km: float, targets: int, own_route: int) -> None:
    """Improve on `s.dock` for a flight from target `a` to target `b`, trying stops near `a`."""
    model, nodes = s.model, s.plan.nodes
    if model.trucks == 1 and not _has_battery(s, 0, own_route):
        return
    anchors, reach_km = int(s.tuning.x[3]), NEVER
    for rank in range(model.neighbours):
        stop = model.near[a][rank]
        route = nodes[stop].route
        if route != NONE and _has_battery(s, route, own_route):
            _try_from(s, stop, a, b, inner_km, targets)
            anchors -= 1
            if not anchors:
                reach_km = hop_km(s, stop, a)
                break
    if not model.paper and hop_km(s, start_of(s, 0), a) <= 2 * reach_km:
        for route in range(model.trucks):
            if _has_battery(s, route, own_route):
                _try_from(s, start_of(s, route), a, b, inner_km, targets)
                _try_from(s, start_of(s, route) + 1, a, b, inner_km, targets)


@kernel
def _nearest_stop_km(s: State, target: int) -> float:
    base_km = hop_km(s, start_of(s, 0), target)
    for rank in range(s.model.neighbours):
        stop = s.model.near[target][rank]
        if s.plan.nodes[stop].route != NONE:
            km = hop_km(s, stop, target)
            return km if s.model.paper else min(km, base_km)
    return base_km


@kernel
def redock(s: State, index: int) -> bool:
    """Choose again a sortie's launch, landing, direction and first target; False if it has none."""
    sortie, nodes = s.plan.sorties[index], s.plan.nodes
    undock(s, index)
    settle(s)
    first, last, count = sortie.first, sortie.last, sortie.count
    s.dock.cost = NEVER
    for end in range(2):
        anchor = sortie.land if end else sortie.launch
        if nodes[anchor].route != NONE and _has_battery(s, nodes[anchor].route, sortie.route):
            before = s.dock.cost
            _try_from(s, anchor, last if end else first, first if end else last, sortie.inner_km, count)
            if end and s.dock.cost < before:
                s.dock.flipped = not s.dock.flipped
    ring_km = sortie.inner_km + (fly_km(s, last, first) if count > 1 else 0.0)
    start, target, behind, behind_km = first, first, last, _nearest_stop_km(s, last)
    while target != NONE:
        inner_km = ring_km - (fly_km(s, behind, target) if count > 1 else 0.0)
        target_km, before = _nearest_stop_km(s, target), s.dock.cost
        if _flight_cost(s, inner_km + target_km + behind_km, count) < before:
            find_dock(s, target, behind, inner_km, count, sortie.route)
            if s.dock.cost < before:
                start = target
        behind, behind_km, target = target, target_km, nodes[target].next
    if s.dock.cost == NEVER:
        return False
    recut(s, index, start)
    take_dock(s, index)
    return True


@kernel
def take_dock(s: State, index: int) -> None:
    if s.dock.flipped:
        flip(s, index)
    dock(s, index, s.dock.launch, s.dock.land)


@kernel
def try_dock(s: State, index: int, launch: int, land: int, legs: int) -> bool:
    """Dock a sortie adrift if `land` follows `launch` within `legs` and the rules allow it."""
    model, nodes = s.model, s.plan.nodes
    route = nodes[launch].route
    if route == NONE or route != nodes[land].route:
        return False
    if not (model.may_dock[launch] and model.may_dock[land]):
        return False
    if model.paper and (launch == land or _joined(s, launch, land)):
        return False
    if nodes[launch].passing >= model.drones or not _has_battery(s, route, s.plan.sorties[index].route):
        return False
    stop = launch
    while stop != land:
        node = nodes[stop]
        if not legs or node.next == NONE or node.airborne >= model.drones:
            return False
        if stop != launch and not _has_free_drone(s, node):
            return False
        stop, legs = node.next, legs - 1
    dock(s, index, launch, land)
    return True
