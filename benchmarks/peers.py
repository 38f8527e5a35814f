"""Side by side with PyVRP, on the two kinds of fleet that it can state."""

from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.cases import Case, uniform_km
from benchmarks.measure import SEEDS, better_of_two, percent, table

_SECONDS = {300: 9, 1000: 30}
_TRUCKS = {"drones": 0, "trucks": 40, "truck_dwell_s": 240, "max_hours": 5, "hour_cost": 40}
_FLIGHTS = {"rules": "field", "land_at": "same", "drones": 2, "range_km": 36, "drone_dwell_s": 30}
_TICKS_S = 1000  # PyVRP takes whole numbers


def run(data: Path) -> str:
    rows = []
    for case in cases(data):
        seconds = _SECONDS[case.problem().size]
        ours = mean(case.solve(seed=seed, time_limit=seconds, workers=2).cost for seed in SEEDS)
        theirs = mean(better_of_two(partial(by_pyvrp, case, seconds), seed) for seed in SEEDS)
        gap = percent(100 * (ours / theirs - 1))
        rows.append([case.name, seconds, f"{ours:.2f}", f"{theirs:.2f}", gap])
    return table(["instance", "seconds", "gisplan", "PyVRP", "gisplan is dearer by"], rows)


def cases(data: Path) -> list[Case]:
    found = []
    for targets in _SECONDS:
        square, flown = {"xy_km": uniform_km(targets)}, {"drone_only": [*range(1, targets + 1)]}
        found += [
            Case(data, f"trucks, {targets:,}", square | {"settings": _TRUCKS}, np.nan),
            Case(data, f"flights, {targets:,}", square | flown | {"settings": _FLIGHTS}, np.nan),
        ]
    return found


def by_pyvrp(case: Case, seconds: float, seed: int) -> float:
    """The cost of PyVRP's plan, by our checkers. Each of its routes is a day or a flight.

    Its ways are as long as they take, so that the cost of a second covers the kilometres too.
    """
    problem = case.problem()
    settings, flown = problem.settings, bool(problem.drone_only)
    kmh = settings.drone_kmh if flown else settings.truck_kmh
    dwell_s = settings.drone_dwell_s if flown else settings.truck_dwell_s
    hours = settings.range_km / kmh if flown else settings.max_hours
    assert hours
    ticks = np.ceil(problem.truck_km / kmh * 3600 * _TICKS_S).astype(np.int64)
    vehicles = problem.size // 5 if flown else settings.trucks
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(*xy) for xy in case.instance["xy_km"]],
        clients=[
            pyvrp.Client(location=target, service_duration=round(dwell_s * _TICKS_S))
            for target in range(1, problem.size + 1)
        ],
        depots=[pyvrp.Depot(location=0)],
        vehicle_types=[pyvrp.VehicleType(vehicles, shift_duration=int(hours * 3600 * _TICKS_S))],
        distance_matrices=[ticks],
        duration_matrices=[ticks],
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    tours = [[each.idx + 1 for each in route if each.is_client()] for route in best.routes()]
    if flown:
        sorties = [{"drone": 1, "launch": 0, "land": 0, "targets": tour} for tour in tours]
        return case.check({"routes": [{"stops": [0, 0], "sorties": sorties}]})
    return case.check({"routes": [{"stops": [0, *tour, 0], "sorties": []} for tour in tours]})
