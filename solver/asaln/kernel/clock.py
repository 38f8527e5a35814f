"""The clock of a plan without windows.

A stop that no drone flies past cuts the day in two: what follows does not depend on how it was
reached. So after a change only the stretch between two such stops is timed again.
"""

from asaln.kernel.geometry import drive_s, flight_s, is_idle
from asaln.kernel.jit import kernel
from asaln.kernel.journal import edit_node, edit_sortie
from asaln.kernel.ledger import beyond, least_busy, leave_room, lengthen, set_faults
from asaln.kernel.state import NEVER, NONE, State
from asaln.kernel.windows import time_from


@kernel
def settle(s: State) -> None:
    """Bring the clock up to date."""
    for at in range(s.stale.size):
        stop = s.stale.items[at]
        if s.stale.has[stop] and s.plan.nodes[stop].route != NONE:
            if s.model.windowed:
                time_from(s, stop)
            else:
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
    span_s = leg_s + model.visits[stop].truck_s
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
        flown_s, driven_s = flight_s(s, sortie.km, sortie.dwell_s), arrive_s - sortie.takeoff_s
        early_s = beyond(driven_s, flown_s) if model.paper else 0.0
        set_faults(s, sortie, beyond(max(flown_s, driven_s), model.endurance_s), early_s)
        leave_room(s, sortie, max(0.0, model.endurance_s - driven_s))
        sortie.spare_s = ready_s - sortie.takeoff_s - flown_s
        node.wait_s = max(node.wait_s, -sortie.spare_s)
        landed, index = landed + 1, sortie.next_landing
    index = node.landings
    while index != NONE:
        s.plan.sorties[index].spare_s += node.wait_s
        index = s.plan.sorties[index].next_landing
    return node.wait_s + landed * model.recovery_s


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
                sortie.lane = least_busy(s, lanes)
            flown_s = flight_s(s, sortie.km, sortie.dwell_s)
            set_faults(s, sortie, beyond(flown_s, model.endurance_s), 0.0)
            lanes_s[sortie.lane] += model.launch_s + flown_s + model.recovery_s
            longest_s = max(longest_s, lanes_s[sortie.lane])
        index = s.plan.sorties[index].next_launch
    if lanes:
        node.idle_s = longest_s - (lanes_s[least_busy(s, lanes)] if lanes == aboard else 0.0)
        index = node.launches
        while index != NONE:
            sortie = s.plan.sorties[index]
            if sortie.land == stop:
                sortie.spare_s = longest_s - lanes_s[sortie.lane]
            index = sortie.next_launch
    return longest_s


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
