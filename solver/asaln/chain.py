"""One chain of the search: a kernel `State`, seen from Python."""

import copy
from typing import Any, Self

import numpy as np

from asaln.algorithms import Algorithm
from asaln.decode import read_routes
from asaln.encode import write_model
from asaln.errors import InputError
from asaln.kernel import entries
from asaln.kernel.records import layout
from asaln.kernel.state import State
from asaln.problem import Problem
from asaln.solution import Route

_STATE = layout(State)


class Chain:
    """Starts with the NNCS plan. Chains are independent, so each may run on its own thread."""

    def __init__(self, problem: Problem, algorithm: Algorithm) -> None:
        self._problem = problem  # the state points into its matrices
        self._adopt(np.zeros(1, _STATE))
        state = self.state
        write_model(state.model, problem)
        _write_algorithm(state, algorithm)
        model = state.model
        rate = model.cost_s + max(model.truck_cost_km / model.drive_time_s if problem.truck_s is None else model.truck_cost_km / 120, model.drone_cost_km / model.fly_s_km)
        state.prices = (rate * 1e12,) * 3
        share = algorithm.start_share
        flown = -1 if share is None else round(share * problem.size)
        if entries.begin(self._states, flown) and share is not None:
            raise InputError(f"The drones cannot fly {share:.0%} of the targets in the start plan.")
        if not algorithm.strict:
            state.prices = (rate,) * 3
        state.tuning["x"][38] = rate

    def _adopt(self, states: Any) -> None:
        self._states = states
        self.state: Any = states.view(np.recarray)[0]

    def fork(self, rng: np.random.Generator) -> Self:
        twin = copy.copy(self)
        twin._adopt(self._states.view(np.uint8).copy().view(_STATE))
        twin.state.random = rng.integers(2**63)
        return twin

    def advance(self, steps: int, temperature: float, cooling: float) -> None:
        entries.advance(self._states, steps, temperature, cooling)

    @property
    def best(self) -> tuple[int, float]:
        """The targets left out by the best valid plan, and its cost."""
        model, totals = self.state.model, self.state.best["totals"]
        cost = model.truck_cost_km * totals["truck_km"] + model.drone_cost_km * totals["drone_km"]
        return int(totals["loose"]), float(cost + model.cost_s * totals["duration_s"])

    def routes(self) -> list[Route]:
        return read_routes(self.state.model, self.state.best)


def _write_algorithm(state: Any, algorithm: Algorithm) -> None:
    for name in state.tuning.dtype.names:
        if name != "x":
            state.tuning[name] = getattr(algorithm, name)
    for key, value in algorithm.x.items():
        if key < 40:
            state.tuning["x"][key] = value
    for wheel, priors in ((state.destroyers, algorithm.destroyers), (state.repairers, algorithm.repairers)):
        for operator, prior in priors.items():
            wheel["prior"][operator] = prior
        wheel["weight"] = 1.0
        wheel["total"] = sum(priors.values())
