"""One destroy-and-repair step: the table from each operator's name to its code."""

from asaln.kernel import parking, removal, reorder, repair, roles
from asaln.kernel.chance import uniform
from asaln.kernel.jit import kernel
from asaln.kernel.ledger import objective
from asaln.kernel.placing import BY_ANY, BY_NEW_SORTIE, BY_TRUCK
from asaln.kernel.previous import count_changes
from asaln.kernel.state import NEVER, NONE, State
from asaln.kernel.stops import close_idle_halts
from asaln.operators import Destroy, Repair

_CARELESS_BLINK = 0.35
_MAKE_ROOM = 0.3  # of the steps, while any target is unserved


@kernel
def _destroy(s: State, operator: int) -> bool:
    """False if the operator found nothing to do."""
    if operator == Destroy.REVERSE:
        return reorder.reverse(s)
    if operator == Destroy.GRAFT:
        return reorder.graft(s)
    if operator == Destroy.HAND_OVER:
        return reorder.hand_over(s)
    if operator == Destroy.EXCHANGE:
        return roles.exchange(s)
    if operator == Destroy.LIFT:
        return roles.lift(s)
    if operator == Destroy.CAST_OFF:
        return roles.cast_off(s)
    if operator == Destroy.OPEN_SITE:
        return parking.open_site(s)
    if operator == Destroy.MOVE_END:
        return parking.move_end(s)
    if operator == Destroy.STRINGS:
        removal.remove_strings(s)
    elif operator == Destroy.RANDOM:
        removal.remove_random(s)
    elif operator == Destroy.COSTLIEST:
        removal.remove_costliest(s)
    return s.pool.size > 0


@kernel
def _repair(s: State, operator: int, limit: float) -> None:
    s.blink = _CARELESS_BLINK if operator == Repair.CARELESS else s.tuning.blink
    if operator == Repair.GREEDY:
        repair.insert_by_rank(s, False)
    elif operator == Repair.REGRET:
        repair.insert_by_rank(s, True)
    elif operator == Repair.TRUCK_FIRST:
        repair.insert_shuffled(s, BY_TRUCK, limit)
    elif operator == Repair.SORTIE_FIRST:
        repair.insert_shuffled(s, BY_NEW_SORTIE, limit)
    else:
        if operator == Repair.KEEP_DOCKS:
            repair.return_docks(s)
        repair.insert_shuffled(s, BY_ANY, limit)


@kernel
def propose(s: State, destroyer: int, repairer: int, limit: float) -> float:
    """Change the plan, uncommitted, and return its objective: NEVER if it cannot beat `limit`."""
    s.offered_halt, s.generosity = NONE, 1.0
    some_unserved = s.plan.totals.loose > s.model.hopeless
    if some_unserved and uniform(s) < _MAKE_ROOM:
        removal.make_room(s)
    elif not _destroy(s, destroyer):
        return NEVER
    elif some_unserved:
        removal.recall_unserved(s)
    if some_unserved and s.model.may_leave and s.pool.size:
        removal.recall_near(s, s.pool.items[0])
        s.generosity = 1 / (1 - uniform(s)) if s.haggles else 1.0
    repair.pool_lone_drifters(s)
    close_idle_halts(s, s.offered_halt)
    _repair(s, repairer, limit)
    if not repair.dock_all(s, limit):
        return NEVER
    if s.model.change_cost:
        count_changes(s)
    return objective(s)
