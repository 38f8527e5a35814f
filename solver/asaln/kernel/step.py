"""One destroy-and-repair step: the table from each operator's name to its code."""

from asaln.kernel import removal, repair, reshape
from asaln.kernel.clock import objective
from asaln.kernel.jit import kernel
from asaln.kernel.placing import BY_ANY, BY_NEW_SORTIE, BY_TRUCK
from asaln.kernel.state import NEVER, State
from asaln.operators import Destroy, Repair


@kernel
def _destroy(s: State, operator: int) -> bool:
    """False if the operator found nothing to do."""
    if operator == Destroy.STRINGS:
        removal.remove_strings(s)
    elif operator == Destroy.SORTIE:
        removal.remove_any_sortie(s)
    elif operator == Destroy.RANDOM:
        removal.remove_random(s)
    elif operator == Destroy.COSTLIEST:
        removal.remove_costliest(s)
    elif operator == Destroy.REVERSE:
        return reshape.reverse(s)
    elif operator == Destroy.GRAFT:
        return reshape.graft(s)
    elif operator == Destroy.LIFT:
        return reshape.lift(s)
    elif operator == Destroy.ROLES:
        return reshape.swap_roles(s)
    elif operator == Destroy.REDOCK:
        return reshape.cast_off(s)
    return s.pool.size > 0


@kernel
def _repair(s: State, operator: int) -> None:
    if operator == Repair.GREEDY or operator == Repair.REGRET:
        repair.insert_by_rank(s, operator == Repair.REGRET)
    else:
        ways = BY_TRUCK if operator == Repair.TRUCK_FIRST else BY_NEW_SORTIE if operator == Repair.SORTIE_FIRST else BY_ANY
        repair.insert_shuffled(s, ways)


@kernel
def propose(s: State, destroyer: int, repairer: int, limit: float) -> float:
    """Change the plan, uncommitted, and return its objective: NEVER if it cannot beat `limit`."""
    unserved = s.plan.totals.loose
    changed = _destroy(s, destroyer)
    if unserved:
        removal.recall_unserved(s)
    elif not changed:
        return NEVER
    repair.drop_small_drifters(s)
    _repair(s, repairer)
    return objective(s) if repair.dock_all(s, limit) else NEVER
