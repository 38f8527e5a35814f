"""The plans met so far, each known by its objective. The tabu list is the recent part of it."""

import math

from asaln.kernel.jit import kernel
from asaln.kernel.state import MEMORY, State


@kernel
def _key(objective: float) -> int:
    """Equal for objectives that differ only by rounding."""
    return int(math.log(objective) * 1e10) if objective > 0 else 0


@kernel
def remember(s: State, objective: float) -> bool:
    """Note an accepted plan; return whether it is new."""
    key = _key(objective)
    known = s.met[key % MEMORY] == key
    s.met[key % MEMORY], s.met_at[key % MEMORY] = key, s.temperature
    return not known


@kernel
def is_tabu(s: State, objective: float) -> bool:
    """A plan that was accepted is barred until the temperature drops."""
    if not s.tuning.tabu:
        return False
    key = _key(objective)
    return s.met[key % MEMORY] == key and s.met_at[key % MEMORY] == s.temperature
