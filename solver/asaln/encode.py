"""Write a `Problem` into the record that kernels read."""

import math
from typing import Any

import numpy as np

from asaln.kernel.state import NEIGHBOURS, NEVER
from asaln.problem import Matrix, Problem, stop_km

_FAR = 1e4  # an impossible flight counts as this many times the longest drive or flight from the base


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
    timed = problem.truck_s is not None
    tables = {
        "drive_km": problem.truck_km,
        "drive_time": problem.truck_km if problem.truck_s is None else problem.truck_s,
        "fly_km": problem.drone_km,
        "hop_km": stop_km(problem),
    }
    for name, matrix in tables.items():
        model[name] = (matrix.ctypes.data, len(matrix))
    model.drive_time_s = 1.0 if timed else 3600 / problem.settings.truck_kmh
    dwell_km = problem.settings.drone_dwell_s * problem.settings.drone_kmh / 3600
    model.far_km = _FAR * (_reach(problem.truck_km) + _reach(stop_km(problem)) + dwell_km) or 1.0


def _reach(matrix: Matrix) -> float:
    """The longest finite way from the base to a target and back."""
    both_ways = matrix[0] + matrix[:, 0]
    return float(both_ways.max(where=np.isfinite(both_ways), initial=0.0))


def _write_costs(model: Any, problem: Problem) -> None:
    settings = problem.settings
    free = not (settings.truck_cost_km or settings.drone_cost_km or settings.hour_cost)
    model.truck_cost_km = 1.0 if free else settings.truck_cost_km  # then a short plan is the best
    model.drone_cost_km = 1.0 if free else settings.drone_cost_km
    model.cost_s = settings.hour_cost / 3600
    drive_km, fly_km = _reach(problem.truck_km), _reach(stop_km(problem))
    times = problem.truck_km if problem.truck_s is None else problem.truck_s
    seconds = _reach(times) * model.drive_time_s + fly_km * model.fly_s_km
    seconds += settings.truck_dwell_s + settings.drone_dwell_s + settings.launch_s + settings.recovery_s
    errand = model.truck_cost_km * drive_km + model.drone_cost_km * fly_km + model.cost_s * seconds
    model.unserved_cost = 10 * errand or 1.0


def _write_permissions(model: Any, problem: Problem) -> None:
    targets, bases = slice(1, model.targets + 1), slice(model.targets + 1, None)
    model.may_drive[targets] = model.may_dock[targets] = True
    model.may_fly[targets] = model.drones > 0
    model.may_dock[bases] = not model.paper and 0 not in problem.no_launch
    model.may_drive[list(problem.drone_only)] = False
    model.may_fly[list(problem.truck_only)] = False
    model.may_dock[list(problem.no_launch)] = False
