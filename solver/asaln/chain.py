"""One chain of the search: a kernel `State`, seen from Python."""

import copy
import math
import mmap
import time
from collections.abc import Sequence
from threading import Event
from typing import Any, Self

import numpy as np

from asaln.algorithms import Algorithm
from asaln.decode import read_routes
from asaln.effort import Effort
from asaln.encode import limit_routes, write_algorithm, write_model
from asaln.errors import InputError
from asaln.fleet import with_closed_ends
from asaln.kernel import entries
from asaln.kernel.records import layout
from asaln.kernel.state import NEVER, UNIT, State
from asaln.limits import MAX_TARGETS
from asaln.previous import fitted, script, write_places
from asaln.problem import Problem
from asaln.solution import Route

_STATE = layout(State)
_SLICE_S = 0.02  # kernels cannot be interrupted, so each call is about this short
_SAVINGS_A_CALL = 200
_CHANGE = 0.013  # of the cost: what a plan must save to give every target new neighbours
_MENDING_STEPS = 100  # for each target


class Chain:
    """Starts with the NNCS plan. `cost`, `unserved` and `lost` describe its best valid plan."""

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm,
        effort: Effort,
        deadline: float = math.inf,
        previous: Sequence[Route] = (),
    ) -> None:
        self._problem, self._closed = problem, with_closed_ends(problem)  # the state points into it
        self._adopt(_blank_state())
        self._steps_a_second = 1000.0
        self.targets, self.steps = problem.size, 0
        write_model(self._state.model, self._closed)
        self._state.model.may_leave = effort.may_leave
        self._excused = int(self._state.model.hopeless) if effort.may_leave else math.inf
        self._haggles = False
        write_algorithm(self._state, algorithm, effort.steps)
        self.neighbour_cost = entries.begin(self._states)
        self._fly_savings(algorithm.start_share, deadline)
        self._advance(0)
        if previous:
            self._resume(previous)
        limit_routes(self._state)
        if previous:  # mend it in the cold, before the heat takes it apart
            first_prices = self._state.prices.item()
            self._raise_prices()
            steps = min(effort.steps / 10, _MENDING_STEPS * self.targets)
            self.run(0.0, until_steps=steps, deadline=deadline, stop=Event())
            self._state.prices, self.steps = first_prices, 0

    def _resume(self, previous: Sequence[Route]) -> None:
        model = self._state.model
        routes = fitted(model, self._closed, previous)
        write_places(model, routes)
        numbers: Any = np.fromiter(script(routes), np.int64)
        tuning = self._state.tuning
        redock, tuning.redock = tuning.redock, 0  # every sortie would count as changed
        entries.resume(self._states, numbers)
        tuning.redock = redock
        self._advance(0)
        model.change_cost = _CHANGE * self.cost / math.sqrt(2 * max(1, self.targets))
        self._advance(0)

    def _adopt(self, states: Any) -> None:
        self._states = states
        self._state: Any = states.view(np.recarray)[0]
        self._lost = states["best"]["totals"]["lost"]  # a view: looking it up is slow

    def _fly_savings(self, share: float | None, deadline: float) -> None:
        left = self.targets if share is None else round(share * self.targets)
        least_saving = 0.0 if share is None else -NEVER
        while flown := entries.improve_start(
            self._states, least_saving, min(left, _SAVINGS_A_CALL)
        ):
            left -= flown
            if time.perf_counter() > deadline:
                return
        if left and share is not None:
            raise InputError(f"The drones cannot fly {share:.0%} of the targets in the start plan.")

    def fork(self, rng: np.random.Generator) -> Self:
        """A copy that goes its own way from here."""
        twin = copy.copy(self)
        twin._adopt(_blank_state())
        halts = max(plan.totals.halt_slots for plan in (self._state.plan, self._state.best))
        _copy_used(self._states, twin._states, self._state.model.first_halt + halts)
        twin._states["random"] = rng.integers(2**63)
        return twin

    def follow(self, other: Self) -> None:
        """Go on from the best plan of `other`, but with this chain's own random numbers."""
        entries.follow(self._states, other._states)
        self._haggles = self._states["haggles"] = other._haggles  # since its prize comes along
        self._advance(0)

    def return_to_best(self) -> None:
        """Go back to the best plan, and for a while keep to valid ones."""
        self.follow(self)
        self._raise_prices()

    def haggle(self, allowed: bool) -> None:
        """Let the search trade targets for cost, if it has found no way to serve them all."""
        if (haggles := allowed and self.unserved > self._excused) != self._haggles:
            self._haggles = self._states["haggles"] = haggles
            self._states["prize"] = self._states["model"]["unserved_cost"]

    def _raise_prices(self) -> None:
        self._state.prices = tuple(1000 * price for price in self._state.prices.item())

    def run(self, temperature: float, *, until_steps: float, deadline: float, stop: Event) -> None:
        """Search until the chain has taken `until_steps` steps in all, or time is up."""
        self._states["temperature"] = temperature
        now = time.perf_counter()
        while self.steps + 1 <= until_steps and now < deadline and not stop.is_set():
            affordable = 1 + self._steps_a_second * min(_SLICE_S, deadline - now)
            taken = self._advance(int(min(until_steps - self.steps, affordable)))
            if not taken:  # out of patience
                break
            before, now = now, time.perf_counter()
            self._steps_a_second = min(taken / max(now - before, 1e-6), 8 * self._steps_a_second)

    def _advance(self, steps: int) -> int:
        taken, self.unserved, self.cost, self.sortie_size = entries.advance(self._states, steps)
        self.steps += taken
        self.lost = round(int(self._lost[0]) / UNIT, 4)
        return taken

    def routes(self) -> list[Route]:
        return read_routes(self._state.model, self._state.best, self._problem)


def _blank_state() -> Any:
    # A state has room for the largest problem. Mapped memory costs only where it is touched.
    return np.frombuffer(mmap.mmap(-1, _STATE.itemsize, access=mmap.ACCESS_COPY), _STATE)


def _copy_used(source: Any, copy: Any, nodes: int) -> None:
    """Copy a state, but for the ends of its arrays, which only larger problems reach."""
    for name in source.dtype.names:
        part = source[name]
        if part.ndim > 1:
            used = nodes if part.shape[1] > MAX_TARGETS and name != "may_dock" else None
            copy[name][:, :used] = part[:, :used]
        elif part.dtype.names:
            _copy_used(part, copy[name], nodes)
        else:
            copy[name] = part
