"""The one compiled evaluation: the clock, the limits and the cost.

A stop that no drone flies past cuts the day in two: what follows does not depend on how it was
reached. So after a change only the stretch between two such stops is timed again.
"""

from asaln.kernel.geometry import drive_s, flight_s, is_idle, is_target
from asaln.kernel.jit import kernel
from asaln.kernel.journal import edit_node, edit_route, edit_sortie
from asaln.kernel.state import NEVER, NONE, SLACK_S, Sortie, State, Totals


@kernel
def cost(s: State, totals: Totals) -> float:
    return (
        s.model.truck_cost_km * totals.truck_km
        + s.model.drone_cost_km * totals.drone_km
        + s.model.cost_s * totals.duration_s
        + s.model.route_cost * totals.routes_used
    )


@kernel
def objective(s: State) -> float:
    """The cost, plus the price of every broken limit and loose target."""
    totals, prices = s.plan.totals, s.prices
    return (
        cost(s, totals)
        + (prices.excess * totals.excess_s if totals.too_far else 0.0)
        + (prices.early * totals.early_s if totals.too_early else 0.0)
        + (prices.overtime * totals.overtime_s if totals.too_long else 0.0)
        + prices.batteries * s.model.battery_s * totals.extra_sorties
        + s.model.unserved_cost * totals.loose
    )


@kernel
def is_valid(s: State) -> bool:
    totals = s.plan.totals
    return totals.too_far + totals.too_early + totals.too_long + totals.extra_sorties == 0


@kernel
def beyond(seconds: float, limit_s: float) -> float:
    return seconds - limit_s if seconds - limit_s > SLACK_S else 0.0


@kernel
def set_faults(s: State, sortie: Sortie, excess_s: float, early_s: float) -> None:
    totals = s.plan.totals
    totals.excess_s += excess_s - sortie.excess_s
    totals.early_s += early_s - sortie.early_s
    totals.too_far += int(excess_s > 0) - int(sortie.excess_s > 0)
    totals.too_early += int(early_s > 0) - int(sortie.early_s > 0)
    sortie.excess_s, sortie.early_s = excess_s, early_s


@kernel
def lengthen(s: State, route: int, seconds: float) -> None:
    day, totals = edit_route(s, route), s.plan.totals
    before_s = beyond(day.duration_s, s.model.shift_s)
    day.duration_s += seconds
    after_s = beyond(day.duration_s, s.model.shift_s)
    totals.duration_s += seconds
    totals.overtime_s += after_s - before_s
    totals.too_long += int(after_s > 0) - int(before_s > 0)


@kernel
def recount(s: State, route: int, stops: int, sorties: int) -> None:
    """Give a route more stops and sorties, or fewer."""
    day, totals, batteries = edit_route(s, route), s.plan.totals, s.model.batteries
    totals.routes_used -= int(day.stops + day.sorties > 0)
    totals.extra_sorties -= max(0, day.sorties - batteries)
    day.stops += stops
    day.sorties += sorties
    totals.routes_used += int(day.stops + day.sorties > 0)
    totals.extra_sorties += max(0, day.sorties - batteries)


@kernel
def is_empty(s: State, route: int) -> bool:
    return s.plan.routes[route].stops + s.plan.routes[route].sorties == 0


@kernel
def settle(s: State) -> None:
    """Bring the clock up to date."""
    for at in range(s.stale.size):
        stop = s.stale.items[at]
        if s.stale.has[stop] and s.plan.nodes[stop].route != NONE:
            _time_stretch(s, stop)
        s.stale.has[stop] = False
    s.stale.size = 0


@kernel
def _time_stretch(s: State, stop: int) -> None:
    nodes = s.plan.nodes
    origin = nodes[stop].prev
    if origin == NONE:
        lengthen(s, nodes[stop].route, _time_stop(s, stop, 0.0))
        return
    while nodes[origin].passing:
        origin = nodes[origin].prev
    stop, clock, longer_s = origin, 0.0, 0.0
    while stop == origin or nodes[stop].passing:
        _take_off(s, stop, clock)
        stop = nodes[stop].next
        longer_s += _time_stop(s, stop, clock)
        clock += nodes[stop].span_s
    lengthen(s, nodes[stop].route, longer_s)
    if s.model.timed:
        _find_floats(s, origin, stop)


@kernel
def _take_off(s: State, stop: int, clock: float) -> None:
    sortie = s.plan.nodes[stop].launches
    while sortie != NONE:
        s.plan.sorties[sortie].takeoff_s = clock  # read only within this pass: no undo needed
        sortie = s.plan.sorties[sortie].next_launch


@kernel
def _time_stop(s: State, stop: int, left_previous_s: float) -> float:
    """Time one stop; return how much longer its span has become."""
    node, model = edit_node(s, stop), s.model
    s.stale.has[stop] = False
    leg_s = drive_s(s, node.prev, stop) if node.prev != NONE else 0.0
    span_s = leg_s + (model.truck_dwell_s if is_target(s, stop) else 0.0)
    node.room_s, node.wait_s, node.idle_s = NEVER, 0.0, 0.0
    if not is_idle(s, stop):
        span_s += model.setup_s
    if node.landings != NONE:
        span_s += _recover(s, stop, left_previous_s + leg_s, left_previous_s + span_s)
    if node.launches != NONE:
        span_s += _fly_loops(s, stop) + model.launch_s * (node.airborne - node.passing)
    longer_s, node.span_s = span_s - node.span_s, span_s
    return longer_s


@kernel
def _recover(s: State, stop: int, arrive_s: float, ready_s: float) -> float:
    """Land the drones bound for `stop`; return how long they hold the truck."""
    node, model = s.plan.nodes[stop], s.model
    landed, index = 0, node.landings
    while index != NONE:
        sortie = edit_sortie(s, index)
        flown_s, driven_s = flight_s(s, sortie.km, sortie.count), arrive_s - sortie.takeoff_s
        early_s = beyond(driven_s, flown_s) if model.paper else 0.0
        set_faults(s, sortie, beyond(max(flown_s, driven_s), model.endurance_s), early_s)
        _leave_room(s, sortie, max(0.0, model.endurance_s - driven_s))
        sortie.spare_s = ready_s - sortie.takeoff_s - flown_s
        node.wait_s = max(node.wait_s, -sortie.spare_s)
        landed, index = landed + 1, sortie.next_landing
    index = node.landings
    while index != NONE:
        s.plan.sorties[index].spare_s += node.wait_s
        index = s.plan.sorties[index].next_landing
    return node.wait_s + landed * model.recovery_s


@kernel
def _leave_room(s: State, sortie: Sortie, room_s: float) -> None:
    stop = sortie.land
    while stop != sortie.launch:
        node = s.plan.nodes[stop]
        node.room_s, stop = min(node.room_s, room_s), node.prev


@kernel
def _fly_loops(s: State, stop: int) -> float:
    """Give each loop to the drone that is free first; return how long they all take."""
    node, model, lanes_s = s.plan.nodes[stop], s.model, s.lanes_s
    aboard, lanes, longest_s = model.drones - node.passing, 0, 0.0
    index = node.launches
    while index != NONE:
        if s.plan.sorties[index].land == stop:
            sortie = edit_sortie(s, index)
            if lanes < aboard:
                sortie.lane, lanes_s[lanes] = lanes, 0.0
                lanes += 1
            else:
                sortie.lane = _least_busy(s, lanes)
            flown_s = flight_s(s, sortie.km, sortie.count)
            set_faults(s, sortie, beyond(flown_s, model.endurance_s), 0.0)
            lanes_s[sortie.lane] += model.launch_s + flown_s + model.recovery_s
            longest_s = max(longest_s, lanes_s[sortie.lane])
        index = s.plan.sorties[index].next_launch
    if lanes:
        node.idle_s = longest_s - (lanes_s[_least_busy(s, lanes)] if lanes == aboard else 0.0)
        index = node.launches
        while index != NONE:
            sortie = s.plan.sorties[index]
            if sortie.land == stop:
                sortie.spare_s = longest_s - lanes_s[sortie.lane]
            index = sortie.next_launch
    return longest_s


@kernel
def _least_busy(s: State, lanes: int) -> int:
    least = 0
    for lane in range(1, lanes):
        if s.lanes_s[lane] < s.lanes_s[least]:
            least = lane
    return least


@kernel
def _find_floats(s: State, origin: int, end: int) -> None:
    """Going backwards, how long each departure could slip: the critical path method."""
    nodes = s.plan.nodes
    nodes[end].float_s = 0.0
    stop = nodes[end].prev
    while stop != origin:
        node = nodes[stop]
        node.float_s = nodes[node.next].wait_s + nodes[node.next].float_s
        index = node.launches
        while index != NONE:
            sortie = s.plan.sorties[index]
            if sortie.land != stop:
                node.float_s = min(node.float_s, sortie.spare_s + nodes[sortie.land].float_s)
            index = sortie.next_launch
        stop = node.prev


@kernel
def delay_cost(s: State, route: int, delay_s: float) -> float:
    """What it costs to use a route, and to lengthen its day if `delay_s` is above zero."""
    opening = s.model.route_cost if is_empty(s, route) else 0.0
    if delay_s <= 0:
        return opening
    overtime_s = min(delay_s, s.plan.routes[route].duration_s + delay_s - s.model.shift_s)
    return opening + s.model.cost_s * delay_s + s.prices.overtime * beyond(overtime_s, 0.0)


@kernel
def battery_cost(s: State, route: int, own_route: int) -> float:
    """The price of one more sortie on a route. One that exists has a battery on `own_route`."""
    others = s.plan.routes[route].sorties - int(route == own_route)
    return s.prices.batteries * s.model.battery_s if others >= s.model.batteries else 0.0
