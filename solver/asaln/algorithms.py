"""The algorithms: each is a choice of operators and parameters for the one search loop."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from asaln.operators import Destroy, Repair

X = {0: 0.1, 1: 0.02, 2: 4, 3: 3, 4: 0.1, 5: 8, 6: 3, 7: 0.3, 8: 8, 9: 12, 10: 6, 11: 0.5, 12: 1, 13: 1.0,
     14: 0, 15: 12, 16: 10, 17: 1.3, 18: 4, 19: 12, 20: 4, 21: 0.5, 22: 0.5, 23: 4, 24: 0.4, 25: 0.2, 26: 0.2, 27: 0.01,
     30: 0.5, 31: 0.03, 32: 2, 33: 1}


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    destroyers: Mapping[Destroy, float]
    repairers: Mapping[Repair, float]
    strict: bool = False
    redock: bool = True
    reaction: float = 0.0
    period: int = 100
    tabu: bool = False
    candidates: int = 1
    patience: int = 0
    blink: float = 0.01
    start_share: float | None = None
    grounded: bool = False
    x: Mapping[int, float] = field(default_factory=lambda: X)


_ASALN = Algorithm(
    destroyers={Destroy.STRINGS: 10, Destroy.SORTIE: 0.5, Destroy.REVERSE: 2, Destroy.GRAFT: 2, Destroy.LIFT: 1, Destroy.ROLES: 0.5, Destroy.REDOCK: 0.5},
    repairers={Repair.SHUFFLED: 6, Repair.TRUCK_FIRST: 3, Repair.SORTIE_FIRST: 1},
)
_PAPER = Algorithm(
    destroyers={Destroy.RANDOM: 1, Destroy.COSTLIEST: 1},
    repairers={Repair.GREEDY: 1, Repair.REGRET: 1},
    strict=True, redock=False, reaction=0.4, period=5, blink=0.0,
)
ALGORITHMS = {
    "asaln": _ASALN, "paper": _PAPER, "nncs": _PAPER, "sa": _PAPER, "ts": _PAPER,
    "truck-only": replace(_ASALN, grounded=True),
}
