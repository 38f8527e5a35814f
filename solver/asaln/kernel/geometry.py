"""Distances and times between nodes, and what kind of node a number is."""

from asaln.kernel.jit import kernel, peek
from asaln.kernel.state import NONE, State, Table


@kernel
def _look_up(s: State, table: Table, a: int, b: int) -> float:
    size = s.model.targets  # every node past the targets is the base, point 0
    return peek(table.address, (a if a <= size else 0) * table.width + (b if b <= size else 0))


@kernel
def drive_km(s: State, a: int, b: int) -> float:
    return _look_up(s, s.model.drive_km, a, b)


@kernel
def drive_s(s: State, a: int, b: int) -> float:
    return _look_up(s, s.model.drive_time, a, b) * s.model.drive_time_s


@kernel
def fly_km(s: State, a: int, b: int) -> float:
    """Between two targets."""
    return min(peek(s.model.fly_km.address, a * s.model.fly_km.width + b), s.model.far_km)


@kernel
def hop_km(s: State, stop: int, target: int) -> float:
    return min(_look_up(s, s.model.hop_km, stop, target), s.model.far_km)


@kernel
def flight_s(s: State, km: float, targets: int) -> float:
    return km * s.model.fly_s_km + targets * s.model.drone_dwell_s


@kernel
def start_of(s: State, route: int) -> int:
    """The node of the base at a route's start; the next number is its end."""
    return s.model.targets + 1 + 2 * route


@kernel
def is_target(s: State, node: int) -> bool:
    return 0 < node <= s.model.targets


@kernel
def is_placed(s: State, target: int) -> bool:
    return s.plan.nodes[target].route != NONE or s.plan.nodes[target].sortie != NONE
