"""The paper's adaptive choice of operators."""

from asaln.kernel.chance import uniform
from asaln.kernel.jit import kernel
from asaln.kernel.state import OPERATORS, State, Wheel

NEW_BEST, BETTER, ACCEPTED_WORSE = 33.0, 9.0, 13.0
_LEAST_WEIGHT = 1.0  # so that an operator that has scored nothing lately is still tried


@kernel
def spin(s: State, wheel: Wheel) -> int:
    left, chosen = uniform(s) * wheel.total, 0
    for operator in range(OPERATORS):
        if wheel.prior[operator]:
            left, chosen = left - wheel.prior[operator] * wheel.weight[operator], operator
            if left < 0:
                break
    return chosen


@kernel
def reward(wheel: Wheel, operator: int, score: float) -> None:
    wheel.uses[operator] += 1
    wheel.score[operator] += score


@kernel
def reweigh(wheel: Wheel, reaction: float) -> None:
    """Equation 21: weight ← (1 − r) × weight + r × score / uses."""
    wheel.total = 0.0
    for operator in range(OPERATORS):
        if wheel.uses[operator]:
            mean = wheel.score[operator] / wheel.uses[operator]
            weight = (1 - reaction) * wheel.weight[operator] + reaction * mean
            wheel.weight[operator] = max(weight, _LEAST_WEIGHT)
        wheel.score[operator] = wheel.uses[operator] = 0.0
        wheel.total += wheel.prior[operator] * wheel.weight[operator]
