"""Random numbers from the chain's own generator (SplitMix64), so threads never share one."""

import numpy as np

from asaln.kernel.jit import kernel
from asaln.kernel.state import Stack, State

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
