"""The smallest changes to a truck's route. Each keeps the totals true and marks the clock stale."""

from asaln.kernel.geometry import drive_km, is_halt, is_idle
from asaln.kernel.jit import kernel
from asaln.kernel.journal import edit_node, edit_timed, mark
from asaln.kernel.ledger import recount, set_late, set_loose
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
def add_stop(s: State, stop: int, after: int) -> None:
    """Put a loose target or a halt on a route."""
    node, behind = edit_node(s, stop), s.plan.nodes[after]
    node.route = behind.route
    node.airborne = node.passing = behind.airborne
    node.leg_km = node.span_s = node.wait_s = node.float_s = 0.0
    if s.model.windowed:
        edit_timed(s, stop)
        s.plan.times[stop].late_s = s.plan.times[stop].not_before_s = 0.0
    _join(s, stop, behind.next)
    _join(s, after, stop)
    recount(s, node.route, 1, s.model.visits[stop].batteries)
    set_loose(s, stop, -1)


@kernel
def drop_stop(s: State, stop: int) -> None:
    """Take a stop off its route; sorties that start or end there go adrift."""
    node = edit_node(s, stop)
    while node.launches != NONE:
        undock(s, node.launches)
    while node.landings != NONE:
        undock(s, node.landings)
    edit_node(s, node.next).span_s += node.span_s  # until it is timed again
    s.plan.totals.truck_km -= node.leg_km
    _join(s, node.prev, node.next)
    recount(s, node.route, -1, -s.model.visits[stop].batteries)
    node.route = NONE
    set_loose(s, stop, 1)
    if s.model.windowed:
        edit_timed(s, stop)
        set_late(s, stop, 0.0)


@kernel
def open_halt(s: State, site: int, after: int) -> int:
    """Stop at a launch site. Unless a sortie docks there, the step closes it again."""
    totals = s.plan.totals
    halt = totals.unused_halt
    if halt == NONE:
        halt = s.model.first_halt + totals.halt_slots
        totals.halt_slots += 1
    else:
        totals.unused_halt = s.plan.nodes[halt].next
    node = edit_node(s, halt)
    node.point, node.sortie, node.launches, node.landings = site, NONE, NONE, NONE
    add_stop(s, halt, after)
    return halt


@kernel
def free_halt(s: State, halt: int) -> None:
    """Let a halt that is off its route be used again."""
    edit_node(s, halt).next = s.plan.totals.unused_halt
    s.plan.totals.unused_halt = halt


@kernel
def close_idle_halts(s: State, but: int) -> None:
    for at in range(s.edited_nodes.size if s.model.has_sites else 0):
        halt = s.edited_nodes.items[at]
        if (
            is_halt(s, halt)
            and halt != but
            and s.plan.nodes[halt].route != NONE
            and is_idle(s, halt)
        ):
            drop_stop(s, halt)
            free_halt(s, halt)


@kernel
def set_site(s: State, halt: int, site: int) -> None:
    """Move a halt to another site. Its sorties are then to be measured again."""
    node = edit_node(s, halt)
    node.point = site
    _join(s, node.prev, halt)
    _join(s, halt, node.next)
