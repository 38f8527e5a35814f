"""The one search loop (the paper's Algorithm 3). Algorithms differ only in its `Tuning`."""

import math

from asaln.kernel import roulette
from asaln.kernel.chance import uniform
from asaln.kernel.clock import cost, is_valid, objective
from asaln.kernel.jit import kernel
from asaln.kernel.journal import commit, copy_plan, rollback
from asaln.kernel.state import MEMORY, NEVER, State
from asaln.kernel.step import propose

_SAME = 1e-10  # objectives this close, relatively, belong to the same plan


@kernel
def anneal(s: State, steps: int, temperature: float, cooling: float) -> None:
    """Take `steps` steps. A worse plan is accepted with probability exp(-rise / temperature)."""
    s.objective = objective(s)
    for _ in range(steps):
        destroyer, repairer = roulette.spin(s, s.destroyers), roulette.spin(s, s.repairers)
        limit = s.objective - temperature * math.log(1 - uniform(s))
        candidate = propose(s, destroyer, repairer, limit)
        score = 0.0
        if candidate < NEVER and _keep_if_best(s):
            score = roulette.NEW_BEST
        s.stats[destroyer] += 1
        if candidate <= limit and is_valid(s) | (not s.tuning.strict):
            if abs(candidate - s.objective) > _SAME * candidate:
                s.stats[16 + destroyer] += 1
                if not score:
                    score = roulette.BETTER if candidate < s.objective else roulette.ACCEPTED_WORSE
            s.objective = candidate
            commit(s)
        else:
            rollback(s)
        roulette.reward(s.destroyers, destroyer, score)
        roulette.reward(s.repairers, repairer, score)
        _end_step(s)
        temperature *= cooling


@kernel
def _keep_if_best(s: State) -> bool:
    now, best = s.plan.totals, s.best.totals
    if not is_valid(s) or now.loose > best.loose:
        return False
    if now.loose == best.loose and cost(s, now) >= cost(s, best) * (1 - _SAME):
        return False
    copy_plan(s, s.plan, s.best)
    return True


@kernel
def _end_step(s: State) -> None:
    totals, broken = s.plan.totals, s.broken_steps
    broken.excess += totals.too_far > 0
    broken.early += totals.too_early > 0
    broken.overtime += totals.too_long > 0
    s.steps += 1
    if s.steps % s.tuning.period == 0:
        roulette.reweigh(s.destroyers, s.tuning.reaction)
        roulette.reweigh(s.repairers, s.tuning.reaction)
        if not s.tuning.strict:
            s.prices.excess = _adapted(s, s.prices.excess, broken.excess, s.tuning.x[24])
            s.prices.early = _adapted(s, s.prices.early, broken.early, s.tuning.x[25])
            s.prices.overtime = _adapted(s, s.prices.overtime, broken.overtime, s.tuning.x[24])
            s.objective = objective(s)
        broken.excess = broken.early = broken.overtime = 0.0


@kernel
def _adapted(s: State, price: float, broken_steps: float, share: float) -> float:
    price *= math.exp(s.tuning.x[26] * (broken_steps / s.tuning.period - share))
    return min(max(price, s.tuning.x[38] * s.tuning.x[27]), s.tuning.x[38] * 1e6)
