"""One chain of the search: a kernel `State`, seen from Python."""

import copy
import math
import mmap
import time
from threading import Event
from typing import Any, Self

import numpy as np

from asaln.algorithms import Algorithm
from asaln.decode import read_routes
from asaln.effort import Effort
from asaln.encode import limit_routes, write_algorithm, write_model
from asaln.errors import InputError
from asaln.kernel import entries
from asaln.kernel.records import layout
from asaln.kernel.state import NEVER, State
from asaln.limits import MAX_TARGETS
from asaln.problem import Problem
from asaln.solution import Route

_STATE = layout(State)
_SLICE_S = 0.02  # kernels cannot be interrupted, so each call is about this short
_SAVINGS_A_CALL = 200


class Chain:
    """Starts with the NNCS plan. `cost` and `unserved` describe the best valid plan it has met."""

    def __init__(
        self, problem: Problem, algorithm: Algorithm, effort: Effort, deadline: float = math.inf
    ) -> None:
        self._problem = problem  # the state points into its matrices
        self._adopt(_blank_state())
        self._steps_a_second = 1000.0
        self.targets, self.steps = problem.size, 0
        write_model(self._state.model, problem)
        write_algorithm(self._state, algorithm, effort.steps)
        self.neighbour_cost = entries.begin(self._states)
        self._fly_savings(algorithm.start_share, deadline)
        limit_routes(self._state)
        self._advance(0)

    def _adopt(self, states: Any) -> None:
        self._states = states
        self._state: Any = states.view(np.recarray)[0]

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
        nodes = self._state.model.first_halt + self._state.plan.totals.halt_slots
        _copy_used(self._states, twin._states, nodes)
        twin._states["random"] = rng.integers(2**63)
        return twin

    def follow(self, other: Self) -> None:
        """Go on from the best plan of `other`, but with this chain's own random numbers."""
        entries.follow(self._states, other._states)
        self._advance(0)

    def return_to_best(self) -> None:
        """Go back to the best plan, and for a while keep to valid ones."""
        self.follow(self)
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
        return taken

    def routes(self) -> list[Route]:
        return read_routes(self._state.model, self._state.best)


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
