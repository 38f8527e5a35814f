"""The smallest changes to a truck's route. Each keeps the totals true and marks the clock stale."""

from asaln.kernel.clock import lengthen
from asaln.kernel.geometry import drive_km
from asaln.kernel.jit import kernel
from asaln.kernel.journal import edit_node, mark
from asaln.kernel.sorties import undock
from asaln.kernel.state import NONE, State


@kernel
def _join(s: State, a: int, b: int) -> None:
    node, km = edit_node(s, a), drive_km(s, a, b)
    s.plan.totals.truck_km += km - node.leg_km
    node.next, node.leg_km = b, km
    edit_node(s, b).prev = a
    mark(s.stale, b)


@kernel
def add_stop(s: State, target: int, after: int) -> None:
    node, behind = edit_node(s, target), s.plan.nodes[after]
    node.route = behind.route
    node.airborne = node.passing = behind.airborne
    node.leg_km = node.span_s = node.wait_s = node.float_s = 0.0
    node.room_s = s.plan.nodes[behind.next].room_s
    _join(s, target, behind.next)
    _join(s, after, target)
    s.plan.totals.loose -= 1


@kernel
def drop_stop(s: State, stop: int) -> None:
    """Take a stop off its route; sorties that start or end there go adrift."""
    node = edit_node(s, stop)
    while node.launches != NONE:
        undock(s, node.launches)
    while node.landings != NONE:
        undock(s, node.landings)
    lengthen(s, node.route, -node.span_s)
    s.plan.totals.truck_km -= node.leg_km
    _join(s, node.prev, node.next)
    node.route = NONE
    s.plan.totals.loose += 1
