"""The one search loop (the paper's Algorithm 3). Algorithms differ only in its `Tuning`."""

import math

from asaln.kernel import roulette
from asaln.kernel.chance import uniform
from asaln.kernel.jit import kernel
from asaln.kernel.journal import commit, copy_plan, rollback
from asaln.kernel.ledger import cost, is_valid, objective
from asaln.kernel.memory import is_tabu, remember
from asaln.kernel.prices import adapt_prices, count_broken
from asaln.kernel.state import NEVER, State
from asaln.kernel.step import propose
from asaln.operators import Destroy

_SAME_WORTH = 32  # sums of priorities that differ by less differ only by rounding


@kernel
def anneal(s: State, steps: int) -> None:
    """Take `steps` steps. A worse plan is accepted with probability exp(-rise / temperature)."""
    goal = s.steps + steps
    while s.steps < goal and not 0 < s.tuning.patience <= s.stalled:
        current = objective(s)
        if s.tuning.candidates:
            _preview(s)
            limit = NEVER / 2
        else:
            limit = current - s.temperature * math.log(1 - uniform(s))
        destroyer, repairer = roulette.spin(s, s.destroyers), roulette.spin(s, s.repairers)
        if _spreads_out(s):
            destroyer, limit = Destroy.HAND_OVER.value, NEVER / 2
        candidate = _candidate(s, destroyer, repairer, limit)

        s.stalled += 1
        score = roulette.NEW_BEST if candidate < NEVER and keep_if_best(s) else 0.0
        if candidate <= limit:
            commit(s)
            if remember(s, candidate) and not score:
                score = roulette.BETTER if candidate < current else roulette.ACCEPTED_WORSE
        else:
            rollback(s)
        roulette.reward(s.destroyers, destroyer, score)
        roulette.reward(s.repairers, repairer, score)
        _end_step(s)


@kernel
def _spreads_out(s: State) -> bool:
    """Whether to split a route, whatever it costs, among a chain's first steps.

    Another truck brings more batteries, but pays only once they are used: no single step shows it.
    """
    model = s.model
    if s.steps >= 2 * (model.spread - 1) or not 0 < model.batteries < model.targets:
        return False
    return s.destroyers.prior[Destroy.HAND_OVER.value] > 0 and uniform(s) < 0.8


@kernel
def _candidate(s: State, destroyer: int, repairer: int, limit: float) -> float:
    candidate = propose(s, destroyer, repairer, limit)
    if s.plan.totals.routes_used < min(s.least_routes, s.saved.totals.routes_used):
        return NEVER
    if candidate == NEVER or (s.tuning.strict and not is_valid(s)) or is_tabu(s, candidate):
        return NEVER
    return candidate


@kernel
def _preview(s: State) -> None:
    """For tabu search: try many steps, then wind the generator back so that the best is next."""
    least, chosen = NEVER, s.random
    for _ in range(s.tuning.candidates):
        before = s.random
        destroyer, repairer = roulette.spin(s, s.destroyers), roulette.spin(s, s.repairers)
        candidate = _candidate(s, destroyer, repairer, NEVER)
        rollback(s)
        if candidate < least:
            least, chosen = candidate, before
    s.random = chosen if least < NEVER else s.random
    s.steps += s.tuning.candidates - 1


@kernel
def keep_if_best(s: State) -> bool:
    now, best = s.plan.totals, s.best.totals
    if not is_valid(s) or now.lost > best.lost + _SAME_WORTH:
        return False
    if now.lost >= best.lost - _SAME_WORTH and cost(s, now) >= cost(s, best) * (1 - 1e-10):
        return False
    copy_plan(s, s.plan, s.best)
    s.stalled = 0
    return True


@kernel
def _end_step(s: State) -> None:
    s.steps += 1
    count_broken(s)
    if s.steps % s.tuning.period == 0:
        roulette.reweigh(s.destroyers, s.tuning.reaction)
        roulette.reweigh(s.repairers, s.tuning.reaction)
        if not (s.tuning.strict or s.steady_prices):
            adapt_prices(s)
