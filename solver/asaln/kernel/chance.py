"""Random numbers from the chain's own generator (SplitMix64), so threads never share one."""

import numpy as np

from asaln.kernel.jit import kernel
from asaln.kernel.state import NONE, Stack, State

_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


@kernel
def uniform(s: State) -> float:
    """From 0 up to, but not including, 1."""
    bits = np.uint64(s.random) + _GAMMA
    s.random = np.int64(bits)  # type: ignore[assignment]
    bits = (bits ^ (bits >> np.uint64(30))) * _MIX_1
    bits = (bits ^ (bits >> np.uint64(27))) * _MIX_2
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def below(s: State, count: int) -> int:
    return int(uniform(s) * count)


@kernel
def shuffle(s: State, stack: Stack) -> None:
    for at in range(1, stack.size):
        other = below(s, at + 1)
        stack.items[at], stack.items[other] = stack.items[other], stack.items[at]


@kernel
def any_target(s: State) -> int:
    return s.model.open.items[below(s, s.model.open.size)]


@kernel
def any_neighbour(s: State, target: int) -> int:
    """Mostly one of the very closest; `target` itself if there is no other."""
    if not s.model.neighbours:
        return target
    return s.model.near[target][below(s, 1 + below(s, min(s.model.neighbours, 12)))]


@kernel
def any_sortie(s: State) -> int:
    """A sortie in use, or NONE if a few draws find none."""
    for _ in range(4 if s.plan.totals.sortie_slots else 0):
        index = below(s, s.plan.totals.sortie_slots)
        if s.plan.sorties[index].count:
            return index
    return NONE
