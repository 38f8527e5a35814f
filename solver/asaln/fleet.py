"""The routes that the search may use, as the kernels need them: each between two points."""

from dataclasses import replace
from typing import Any

import numpy as np

from asaln.limits import MAX_ROUTES
from asaln.problem import Problem, drive_s, stop_km, trips


def with_closed_ends(problem: Problem) -> Problem:
    """`anywhere` becomes one more site, the last: no way from any point, and no place to fly."""
    if None not in (problem.ends or ()):
        return problem
    anywhere, below = len(problem.truck_km), ((0, 1), (0, 0))
    tables: dict[str, Any] = {}
    for name, table in (("stop_km", stop_km(problem)), ("sight_km", problem.sight_km)):
        tables[name] = None if table is None else np.pad(table, below, constant_values=np.inf)
    for name, table in (("truck_km", problem.truck_km), ("truck_s", problem.truck_s)):
        tables[name] = None if table is None else np.pad(table, (0, 1))
    ends = [anywhere if end is None else end for end in problem.ends]
    return replace(problem, ends=ends, no_launch=[*problem.no_launch, anywhere], **tables)


def able_trucks(problem: Problem) -> list[int]:
    """The trucks that can get to their end within the shift."""
    shift_s = 3600 * (problem.settings.max_hours or np.inf)
    return [
        truck
        for truck, (start, end) in enumerate(trips(problem), 1)
        if end is None or drive_s(problem, start, end) <= shift_s
    ]


def route_trucks(problem: Problem) -> list[int]:
    """The truck of each route: all of one day's, and then the next day's."""
    trucks, size = able_trucks(problem) or [1], max(1, problem.size)
    most = size if len(set(trips(problem))) == 1 else size * len(trucks)
    count = min(len(trucks) * (problem.settings.days or size), most, MAX_ROUTES)
    return [trucks[route % len(trucks)] for route in range(count)]
