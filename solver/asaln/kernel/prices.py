"""The prices of broken limits. They adapt so that the search stays on the edge of what is valid."""

import math

from asaln.kernel.jit import kernel
from asaln.kernel.state import State

_BROKEN_SHARE = 0.45  # of the steps, for each kind of limit
_PROHIBITIVE = 1e12


@kernel
def reset_prices(s: State, strict: bool) -> None:
    price = s.model.violation_cost_s * (_PROHIBITIVE if strict else 1.0)
    s.prices.excess = s.prices.early = s.prices.overtime = s.prices.batteries = s.prices.late = (
        price
    )
    s.prize, s.generosity = s.model.unserved_cost, 1.0


@kernel
def count_broken(s: State) -> None:
    totals, broken = s.plan.totals, s.broken_steps
    broken.excess += totals.too_far > 0
    broken.early += totals.too_early > 0
    broken.overtime += totals.too_long > 0
    broken.batteries += totals.extra_sorties > 0
    broken.late += totals.too_late > 0


@kernel
def adapt_prices(s: State) -> None:
    prices, broken = s.prices, s.broken_steps
    prices.excess = _adapted(s, prices.excess, broken.excess)
    prices.early = _adapted(s, prices.early, broken.early)
    prices.overtime = _adapted(s, prices.overtime, broken.overtime)
    prices.batteries = _adapted(s, prices.batteries, broken.batteries)
    prices.late = _adapted(s, prices.late, broken.late)
    if s.haggles:
        _adapt_prize(s)
    broken.excess = broken.early = broken.overtime = broken.batteries = broken.late = 0.0


@kernel
def _adapt_prize(s: State) -> None:
    """Where not all can be served, lower the prize until the limits are held by modest prices.

    Targets then weigh about as much as distances, and the temperature can move both.
    """
    prices, broken = s.prices, s.broken_steps
    highest = max(
        prices.overtime * (broken.overtime > 0),
        prices.batteries * (broken.batteries > 0),
        prices.late * (broken.late > 0),
    )
    dear = highest > s.tuning.modest * s.model.violation_cost_s
    s.prize = min(s.model.unserved_cost, s.prize * (0.97 if dear else 1.03))


@kernel
def _adapted(s: State, price: float, broken_steps: float) -> float:
    price *= math.exp(0.5 * (broken_steps / s.tuning.period - _BROKEN_SHARE))
    if broken_steps == s.tuning.period:  # it may have far to climb, to outweigh a target left out
        price *= 3.0 if s.best.totals.loose > s.model.hopeless else 1.2
    first = s.model.violation_cost_s
    return min(max(price, first / 100), first * _PROHIBITIVE)
