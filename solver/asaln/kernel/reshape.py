"""Destroy operators that move whole strings of targets, which one-by-one repair cannot rebuild."""

from asaln.kernel.chance import below, uniform
from asaln.kernel.docking import try_dock
from asaln.kernel.geometry import drive_km, fly_km, hop_km, is_target, start_of
from asaln.kernel.jit import kernel
from asaln.kernel.journal import push
from asaln.kernel.removal import any_sortie, any_target, is_placed, remove_sortie, remove_strings_near
from asaln.kernel.sorties import add_flown, close_if_empty, drop_flown, flip, open_sortie, undock
from asaln.kernel.state import NEVER, NONE, Stack, State
from asaln.kernel.stops import add_stop, drop_stop


@kernel
def cut(s: State, string: Stack, first: int, last: int) -> None:
    """Take the targets from `first` to `last`, or to the end of their chain, into `string`."""
    string.size, target = 0, first
    while is_target(s, target):
        ahead = s.plan.nodes[target].next
        if s.plan.nodes[target].sortie == NONE:
            drop_stop(s, target)
        else:
            drop_flown(s, target)
        push(string, target)
        target = NONE if target == last else ahead


@kernel
def paste(s: State, string: Stack, backwards: bool, sortie: int, after: int) -> None:
    """Put `string` on a route (`sortie` is NONE) or a sortie; what may not go there is pooled."""
    model = s.model
    for at in range(string.size):
        target = string.items[string.size - 1 - at if backwards else at]
        if sortie == NONE and model.may_drive[target]:
            add_stop(s, target, after)
        elif sortie != NONE and model.may_fly[target] and s.plan.sorties[sortie].count < model.sortie_targets:
            add_flown(s, target, sortie, after)
        else:
            push(s.pool, target)
            continue
        after = target


@kernel
def tidy(s: State) -> None:
    """Close emptied sorties, and dock again those whose stops moved together."""
    for at in range(s.edited_sorties.size):
        index = s.edited_sorties.items[at]
        sortie = s.plan.sorties[index]
        close_if_empty(s, index)
        if sortie.count and not sortie.docked:
            launch, land = sortie.launch, sortie.land
            if not try_dock(s, index, launch, land, sortie.legs):
                flip(s, index)
                if not try_dock(s, index, land, launch, sortie.legs):
                    flip(s, index)


@kernel
def any_neighbour(s: State, target: int) -> int:
    """Mostly one of the closest."""
    return s.model.near[target][below(s, 1 + below(s, min(s.model.neighbours, int(s.tuning.x[15]))))]


@kernel
def _precedes(s: State, a: int, b: int) -> bool:
    """Whether `a` comes before `b` on their chain, walking from both to stop soon."""
    nodes, from_a, from_b = s.plan.nodes, a, b
    while True:
        from_a, from_b = nodes[from_a].next, nodes[from_b].next
        if from_a == b or from_b == NONE:
            return True
        if from_b == a or from_a == NONE:
            return False


@kernel
def reverse(s: State) -> bool:
    """Make two neighbours adjacent: by a reversal on one chain, or by swapping two chains' tails."""
    nodes = s.plan.nodes
    for _ in range(int(s.tuning.x[16])):
        a = any_target(s)
        b = any_neighbour(s, a)
        if not (is_placed(s, a) and is_placed(s, b)) or b in (nodes[a].next, nodes[a].prev):
            continue
        if (nodes[a].route == NONE) != (nodes[b].route == NONE):
            continue
        if nodes[a].route != nodes[b].route or nodes[a].sortie != nodes[b].sortie:
            _swap_tails(s, a, b)
            return True
        onward = uniform(s) < 0.5
        c, d = (nodes[a].next, nodes[b].next) if onward else (nodes[a].prev, nodes[b].prev)
        if nodes[a].route != NONE:
            added = drive_km(s, a, b) + drive_km(s, c, d)
            if added > s.tuning.x[17] * (drive_km(s, a, c) + drive_km(s, b, d)):
                continue
        if not _precedes(s, a, b):
            a, b = b, a
        first, last = (nodes[a].next, b) if onward else (a, nodes[b].prev)
        sortie, after = nodes[a].sortie, nodes[first].prev
        cut(s, s.string, first, last)
        paste(s, s.string, True, sortie, after)
        tidy(s)
        remove_strings_near(s, c if is_target(s, c) else a, below(s, int(s.tuning.x[18])))
        return True
    return False


@kernel
def _head(s: State, target: int) -> int:
    node = s.plan.nodes[target]
    if node.route == NONE:
        return s.plan.sorties[node.sortie].first
    return s.plan.nodes[start_of(s, node.route)].next


@kernel
def _swap_tails(s: State, a: int, b: int) -> None:
    nodes = s.plan.nodes
    sortie_a, sortie_b, backwards = nodes[a].sortie, nodes[b].sortie, uniform(s) < 0.5
    first = _head(s, b) if backwards else b
    after = nodes[first].prev
    cut(s, s.string, nodes[a].next, NONE)
    cut(s, s.other_string, first, b if backwards else NONE)
    paste(s, s.other_string, backwards, sortie_a, a)
    paste(s, s.string, backwards, sortie_b, after)
    tidy(s)
    remove_strings_near(s, a, below(s, int(s.tuning.x[18])))


@kernel
def _string_km(s: State, string: Stack, flown: bool, backwards: bool) -> float:
    km = 0.0
    for at in range(1, string.size):
        a, b = string.items[at - 1], string.items[at]
        km += fly_km(s, a, b) if flown else drive_km(s, b, a) if backwards else drive_km(s, a, b)
    return km


@kernel
def _link_km(s: State, sortie: int, after: int, a: int, b: int) -> float:
    """What the links to a string from `a` to `b` add to a chain, after node `after`."""
    if sortie == NONE:
        node = s.plan.nodes[after]
        return drive_km(s, after, a) + drive_km(s, b, node.next) - node.leg_km
    host = s.plan.sorties[sortie]
    if after == NONE:
        return hop_km(s, host.launch, a) + fly_km(s, b, host.first) - hop_km(s, host.launch, host.first)
    node = s.plan.nodes[after]
    if node.next == NONE:
        return fly_km(s, after, a) + hop_km(s, host.land, b) - hop_km(s, host.land, after)
    return fly_km(s, after, a) + fly_km(s, b, node.next) - node.leg_km


@kernel
def paste_cheapest(s: State, string: Stack, drive_only: bool, not_after: int) -> None:
    """Put `string` whole beside a neighbour of one of its ends, by distance and range alone."""
    model, nodes = s.model, s.plan.nodes
    first, last = string.items[0], string.items[string.size - 1]
    flown_km = _string_km(s, string, True, False) if model.drones else 0.0
    ahead_km, back_km = _string_km(s, string, False, False), _string_km(s, string, False, True)
    truck_rate = model.truck_cost_km + model.cost_s * model.drive_time_s
    least, best_sortie, best_after, best_backwards = NEVER, NONE, start_of(s, 0), False
    for end in range(2):
        tries = 6
        for rank in range(model.neighbours):
            other = model.near[last if end else first][rank]
            sortie = nodes[other].sortie
            if not is_placed(s, other) or (drive_only and sortie != NONE):
                continue
            if sortie != NONE and s.plan.sorties[sortie].count + string.size > model.sortie_targets:
                continue
            for side in range(2):
                after, backwards = nodes[other].prev if side else other, side != end
                km = _link_km(s, sortie, after, last if backwards else first, first if backwards else last)
                if sortie == NONE:
                    cost = truck_rate * (km + (back_km if backwards else ahead_km))
                else:
                    km += flown_km
                    over_s = (km + s.plan.sorties[sortie].km) * model.fly_s_km - model.endurance_s
                    cost = (model.drone_cost_km + model.cost_s * model.fly_s_km) * km + s.prices.excess * max(0.0, over_s)
                if cost < least and (after != not_after or after == NONE):
                    least, best_sortie, best_after, best_backwards = cost, sortie, after, backwards
            tries -= 1
            if not tries:
                break
    paste(s, string, best_backwards, best_sortie, best_after)


@kernel
def _walk(s: State, target: int, steps: int) -> int:
    while steps and is_target(s, s.plan.nodes[target].next):
        target, steps = s.plan.nodes[target].next, steps - 1
    return target


@kernel
def graft(s: State) -> bool:
    """Move a string to its cheapest other place."""
    first = any_target(s)
    if not is_placed(s, first):
        return False
    last = _walk(s, first, 1 + below(s, 1 + below(s, int(s.tuning.x[19]))))
    after, index = s.plan.nodes[first].prev, s.plan.nodes[first].sortie
    cut(s, s.string, first, last)
    paste_cheapest(s, s.string, False, after)
    tidy(s)
    remove_strings_near(s, after if is_target(s, after) else first, below(s, int(s.tuning.x[18])))
    return True


@kernel
def swap_roles(s: State) -> bool:
    """The truck drives a sortie's targets, and the drone flies the stretch beneath it."""
    index = any_sortie(s)
    if index == NONE or s.plan.sorties[index].legs < 2:
        return False
    sortie, nodes = s.plan.sorties[index], s.plan.nodes
    cut(s, s.string, sortie.first, NONE)
    cut(s, s.other_string, nodes[sortie.launch].next, nodes[sortie.land].prev)
    paste(s, s.string, False, NONE, sortie.launch)
    paste(s, s.other_string, False, index, NONE)
    tidy(s)
    remove_strings_near(s, s.string.items[0], below(s, int(s.tuning.x[18])))
    return True


@kernel
def lift(s: State) -> bool:
    """Fly the stretch from a random stop that saves most; if batteries are out, ground a sortie."""
    model, nodes = s.model, s.plan.nodes
    first, last, most = NONE, NONE, 0.0
    for _ in range(int(s.tuning.x[20])):
        target = start = any_target(s)
        if nodes[start].route == NONE:
            continue
        before = nodes[start].prev
        driven_km, flown_km, count = nodes[before].leg_km, hop_km(s, before, start), 1
        while is_target(s, target) and model.may_fly[target] and count <= min(model.sortie_targets, 60):
            after = nodes[target].next
            driven_km += nodes[target].leg_km
            km = flown_km + hop_km(s, after, target)
            if flown_km * model.fly_s_km > model.endurance_s:
                break
            saving = (model.truck_cost_km + model.cost_s * model.drive_time_s) * (driven_km - drive_km(s, before, after)) - model.drone_cost_km * km
            saving -= s.prices.excess * s.tuning.x[21] * max(0.0, km * model.fly_s_km - model.endurance_s)
            if saving > most:
                first, last, most = start, target, saving
            if is_target(s, after):
                flown_km += fly_km(s, target, after)
            target, count = after, count + 1
    if first == NONE:
        return False
    before, after, route = nodes[first].prev, nodes[last].next, nodes[first].route
    grounded = NONE
    if s.plan.routes[route].sorties >= model.batteries:
        grounded = any_sortie(s)
        if grounded == NONE or s.plan.sorties[grounded].route != route:
            return False
    cut(s, s.string, first, last)
    if grounded != NONE:
        if uniform(s) < s.tuning.x[22]:
            cut(s, s.other_string, s.plan.sorties[grounded].first, NONE)
            close_if_empty(s, grounded)
            paste_cheapest(s, s.other_string, True, NONE)
        else:
            remove_sortie(s, grounded)
    paste(s, s.string, False, open_sortie(s, before, after), NONE)
    tidy(s)
    remove_strings_near(s, first if uniform(s) < 0.5 else last, below(s, int(s.tuning.x[23])))
    return True


@kernel
def cast_off(s: State) -> bool:
    """Set a sortie adrift, so that it is docked anew."""
    index = any_sortie(s)
    if index != NONE:
        undock(s, index)
    return index != NONE
