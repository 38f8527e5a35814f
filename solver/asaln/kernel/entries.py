"""The kernels that Python calls. Each takes an array of one `State`."""

from collections.abc import Sequence

from asaln.kernel import loop, previous, start
from asaln.kernel.jit import entry
from asaln.kernel.journal import commit, copy_plan
from asaln.kernel.ledger import cost
from asaln.kernel.neighbours import list_neighbours
from asaln.kernel.prices import reset_prices
from asaln.kernel.state import State


@entry
def begin(states: Sequence[State]) -> float:
    """Build the nearest-neighbour tours; return what a typical drive between neighbours costs."""
    s = states[0]
    start.clear_plan(s)
    commit(s)
    neighbour_cost = list_neighbours(s)
    for route in range(0 if s.model.windowed else s.model.routes):  # blind to windows
        if not (route and s.model.alike) or s.plan.routes[route - 1].stops:
            start.drive_nearest(s, route)
    return neighbour_cost


@entry
def improve_start(states: Sequence[State], least_saving: float, most: int) -> int:
    """Serve what the tours left out, and fly up to `most` of their stops; return how many."""
    s = states[0]
    reset_prices(s, True)
    start.serve_leftovers(s)
    flown = start.fly_savings(s, least_saving, most) if s.model.drones else 0
    reset_prices(s, s.tuning.strict)
    copy_plan(s, s.plan, s.best)
    return flown


@entry
def resume(states: Sequence[State], script: Sequence[int]) -> None:
    """Go on from the previous plan. The start plan stays the best until that is valid."""
    s = states[0]
    previous.count_all_changes(s)
    copy_plan(s, s.plan, s.best)
    commit(s)
    start.clear_plan(s)
    previous.restore(s, script)
    commit(s)
    reset_prices(s, True)
    start.serve_leftovers(s)
    reset_prices(s, s.tuning.strict)
    previous.count_all_changes(s)
    commit(s)
    loop.keep_if_best(s)


@entry
def advance(states: Sequence[State], steps: int) -> tuple[int, int, float, float]:
    """Search on; return the steps taken, and the best plan's unserved, cost and sortie size."""
    s = states[0]
    before = s.steps
    loop.anneal(s, steps)
    flown = sorties = 0
    for index in range(s.best.totals.sortie_slots):
        flown += s.best.sorties[index].count
        sorties += s.best.sorties[index].count > 0
    return s.steps - before, s.best.totals.loose, cost(s, s.best.totals), flown / max(1, sorties)


@entry
def follow(states: Sequence[State], leaders: Sequence[State]) -> None:
    """Go on from the best plan of a chain, which may be this one, and with its prices."""
    s, leader = states[0], leaders[0]
    copy_plan(s, leader.best, s.plan)
    copy_plan(s, leader.best, s.best)
    prices = s.prices
    prices.excess, prices.early = leader.prices.excess, leader.prices.early
    prices.overtime, prices.batteries = leader.prices.overtime, leader.prices.batteries
    prices.late, s.prize = leader.prices.late, leader.prize
