"""The optimum of a tiny instance by trying every plan. Shares no code with the solver."""

import math
from collections import Counter
from functools import cache
from itertools import combinations, permutations, product

DEFAULTS = {
    "rules": "paper", "trucks": 1, "drones": 6, "batteries": None, "range_km": 14,
    "max_targets_per_sortie": None, "truck_cost_km": 1.201, "drone_cost_km": 0.498, "hour_cost": 0,
    "truck_kmh": 30, "drone_kmh": 50, "truck_dwell_s": 0, "drone_dwell_s": 0, "launch_s": 0,
    "recovery_s": 0, "max_hours": None,
}  # fmt: skip


def optimum(instance):
    """Return (targets left out, cost) of the best plan."""
    rules = DEFAULTS | instance.get("settings", {})
    everyone = tuple(range(1, len(instance["xy_km"])))

    @cache
    def one_truck(targets):
        costs = (route_cost(instance, rules, *plan) for plan in routes(instance, rules, targets))
        return min(costs, default=math.inf)

    @cache
    def fleet(targets, trucks):
        if not targets or not trucks:
            return len(targets), 0.0
        options = [(len(targets), 0.0)]
        for mine in subsets(targets):
            if mine and one_truck(mine) < math.inf:
                left, cost = fleet(tuple(t for t in targets if t not in mine), trucks - 1)
                options.append((left, cost + one_truck(mine)))
        return min(options)

    return fleet(everyone, rules["trucks"])


def subsets(items):
    return (part for size in range(len(items) + 1) for part in combinations(items, size))


def flight_lists(targets):
    """Every way to split targets into ordered flights."""
    if not targets:
        yield []
        return
    for company in subsets(targets[1:]):
        for others in flight_lists(tuple(t for t in targets[1:] if t not in company)):
            for order in permutations((targets[0], *company)):
                yield [order, *others]


def routes(instance, rules, targets):
    """Every (stops, sorties) that serves `targets`; a sortie is (drone, launch, land, flight)."""
    paper = rules["rules"] == "paper"
    most = min(
        rules["drones"] if paper else 99, 99 if rules["batteries"] is None else rules["batteries"]
    )
    for flown in subsets(targets):
        driven = [t for t in targets if t not in flown]
        if {*flown} & {*instance.get("truck_only", ())} or {*driven} & {
            *instance.get("drone_only", ())
        }:
            continue
        places = range(1, len(driven) + 1) if paper else range(len(driven) + 2)
        ends = [(a, b) for a in places for b in places if a < b or (a == b and not paper)]
        for flights in flight_lists(flown):
            if len(flights) > most or any(
                len(f) > (rules["max_targets_per_sortie"] or 99) for f in flights
            ):
                continue
            for sorties in crewings(rules, flights, ends):
                for order in permutations(driven):
                    yield (0, *order, 0), sorties


def crewings(rules, flights, ends):
    if rules["rules"] == "paper":
        for docks in permutations(ends, len(flights)):
            yield [(drone, *dock, flights[drone]) for drone, dock in enumerate(docks)]
        return
    for drones in product(range(rules["drones"]), repeat=len(flights)):
        if any(drone > max(drones[:at], default=-1) + 1 for at, drone in enumerate(drones)):
            continue  # the same crewing under other names
        for docks in product(ends, repeat=len(flights)):
            sorties = [(d, *dock, f) for d, dock, f in zip(drones, docks, flights, strict=True)]
            if all(
                a[0] != b[0] or a[2] <= b[1] or b[2] <= a[1] for a, b in combinations(sorties, 2)
            ):
                yield sorties


def route_cost(instance, rules, stops, sorties):
    """Infinite if the clock breaks a rule. Works in hours."""
    xy, roads = instance["xy_km"], instance.get("truck_km")
    endurance = rules["range_km"] / rules["drone_kmh"] + 1e-10
    launch, recovery = rules["launch_s"] / 3600, rules["recovery_s"] / 3600
    cost, left = 0.0, []
    for at, stop in enumerate(stops):
        before = stops[max(at - 1, 0)]
        km = roads[before][stop] if roads else math.dist(xy[before], xy[stop])
        cost += km * rules["truck_cost_km"]
        arrived = (left[-1] if at else 0) + km / rules["truck_kmh"]
        ready, busy, handling = arrived + bool(stop) * rules["truck_dwell_s"] / 3600, Counter(), 0
        for drone, start, end, flight in sorties:
            handling += launch * (start == at < end) + recovery * (start < at == end)
            if end != at:
                continue
            path = [xy[point] for point in (stops[start], *flight, stop)]
            km = sum(map(math.dist, path, path[1:]))
            cost += km * rules["drone_cost_km"]
            hours = km / rules["drone_kmh"] + len(flight) * rules["drone_dwell_s"] / 3600
            driven = arrived - left[start] if start < at else 0
            if max(hours, driven) > endurance or (
                rules["rules"] == "paper" and driven > hours + 1e-10
            ):
                return math.inf
            if start < at:
                ready = max(ready, left[start] + hours)
            else:
                busy[drone] += launch + hours + recovery
        left.append(ready + handling + max(busy.values(), default=0))
    if left[-1] > (rules["max_hours"] or math.inf) + 1e-10:
        return math.inf
    return cost + left[-1] * rules["hour_cost"]
