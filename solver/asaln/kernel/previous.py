"""Starting from an earlier plan, and counting the differences from it."""

from collections.abc import Sequence

from asaln.kernel.geometry import is_placed, is_target, point_of, start_of
from asaln.kernel.jit import kernel
from asaln.kernel.journal import commit, edit_node, push
from asaln.kernel.repair import dock_all
from asaln.kernel.sorties import add_flown, open_sortie
from asaln.kernel.start import clear_plan
from asaln.kernel.state import NEVER, NONE, State
from asaln.kernel.stops import add_stop, open_halt
from asaln.kernel.vacancy import try_dock


@kernel
def restore(s: State, script: Sequence[int]) -> None:
    """Replace the plan with one, valid or not, from `asaln.script`."""
    clear_plan(s)
    stops, at = s.string, 0
    while at < len(script):
        route, count, sorties = script[at], script[at + 1], script[at + 2]
        stops.size, at = 0, at + 3
        push(stops, start_of(s, route))
        for point in script[at : at + count]:
            after = stops.items[stops.size - 1]
            if point <= s.model.targets:
                add_stop(s, point, after)
            push(stops, point if point <= s.model.targets else open_halt(s, point, after))
        push(stops, start_of(s, route) + 1)
        at += count
        for _ in range(sorties):
            launch, count, adrift = stops.items[script[at]], script[at + 2], script[at + 1] == NONE
            land = launch if adrift else stops.items[script[at + 1]]
            index, at = open_sortie(s, launch, land), at + 3
            for target in script[at : at + count]:
                add_flown(s, target, index, s.plan.sorties[index].last)
            if not adrift:
                try_dock(s, index, launch, land, stops.size)
            at += count
    redock, s.tuning.redock = s.tuning.redock, 0.0  # every sortie would count as changed
    dock_all(s, NEVER)
    s.tuning.redock = redock
    commit(s)


@kernel
def _changes(s: State, target: int) -> int:
    node, was = s.plan.nodes[target], s.model.was[target]
    if not is_placed(s, target) or (node.sortie != NONE) != was.flown:
        return 3
    before, after, route = node.prev, node.next, node.route
    if was.flown:
        sortie = s.plan.sorties[node.sortie]
        route = sortie.route if before == NONE else was.route  # the others are not always edited
        before = sortie.launch if before == NONE else before
        after = sortie.land if after == NONE else after
    changes = int(point_of(s, before) != was.before) + int(point_of(s, after) != was.after)
    return changes + int(route != was.route)


@kernel
def count_changes(s: State) -> None:
    """Count again for the targets that this step has touched."""
    for at in range(s.edited_sorties.size):
        sortie = s.plan.sorties[s.edited_sorties.items[at]]
        if sortie.count:
            edit_node(s, sortie.first)
            edit_node(s, sortie.last)
    for at in range(s.edited_nodes.size):
        target = s.edited_nodes.items[at]
        if is_target(s, target):
            node, changes = s.plan.nodes[target], _changes(s, target)
            s.plan.totals.changes += changes - node.changes
            node.changes = changes


@kernel
def count_all_changes(s: State) -> None:
    for target in range(1, s.model.targets + 1):
        edit_node(s, target)
    count_changes(s)
