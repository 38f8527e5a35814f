"""Write a `Problem` and an `Algorithm` into the record that kernels read."""

from typing import Any

import numpy as np

from asaln.algorithms import Algorithm
from asaln.kernel.state import NEIGHBOURS, NEVER
from asaln.operators import NEED_DRONES, NEED_TRUCKS
from asaln.problem import Matrix, Problem, stop_km
from asaln.unserved import hopeless

_FAR = 1e4  # an impossible flight counts as this many of the longest trips from the base
_SPARE_FLIGHT = 0.3  # of the crew's cost: even with time to spare, a short flight leaves more room
_MOST_CANDIDATES = 500


def write_model(model: Any, problem: Problem) -> None:
    """The record holds the addresses of the problem's matrices: keep `problem` alive with it."""
    settings, size = problem.settings, problem.size
    model.targets = size
    model.neighbours = max(0, min(NEIGHBOURS, size - 1))
    _write_tables(model, problem)
    model.paper = settings.rules == "paper"
    model.timed = settings.hour_cost > 0 or settings.max_hours is not None
    model.trucks = max(1, min(settings.trucks, size))
    batteries = size if settings.batteries is None else min(size, settings.batteries)
    model.drones = min(settings.drones, batteries)
    model.batteries = model.drones if model.paper or not model.drones else batteries
    model.sortie_targets = min(size, settings.max_targets_per_sortie or size)
    model.fly_s_km = 3600 / settings.drone_kmh
    model.endurance_s = min(settings.range_km, model.far_km / 2) * model.fly_s_km
    model.shift_s = NEVER if settings.max_hours is None else settings.max_hours * 3600
    for name in ("truck_dwell_s", "drone_dwell_s", "launch_s", "recovery_s"):
        model[name] = getattr(settings, name)
    _write_costs(model, problem)
    _write_permissions(model, problem)


def _write_tables(model: Any, problem: Problem) -> None:
    settings = problem.settings
    tables = {
        "drive_km": problem.truck_km,
        "drive_time": _drive_time(problem),
        "fly_km": problem.drone_km,
        "hop_km": stop_km(problem),
    }
    for name, matrix in tables.items():
        model[name] = (matrix.ctypes.data, len(matrix))
    model.drive_time_s = 3600 / settings.truck_kmh if problem.truck_s is None else 1.0
    drive_s = _longest_trip(_drive_time(problem)) * model.drive_time_s
    held_s = (
        settings.truck_dwell_s + settings.drone_dwell_s + settings.launch_s + settings.recovery_s
    )
    hover_km = (drive_s + held_s) * settings.drone_kmh / 3600
    model.far_km = _FAR * (_longest_trip(stop_km(problem)) + hover_km) or 1.0


def _drive_time(problem: Problem) -> Matrix:
    return problem.truck_km if problem.truck_s is None else problem.truck_s


def _longest_trip(matrix: Matrix) -> float:
    """The longest finite way from the base to a target and back."""
    both_ways = matrix[0] + matrix[:, 0]
    return float(both_ways.max(where=np.isfinite(both_ways), initial=0.0))


def _write_costs(model: Any, problem: Problem) -> None:
    settings = problem.settings
    free = not (settings.truck_cost_km or settings.drone_cost_km or settings.hour_cost)
    model.truck_cost_km = 1.0 if free else settings.truck_cost_km  # then a short plan is the best
    model.drone_cost_km = 1.0 if free else settings.drone_cost_km
    model.cost_s = settings.hour_cost / 3600

    drive_km = _longest_trip(problem.truck_km)
    drive_s = _longest_trip(_drive_time(problem)) * model.drive_time_s
    drive_s_km = drive_s / drive_km if drive_s and drive_km else 3600 / settings.truck_kmh
    model.driving_cost_km = model.truck_cost_km + model.cost_s * drive_s_km
    model.flying_cost_km = model.drone_cost_km + _SPARE_FLIGHT * model.cost_s * model.fly_s_km
    model.violation_cost_s = model.cost_s + max(
        model.truck_cost_km / drive_s_km, model.drone_cost_km / model.fly_s_km
    )
    errand_s = model.far_km / _FAR * model.fly_s_km  # the furthest target by road and by air
    model.unserved_cost = 10 * model.violation_cost_s * max(errand_s, drive_km * drive_s_km)


def _write_permissions(model: Any, problem: Problem) -> None:
    targets, bases = slice(1, model.targets + 1), slice(model.targets + 1, None)
    model.may_drive[targets] = model.may_dock[targets] = True
    model.may_fly[targets] = model.drones > 0
    model.may_dock[bases] = not model.paper and 0 not in problem.no_launch
    model.may_drive[list(problem.drone_only)] = False
    model.may_fly[[*problem.truck_only, *hopeless(problem)]] = False
    model.may_dock[list(problem.no_launch)] = False
    model.hopeless = model.targets - np.count_nonzero(model.may_drive | model.may_fly)


def write_algorithm(state: Any, algorithm: Algorithm, steps: float) -> None:
    """Call after `write_model`: operators that have nothing to work on are left off the wheels."""
    tuning, model = state.tuning, state.model
    for name in ("strict", "redock", "reaction", "period", "tabu", "patience", "blink", "breadth"):
        tuning[name] = getattr(algorithm, name)
    if algorithm.moves:
        tuning["candidates"] = np.clip(steps / algorithm.moves, 1, _MOST_CANDIDATES)
    idle = (() if model.drones else NEED_DRONES) + (() if model.trucks > 1 else NEED_TRUCKS)
    for name in ("destroyers", "repairers"):
        wheel = state[name]
        for operator, prior in getattr(algorithm, name).items():
            wheel["prior"][operator] = 0 if operator.name in idle else prior
        wheel["weight"] = 1.0
        wheel["total"] = wheel["prior"].sum()
