"""The undo log: a step saves each record before its first change, and only those go back."""

from asaln.kernel.jit import kernel
from asaln.kernel.state import Marks, Node, Plan, Route, Sortie, Stack, State


@kernel
def push(stack: Stack, item: int) -> None:
    stack.items[stack.size] = item
    stack.size += 1


@kernel
def mark(marks: Marks, item: int) -> bool:
    """Add `item`; return whether it is new."""
    if marks.has[item]:
        return False
    marks.has[item] = True
    marks.items[marks.size] = item
    marks.size += 1
    return True


@kernel
def _clear(marks: Marks) -> None:
    for at in range(marks.size):
        marks.has[marks.items[at]] = False
    marks.size = 0


@kernel
def edit_node(s: State, node: int) -> Node:
    if mark(s.edited_nodes, node):
        s.saved.nodes[node] = s.plan.nodes[node]
    return s.plan.nodes[node]


@kernel
def edit_timed(s: State, node: int) -> Node:
    """Edit a node and its `Times`."""
    if mark(s.edited_times, node):
        s.saved.times[node] = s.plan.times[node]
    return edit_node(s, node)


@kernel
def edit_sortie(s: State, sortie: int) -> Sortie:
    if mark(s.edited_sorties, sortie):
        s.saved.sorties[sortie] = s.plan.sorties[sortie]
    return s.plan.sorties[sortie]


@kernel
def edit_route(s: State, route: int) -> Route:
    if mark(s.edited_routes, route):
        s.saved.routes[route] = s.plan.routes[route]
    return s.plan.routes[route]


@kernel
def commit(s: State) -> None:
    """Keep the changes; the plan as it stands is what the next `rollback` returns to."""
    _clear(s.edited_nodes)
    _clear(s.edited_times)
    _clear(s.edited_sorties)
    _clear(s.edited_routes)
    _clear(s.stale)
    s.pool.size = 0
    s.saved.totals = s.plan.totals


@kernel
def rollback(s: State) -> None:
    for at in range(s.edited_nodes.size):
        node = s.edited_nodes.items[at]
        s.plan.nodes[node] = s.saved.nodes[node]
    for at in range(s.edited_times.size):
        node = s.edited_times.items[at]
        s.plan.times[node] = s.saved.times[node]
    for at in range(s.edited_sorties.size):
        sortie = s.edited_sorties.items[at]
        s.plan.sorties[sortie] = s.saved.sorties[sortie]
    for at in range(s.edited_routes.size):
        route = s.edited_routes.items[at]
        s.plan.routes[route] = s.saved.routes[route]
    s.plan.totals = s.saved.totals
    commit(s)


@kernel
def _copy_node(s: State, source: Plan, copy: Plan, node: int) -> None:
    copy.nodes[node] = source.nodes[node]
    if s.model.windowed:
        copy.times[node] = source.times[node]


@kernel
def copy_plan(s: State, source: Plan, copy: Plan) -> None:
    copy.totals = source.totals
    for route in range(s.model.routes):
        copy.routes[route] = source.routes[route]
    for at in range(s.model.open.size):
        _copy_node(s, source, copy, s.model.open.items[at])
    for base in range(s.model.targets + 1, s.model.targets + 1 + 2 * s.model.routes):
        _copy_node(s, source, copy, base)
    for halt in range(s.model.first_halt, s.model.first_halt + source.totals.halt_slots):
        _copy_node(s, source, copy, halt)
    for sortie in range(source.totals.sortie_slots):
        copy.sorties[sortie] = source.sorties[sortie]
