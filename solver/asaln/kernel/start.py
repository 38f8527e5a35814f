"""The paper's start, NNCS: a nearest-neighbour tour, then the greatest savings by drone."""

from asaln.kernel.clock import settle
from asaln.kernel.geometry import drive_km, drive_s, is_placed, start_of
from asaln.kernel.jit import kernel
from asaln.kernel.journal import commit, rollback
from asaln.kernel.ledger import is_valid, objective, set_loose
from asaln.kernel.placing import BY_ANY, BY_DRONE, BY_NEW_SORTIE, find_place, take_place
from asaln.kernel.state import NEVER, NONE, State
from asaln.kernel.stops import add_stop, close_idle_halts, drop_stop


@kernel
def clear_plan(s: State) -> None:
    plan = s.plan
    plan.totals = s.blank.totals
    for index in range(start_of(s, s.model.routes)):
        plan.nodes[index] = s.blank.node
        node = plan.nodes[index]
        node.next = node.prev = node.route = node.sortie = node.launches = node.landings = NONE
        if s.model.windowed:
            plan.times[index] = s.blank.times
            plan.times[index].slack_s = plan.times[index].leave_slack_s = NEVER
    for route in range(s.model.routes):
        start, end = plan.nodes[start_of(s, route)], plan.nodes[start_of(s, route) + 1]
        start.next, end.prev = start_of(s, route) + 1, start_of(s, route)
        start.route = end.route = route
        plan.routes[route].stops = plan.routes[route].sorties = 0
        start.point, end.point = s.model.trips[route].start, s.model.trips[route].end
        start.leg_km = drive_km(s, end.prev, start.next)
        end.span_s = plan.routes[route].duration_s = drive_s(s, end.prev, start.next)
        plan.times[start.next].ready_s = plan.times[start.next].depart_s = end.span_s
    for at in range(s.model.open.size):
        set_loose(s, s.model.open.items[at], 1)
    plan.totals.unused_sortie = NONE
    plan.totals.unused_halt = s.offered_halt = NONE


@kernel
def drive_nearest(s: State, route: int) -> None:
    """Send a truck to the nearest loose target again and again, while its shift allows."""
    model, here, clock = s.model, start_of(s, route), 0.0
    while True:
        nearest, least_km = NONE, NEVER
        for target in range(1, model.targets + 1):
            km = drive_km(s, here, target)
            if km < least_km and model.may_drive[target] and not is_placed(s, target):
                away_s = drive_s(s, here, target) + model.visits[target].truck_s
                if clock + (away_s + drive_s(s, target, start_of(s, route) + 1)) <= model.shift_s:
                    nearest, least_km = target, km
        if nearest == NONE:
            break
        clock += drive_s(s, here, nearest) + model.visits[nearest].truck_s
        add_stop(s, nearest, here)
        here = nearest
    settle(s)
    commit(s)


@kernel
def _try_place(s: State, target: int, ways: int) -> bool:
    find_place(s, target, ways)
    placed = take_place(s, target)
    close_idle_halts(s, NONE)
    settle(s)
    return placed and is_valid(s)


@kernel
def serve_leftovers(s: State) -> None:
    """Place the targets that the tours left out, wherever the plan stays valid.

    With launch sites each is followed by its nearest neighbour, so that routes fill up in turn.
    """
    for first in range(1, s.model.targets + 1):
        target = first
        while target != NONE and not is_placed(s, target) and _serve(s, target):
            target = _nearest_loose(s, target) if s.model.has_sites else NONE


@kernel
def _serve(s: State, target: int) -> bool:
    for ways in (BY_ANY, BY_NEW_SORTIE):
        if _try_place(s, target, ways):
            commit(s)
            return True
        rollback(s)
    return False


@kernel
def _nearest_loose(s: State, target: int) -> int:
    for rank in range(s.model.neighbours):
        other = s.model.near[target][rank]
        if s.model.may_fly[other] and not is_placed(s, other):
            return other
    return NONE


@kernel
def _fly_instead(s: State, target: int) -> float:
    """Move a stop onto a drone, uncommitted; return the saving, or -NEVER if it cannot be done."""
    node, before = s.plan.nodes[target], objective(s)
    if node.route == NONE or not s.model.may_fly[target]:
        return -NEVER
    if node.launches != NONE or node.landings != NONE:
        return -NEVER
    drop_stop(s, target)
    settle(s)
    return before - objective(s) if _try_place(s, target, BY_DRONE) else -NEVER


@kernel
def _note_saving(s: State, target: int) -> None:
    s.scratch[target] = _fly_instead(s, target)
    rollback(s)


@kernel
def fly_savings(s: State, least_saving: float, most: int) -> int:
    """Fly up to `most` stops, the greatest saving first; return how many.

    After each, only the savings of its neighbours and of the next in line are worked out again.
    """
    savings, flown = s.scratch, 0
    for target in range(1, s.model.targets + 1):
        _note_saving(s, target)
    while flown < most:
        top = 1
        for target in range(2, s.model.targets + 1):
            if savings[target] > savings[top]:
                top = target
        promised = savings[top]
        if promised <= least_saving:
            break
        savings[top] = _fly_instead(s, top)
        if savings[top] < promised - 1e-9 * abs(promised) or savings[top] <= least_saving:
            rollback(s)
            continue
        commit(s)
        savings[top], flown = -NEVER, flown + 1
        for rank in range(min(s.model.neighbours, max(12, 20_000 // s.model.targets))):
            _note_saving(s, s.model.near[top][rank])
    return flown
