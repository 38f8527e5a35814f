"""Decide how many routes there are, and which stops each has.

Where drones fly from stop to stop, a step can seldom move a stretch to another route: it tears the
sorties overhead, and one step cannot mend them. So that choice is made on the outline, as a problem
for trucks alone, in which a stop takes time and batteries.
"""

import math
from threading import Event
from typing import Any

import numpy as np

from asaln.algorithms import ALGORITHMS
from asaln.chain import Chain
from asaln.decode import read_drafts
from asaln.effort import Effort
from asaln.large.outline import Outline
from asaln.limits import MAX_TRUCKS
from asaln.problem import Problem, drive_s
from asaln.settings import Settings
from asaln.solution import Route

_MOST_STOPS = 2000  # the outline needs matrices of its own
_SPARE_ROUTES = 2
_SPARE_BATTERIES = 1.1  # hot sorties are too long, and will need more
_TEAR = 0.4  # of the cost of a target, for each drone over a new leg
_STRICTER = 2  # than the chain's prices, which go on rising
_MOST_STEPS = 400  # for each stop
_TEMPERATURES = (*np.geomspace(1, 0.1, 9).tolist(), 0.0)  # times the cost of a short drive


def hold_routes(chain: Chain, wanted: bool) -> None:
    """Keep steps from closing a route whose batteries are needed: they seldom open one again."""
    state = chain.state
    sorties = state.plan.routes["sorties"][: state.model.routes].sum() if wanted else 0
    needed = math.ceil(_SPARE_BATTERIES * sorties / max(1, state.model.batteries))
    state.least_routes = min(needed, state.plan.totals.routes_used)


def spread_out(chain: Chain) -> None:
    """Halve each route that has no battery to spare, the longest first, while trucks last."""
    outline, routes = Outline(chain), chain.state.plan.routes
    tours = dict(outline.tours)
    full = [
        slot
        for slot in sorted(tours, key=lambda slot: -len(tours[slot]))
        if routes["sorties"][slot] >= chain.state.model.batteries and len(tours[slot]) > 1
    ]
    for slot, other in zip(full, outline.empty, strict=False):
        half = len(tours[slot]) // 2
        tours[slot], tours[other] = tours[slot][:half], tours[slot][half:]
    if tours != outline.tours:
        outline.impose(tours)


def regroup(chain: Chain, seed: int, steps: float, deadline: float, stop: Event) -> None:
    """Search the outline, and impose the result if it is cheaper."""
    outline = Outline(chain)
    slots, stops = sorted([*outline.tours, *outline.empty[:_SPARE_ROUTES]]), len(outline.stay_s)
    if not (1 < len(slots) <= min(stops, MAX_TRUCKS) and stops <= _MOST_STOPS):
        return
    problem = _for_trucks(chain, outline, slots)
    coarse = Chain(problem, ALGORITHMS["asaln"], Effort(0, math.inf, 1, 1))
    _take_limits(coarse.state, chain.state, outline.batteries)
    coarse.state.random = seed
    coarse.raise_prices(_STRICTER)
    coarse.restore(
        {slots.index(slot): Route((0, *tour, 0)) for slot, tour in outline.tours.items()}
    )
    before = coarse.objective
    for heat in _TEMPERATURES:
        coarse.set_temperature(heat * coarse.neighbour_cost)
        coarse.run(min(steps, _MOST_STEPS * stops) / len(_TEMPERATURES), deadline, stop)
    state = coarse.state
    if coarse.objective < before * (1 - 1e-9) and not state.plan.totals.loose:
        drafts = read_drafts(state.model, state.plan)
        outline.impose({slots[draft.slot]: draft.nodes[1:-1] for draft in drafts})


def _for_trucks(chain: Chain, outline: Outline, slots: list[int]) -> Problem:
    """The stops as targets, with a truck for each route. Its kilometres are costs."""
    model, stops = chain.state.model, len(outline.stay_s)
    trips = model.trips[slots]
    depots, which = np.unique([trips["start"], trips["end"]], return_inverse=True)
    starts, ends = (which.reshape(2, -1) + stops + 1).tolist()
    airborne = np.array([0, *outline.airborne, *np.zeros(len(depots))])
    tears = _TEAR * chain.plan_cost / chain.targets * (airborne[:, None] + airborne) / 2
    np.fill_diagonal(tears, 0)
    for slot, tour in outline.tours.items():
        way = [starts[slots.index(slot)], *tour, ends[slots.index(slot)]]
        tears[way[:-1], way[1:]] = tears[way[1:], way[:-1]] = 0
    points = [*outline.points, *depots]
    pairs = np.ix_(points, points)
    seconds = drive_s(chain.problem, *pairs)
    costs = model.truck_cost_km * chain.problem.truck_km[pairs] + model.cost_s * seconds + tears
    no_flights = np.zeros((len(points), stops + 1))
    return Problem(
        costs,
        no_flights[: stops + 1],
        settings=Settings(drones=0, trucks=len(slots), truck_cost_km=1),
        stop_km=no_flights,
        truck_s=seconds,
        starts=starts,
        ends=ends,
        dwell_s=outline.stay_s,
    )


def _take_limits(coarse: Any, fine: Any, batteries: list[int]) -> None:
    for name in ("shift_s", "batteries", "battery_s", "route_cost", "spread"):
        coarse.model[name] = fine.model[name]
    coarse.model.visits["batteries"][1 : len(batteries) + 1] = batteries
    coarse.model.timed = coarse.steady_prices = True
    coarse.prices, coarse.prize = fine.prices.item(), fine.prize
