"""One plan on many cores: each works on a few neighbouring routes, and sees no other target."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from asaln.chain import Chain
from asaln.decode import read_drafts
from asaln.search import Search
from asaln.solution import Route

_TARGETS = 100  # in a part, at least, if there are more parts than workers
_ROUTES = 2  # in a part, at least
_NEAR = 10  # neighbours of a target, which tell what routes are next to its own
_NO_PLAN = 2**60  # as the worth that a best plan leaves out


def count_parts(chain: Chain, batch: int) -> int:
    """Into how many the plan at hand is cut; 1 while it lacks a target that might be served."""
    totals = chain.state.plan.totals
    if totals.loose > chain.state.model.hopeless:
        return 1
    most = int(totals.routes_used) // _ROUTES
    batches = max(1, min(most, chain.targets // _TARGETS) // batch)
    return max(1, min(most, batch * batches))


class Parts:
    """Runs the chains of a search. A single one is run in parts, which are cut anew each time."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._parts: list[Chain] = []

    def advance(self, done: float, keep_best: bool) -> None:
        """With `keep_best`, each part gives back its best valid routes instead of its last."""
        search, whole = self._search, self._search.chains[0]
        count = count_parts(whole, search.effort.batch) if len(search.chains) == 1 else 1
        if count == 1:
            search.advance(search.chains, done)
        else:
            self._parts += [whole.fork(search.rng) for _ in range(count - len(self._parts))]
            parts, groups = self._parts[:count], _cut(whole, self._parts[:count], search.rng)
            search.advance(parts, done)
            _join(whole, parts, groups, keep_best)
        search.record()


def _cut(whole: Chain, parts: list[Chain], rng: np.random.Generator) -> list[list[int]]:
    """Give each part its routes, some of them empty; return their numbers in the whole."""
    model = whole.state.model
    routes = {draft.slot: draft.route for draft in read_drafts(model, whole.state.plan)}
    owners = np.full(whole.targets + 1, -1)
    for slot, route in routes.items():
        owners[[stop for stop in route.stops if 0 < stop <= whole.targets]] = slot
        owners[[target for sortie in route.sorties for target in sortie.targets]] = slot
    groups = _neighbouring(model, owners, len(parts), rng)
    empty = [slot for slot in range(model.routes) if slot not in routes]
    for at, slot in enumerate(rng.permutation(empty).tolist()):
        groups[at % len(groups)].append(slot)
    for part, slots in zip(parts, groups, strict=True):
        _confine(part.state, whole.state, slots, np.isin(owners, slots))
        part.restore({at: routes[slot] for at, slot in enumerate(slots) if slot in routes})
    return groups


def _neighbouring(
    model: Any, owners: NDArray[np.int_], count: int, rng: np.random.Generator
) -> list[list[int]]:
    """Groups of routes with about as many targets each, grown from routes chosen at random."""
    served = np.flatnonzero(owners >= 0)
    touch = np.zeros((model.routes + 1,) * 2)  # the last is for the unserved
    np.add.at(touch, (owners[served, None], owners[model.near[served, :_NEAR]]), 1)
    touch = np.sqrt(touch + touch.T + 0.1) * rng.uniform(0.3, 1, touch.shape)
    sizes = np.bincount(owners[served])
    left, groups = np.flatnonzero(sizes).tolist(), []
    for to_come in range(count, 0, -1):
        goal = sizes[left].sum() / to_come
        slots = [left.pop(rng.integers(len(left)))]
        while len(left) >= to_come:
            at = touch[np.ix_(slots, left)].sum(axis=0).argmax()
            if sizes[slots].sum() + sizes[left[at]] / 2 > goal:
                break
            slots.append(left.pop(at))
        groups.append(slots)
    return groups


def _confine(part: Any, whole: Any, slots: list[int], is_own: NDArray[np.bool_]) -> None:
    """Make a state's problem that of these routes and targets, under the whole's present terms."""
    model, own, first_base = part.model, np.flatnonzero(is_own), len(is_own)
    model.open["size"], model.open["items"][: len(own)] = len(own), own
    for name in ("may_drive", "may_fly"):
        model[name][:first_base] = whole.model[name][:first_base] * is_own
    model.routes, model.trips[: len(slots)] = len(slots), whole.model.trips[slots]
    bases = (2 * np.array(slots)[:, None] + (0, 1)).ravel()
    model.may_dock[first_base : first_base + len(bases)] = whole.model.may_dock[first_base + bases]
    model.hopeless, model.may_leave = 0, False
    model.endurance_s, model.shift_s = whole.model.endurance_s, whole.model.shift_s
    part.prices, part.temperature = whole.prices.item(), whole.temperature
    holds_all = whole.least_routes >= whole.plan.totals.routes_used
    part.least_routes = len(slots) if holds_all else 0
    part.best.totals.lost, part.best.totals.loose = _NO_PLAN, 0


def _join(whole: Chain, parts: list[Chain], groups: list[list[int]], keep_best: bool) -> None:
    routes: dict[int, Route] = {}
    for part, slots in zip(parts, groups, strict=True):
        state = part.state
        plan = state.best if keep_best and state.best.totals.lost < _NO_PLAN else state.plan
        routes |= {slots[draft.slot]: draft.route for draft in read_drafts(state.model, plan)}
    whole.restore(routes)
