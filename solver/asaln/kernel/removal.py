"""Destroy operators that move targets into the pool."""

from asaln.kernel.chance import below, uniform
from asaln.kernel.docking import try_dock
from asaln.kernel.geometry import drive_km, drive_s, flight_s, fly_km, hop_km, is_target
from asaln.kernel.jit import kernel
from asaln.kernel.journal import push
from asaln.kernel.sorties import close_if_empty, drop_flown
from asaln.kernel.state import NEVER, NONE, State
from asaln.kernel.stops import drop_stop


@kernel
def is_placed(s: State, target: int) -> bool:
    return s.plan.nodes[target].route != NONE or s.plan.nodes[target].sortie != NONE


@kernel
def any_target(s: State) -> int:
    return 1 + below(s, s.model.targets)


@kernel
def remove(s: State, target: int) -> None:
    index = s.plan.nodes[target].sortie
    if index != NONE:
        drop_flown(s, target)
        close_if_empty(s, index)
    else:
        drop_stop(s, target)
    push(s.pool, target)


@kernel
def remove_sortie(s: State, index: int) -> None:
    while s.plan.sorties[index].count:
        remove(s, s.plan.sorties[index].first)


@kernel
def remove_moving_docks(s: State, target: int) -> None:
    """As the paper does: a launch moves to the previous stop and a landing to the next."""
    node = s.plan.nodes[target]
    before, after, docked = node.prev, node.next, node.launches != NONE or node.landings != NONE
    remove(s, target)
    for at in range(s.edited_sorties.size if docked else 0):
        index = s.edited_sorties.items[at]
        sortie = s.plan.sorties[index]
        if sortie.count and not sortie.docked and target in (sortie.launch, sortie.land):
            starts, ends = sortie.launch == target, sortie.land == target
            launch, land = before if starts else sortie.launch, after if ends else sortie.land
            if not try_dock(s, index, launch, land, sortie.legs + 1):
                launch, land = after if starts else sortie.launch, before if ends else sortie.land
                try_dock(s, index, launch, land, sortie.legs)


@kernel
def _paper_count(s: State) -> int:
    """The paper leaves it open: from 1 to a fifth of the targets, that bound within 4 to 30."""
    placed = s.model.targets - s.plan.totals.loose
    return min(placed, 1 + below(s, max(4, min(30, s.model.targets // 5))))


@kernel
def remove_random(s: State) -> None:
    for _ in range(_paper_count(s)):
        target = any_target(s)
        while not is_placed(s, target):
            target = any_target(s)
        remove_moving_docks(s, target)


@kernel
def _saving(s: State, target: int) -> float:
    """The cost of the detour that visits `target`."""
    model, node = s.model, s.plan.nodes[target]
    a, b = node.prev, node.next
    if node.route != NONE:
        km = drive_km(s, a, target) + node.leg_km - drive_km(s, a, b)
        seconds = drive_s(s, a, target) + drive_s(s, target, b) - drive_s(s, a, b)
        return model.truck_cost_km * km + model.cost_s * (seconds + model.truck_dwell_s)
    sortie = s.plan.sorties[node.sortie]
    if sortie.count == 1:
        km = sortie.km
    elif a == NONE:
        km = hop_km(s, sortie.launch, target) + node.leg_km - hop_km(s, sortie.launch, b)
    elif b == NONE:
        km = fly_km(s, a, target) + hop_km(s, sortie.land, target) - hop_km(s, sortie.land, a)
    else:
        km = fly_km(s, a, target) + node.leg_km - fly_km(s, a, b)
    return model.drone_cost_km * km + model.cost_s * flight_s(s, km, 1)


@kernel
def remove_costliest(s: State) -> None:
    """Maximum-savings removal: the savings are worked out again after each target."""
    for _ in range(_paper_count(s)):
        costliest, most = NONE, -NEVER
        for target in range(1, s.model.targets + 1):
            saving = _saving(s, target) if is_placed(s, target) else -NEVER
            if saving > most:
                costliest, most = target, saving
        remove_moving_docks(s, costliest)


@kernel
def _remove_string(s: State, target: int, length: int, move_docks: bool) -> None:
    nodes = s.plan.nodes
    for _ in range(below(s, length)):
        if is_target(s, nodes[target].prev):
            target = nodes[target].prev
    while length and is_target(s, target):
        ahead = nodes[target].next
        if move_docks:
            remove_moving_docks(s, target)
        else:
            remove(s, target)
        target, length = ahead, length - 1


@kernel
def remove_strings_near(s: State, seed: int, count: int) -> None:
    """Remove `count` targets in short strings around `seed`, from routes and sorties alike."""
    goal, move_docks = s.pool.size + count, uniform(s) < s.tuning.x[7]
    longest = 1 + below(s, int(s.tuning.x[8]))
    for rank in range(-1, s.model.neighbours):
        if s.pool.size >= goal:
            break
        target = seed if rank < 0 else s.model.near[seed][rank]
        if is_placed(s, target):
            _remove_string(s, target, min(goal - s.pool.size, 1 + below(s, longest)), move_docks)


@kernel
def remove_strings(s: State) -> None:
    remove_strings_near(s, any_target(s), 1 + below(s, int(s.tuning.x[9])))


@kernel
def any_sortie(s: State) -> int:
    """A sortie in use, or NONE."""
    for _ in range(4 if s.plan.totals.sortie_slots else 0):
        index = below(s, s.plan.totals.sortie_slots)
        if s.plan.sorties[index].count:
            return index
    return NONE


@kernel
def remove_any_sortie(s: State) -> None:
    index = any_sortie(s)
    if index != NONE:
        seed = s.plan.sorties[index].first if uniform(s) < 0.5 else s.plan.sorties[index].last
        remove_sortie(s, index)
        remove_strings_near(s, seed, below(s, int(s.tuning.x[10])))


@kernel
def recall_unserved(s: State) -> None:
    """Give a target that was left out another chance, with room made around it."""
    start = below(s, s.model.targets)
    for offset in range(s.model.targets):
        target = 1 + (start + offset) % s.model.targets
        servable = s.model.may_drive[target] or s.model.may_fly[target]
        if servable and not is_placed(s, target) and not s.edited_nodes.has[target]:
            push(s.pool, target)
            if uniform(s) < 0.5:
                remove_strings_near(s, target, below(s, 6))
            return
