"""Repair operators: they put the pool back, then find every sortie a dock."""

from asaln.kernel.chance import below, shuffle, uniform
from asaln.kernel.clock import cost, settle
from asaln.kernel.docking import redock, try_dock
from asaln.kernel.jit import kernel
from asaln.kernel.placing import BY_ANY, BY_NEW_SORTIE, BY_TRUCK, find_place, take_place
from asaln.kernel.removal import remove_sortie
from asaln.kernel.state import NEVER, NONE, Stack, State


@kernel
def _pop(pool: Stack, at: int) -> int:
    target = pool.items[at]
    pool.size -= 1
    pool.items[at] = pool.items[pool.size]
    return target


@kernel
def insert_next(s: State, count: int, ways: int) -> None:
    """Give the last `count` targets of the pool their cheapest places, by `ways` if they can."""
    for _ in range(min(count, s.pool.size)):
        target = _pop(s.pool, s.pool.size - 1)
        find_place(s, target, ways)
        if not take_place(s, target) and ways != BY_ANY:
            find_place(s, target, BY_ANY)
            take_place(s, target)


@kernel
def insert_by_rank(s: State, regret: bool) -> None:
    """The paper's repairs: next goes the target with the cheapest place, or the greatest regret.

    Regret is the cost of a target's second-best place less that of its best (equation 20).
    """
    while s.pool.size:
        chosen, highest = 0, -2 * NEVER
        for at in range(s.pool.size):
            find_place(s, s.pool.items[at], BY_ANY)
            rank = (s.place.second_cost if regret else 0.0) - s.place.cost
            if rank > highest:
                chosen, highest = at, rank
        target = _pop(s.pool, chosen)
        find_place(s, target, BY_ANY)
        take_place(s, target)


@kernel
def insert_shuffled(s: State, first_ways: int) -> None:
    """In random order; the first few may be forced onto the truck or a new sortie."""
    shuffle(s, s.pool)
    if first_ways == BY_TRUCK:
        insert_next(s, 1 + below(s, int(s.tuning.x[11] * s.pool.size + 1)), first_ways)
    elif first_ways == BY_NEW_SORTIE:
        insert_next(s, 1, first_ways)
    insert_next(s, s.pool.size, BY_ANY)


@kernel
def drop_small_drifters(s: State) -> None:
    for at in range(s.edited_sorties.size):
        index = s.edited_sorties.items[at]
        sortie = s.plan.sorties[index]
        if not sortie.docked and sortie.count <= s.tuning.x[12]:
            remove_sortie(s, index)


@kernel
def _has_changed(s: State, index: int) -> bool:
    now, before = s.plan.sorties[index], s.saved.sorties[index]
    return abs(now.km - before.km) > 1e-9 * now.km or now.early_s > before.early_s


@kernel
def dock_all(s: State, limit: float) -> bool:
    """Dock the sorties adrift, and those that changed anew; False if the step is hopeless."""
    if cost(s, s.plan.totals) > limit + s.tuning.x[13] * s.tuning.x[39]:
        return False
    settle(s)
    at = 0
    while at < s.edited_sorties.size:
        index = s.edited_sorties.items[at]
        sortie = s.plan.sorties[index]
        at += 1
        if not sortie.count:
            continue
        wanted = s.tuning.redock and _has_changed(s, index) and sortie.count > s.tuning.x[14]
        if (wanted or not sortie.docked) and not redock(s, index):
            remove_sortie(s, index)
    insert_next(s, s.pool.size, BY_TRUCK)
    settle(s)
    return True
