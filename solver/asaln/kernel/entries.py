"""The kernels that Python calls. Each takes an array of one `State`."""

from collections.abc import Sequence

from asaln.kernel import loop, start
from asaln.kernel.geometry import list_neighbours
from asaln.kernel.jit import entry
from asaln.kernel.journal import commit, copy_plan
from asaln.kernel.state import NEVER, State


@entry
def begin(states: Sequence[State], flown: int) -> int:
    """Build the start plan. It flies what saves money or, if not negative, `flown` stops."""
    s = states[0]
    for target in range(1, s.model.targets + 1 if s.model.neighbours else 0):
        list_neighbours(s, target)
    start.clear_plan(s)
    for route in range(s.model.trucks):
        start.drive_nearest(s, route)
    start.serve_leftovers(s)
    left = s.model.targets if flown < 0 else flown
    while s.model.drones and left:
        count = start.fly_savings(s, 0.0 if flown < 0 else -NEVER, left)
        if not count:
            break
        left -= count
    copy_plan(s, s.plan, s.best)
    return left


@entry
def advance(states: Sequence[State], steps: int, temperature: float, cooling: float) -> None:
    commit(states[0])
    loop.anneal(states[0], steps, temperature, cooling)
