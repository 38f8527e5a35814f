"""Destroy operators that reorder whole strings, which one-by-one repair cannot rebuild.

Each then pools a few targets at the seam, and returns False if it found nothing to do.
"""

from asaln.kernel.chance import any_neighbour, any_target, below, uniform
from asaln.kernel.geometry import (
    drive_km,
    is_halt,
    is_placed,
    is_target,
    is_visit,
    start_of,
    stop_of,
    target_at,
)
from asaln.kernel.jit import kernel
from asaln.kernel.removal import loosen
from asaln.kernel.state import NONE, State
from asaln.kernel.strings import cut, paste, paste_cheapest, tidy

_TRIES = 10
_LONGEST_GRAFT = 12
_SHORT_REVERSAL = 50
_BY_HALT = 0.7
_NEAR_STOPS = 10


@kernel
def _any_visit(s: State, target: int) -> int:
    """The target or, more often, the halt that it is flown from."""
    if s.model.has_sites and is_halt(s, stop_of(s, target)) and uniform(s) < _BY_HALT:
        return stop_of(s, target)
    return target


@kernel
def _other_stop(s: State, target: int, halt: int) -> int:
    """The stop of one of a target's neighbours, other than `halt` if there is one."""
    passed, chosen = below(s, 1 + below(s, _NEAR_STOPS)), halt
    for rank in range(s.model.neighbours):
        stop = stop_of(s, s.model.near[target][rank])
        if stop != halt and stop != chosen and is_visit(s, stop):
            passed, chosen = passed - 1, stop
            if passed < 0:
                break
    return chosen


@kernel
def reverse(s: State) -> bool:
    """Make two neighbours adjacent: by a reversal, or by swapping two tails."""
    for _ in range(_TRIES):
        seed = any_target(s)
        a = _any_visit(s, seed)
        b = any_neighbour(s, a) if a == seed else _other_stop(s, seed, a)
        one, other = s.plan.nodes[a], s.plan.nodes[b]
        if a == b or a in (other.prev, other.next) or not (is_placed(s, a) and is_placed(s, b)):
            continue
        if one.route == other.route and one.sortie == other.sortie:
            if _reverse_between(s, a, b, seed):
                return True
        elif (one.route == NONE) == (other.route == NONE):
            _swap_tails(s, a, b)
            loosen(s, seed)
            return True
    return False


@kernel
def _reverse_between(s: State, a: int, b: int, seed: int) -> bool:
    nodes, onward = s.plan.nodes, uniform(s) < 0.5
    c, d = (nodes[a].next, nodes[b].next) if onward else (nodes[a].prev, nodes[b].prev)
    old_km = new_km = 0.0
    if nodes[a].route != NONE:
        old_km, new_km = (
            drive_km(s, a, c) + drive_km(s, b, d),
            drive_km(s, a, b) + drive_km(s, c, d),
        )
    if new_km > 1.4 * old_km:
        return False
    # A long reversal takes long, so it must stand a chance of being accepted as it is.
    promising = s.model.driving_cost_km * (new_km - old_km) <= s.temperature
    ahead = _steps_ahead(s, a, b, s.model.targets if promising else _SHORT_REVERSAL)
    if not ahead:
        return False
    if ahead < 0:
        a, b = b, a
    first, last = (nodes[a].next, b) if onward else (a, nodes[b].prev)
    sortie, after = nodes[a].sortie, nodes[first].prev
    cut(s, s.string, first, last)
    paste(s, s.string, True, sortie, after)
    tidy(s)
    loosen(s, c if is_target(s, c) else a if is_target(s, a) else seed)
    return True


@kernel
def _steps_ahead(s: State, a: int, b: int, most: int) -> int:
    """How many steps `b` is after `a`: negative if before, 0 if further than `most`."""
    nodes, after_a, after_b = s.plan.nodes, a, b
    for steps in range(1, most + 1):
        after_a = nodes[after_a].next if after_a != NONE else NONE
        after_b = nodes[after_b].next if after_b != NONE else NONE
        if after_a == b:
            return steps
        if after_b == a:
            return -steps
    return 0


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


@kernel
def graft(s: State) -> bool:
    """Move a string to its cheapest other place, on a route or a sortie."""
    nodes, first = s.plan.nodes, _any_visit(s, any_target(s))
    if not is_placed(s, first):
        return False
    after, last, may_fly = nodes[first].prev, first, s.model.drones > 0 and is_target(s, first)
    # A halt is worth moving alone; a lone target is left to the repairs.
    for _ in range(int(is_target(s, first)) + below(s, 1 + below(s, _LONGEST_GRAFT))):
        last = nodes[last].next if is_visit(s, nodes[last].next) else last
        may_fly = may_fly and is_target(s, last)
    ends = target_at(s, first), target_at(s, last)
    cut(s, s.string, first, last)
    paste_cheapest(s, s.string, may_fly, after, ends)
    tidy(s)
    loosen(s, after if is_target(s, after) else ends[0])
    return True


@kernel
def hand_over(s: State) -> bool:
    """Give the end of a route, or all of it, to another truck, to drive before its own."""
    seed, route = any_target(s), below(s, s.model.routes)
    stop = stop_of(s, seed)
    if not is_visit(s, stop) or s.plan.nodes[stop].route == route:
        return False
    first = _head(s, stop) if uniform(s) < 0.3 else stop
    cut(s, s.string, first, NONE)
    paste(s, s.string, False, NONE, start_of(s, route))
    tidy(s)
    loosen(s, first if is_target(s, first) else seed)
    return True
