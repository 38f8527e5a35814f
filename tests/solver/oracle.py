"""The optimum of a tiny instance by trying every plan. Shares no code with the solver.

Routes are grown stop by stop. Of two that stand at the same place with the same work done and the
same drones up, one that is neither earlier nor cheaper is dropped.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

from tests.checker import Instance

SLACK = 1e-7


class Aloft(NamedTuple):
    """A drone on its way to a later stop. Times are from the truck's latest departure."""

    launched_at: int
    last_target: int
    takeoff_s: float
    done_s: float

    def after(self, seconds):
        return self._replace(takeoff_s=self.takeoff_s - seconds, done_s=self.done_s - seconds)


def optimum(instance):
    """Return (targets left out, cost) of the best plan."""
    given = Instance(instance)
    one_route = Routes(given).cheapest

    @cache
    def fleet(targets, routes):
        options = [(len(targets), 0.0)]
        for mine in subsets(targets) if routes else ():
            if mine and mine in one_route:
                left, cost = fleet(targets - mine, routes - 1)
                options.append((left, cost + one_route[mine] + given.route_cost))
        return min(options)

    return fleet(frozenset(given.targets), min(given.trucks * given.days, len(given.targets)))


@cache
def subsets(items):
    return [frozenset(part) for size in range(len(items) + 1) for part in combinations(items, size)]


def quickest_s(turns_s, drones):
    """How long the busiest drone takes, with the turns shared out as well as can be."""
    crews = product(range(min(drones, len(turns_s))), repeat=len(turns_s))
    return min(
        max(sum(s for s, flier in zip(turns_s, crew, strict=True) if flier == one) for one in crew)
        for crew in crews
    )


class Routes:
    """`cheapest` maps each set of targets that one route can serve to its least cost."""

    def __init__(self, given):
        self.given, self.paper = given, given.rules == "paper"
        self.everyone, self.cheapest, self.seen = frozenset(given.targets), {}, defaultdict(list)
        self.batteries = min(given.batteries, given.drones if self.paper else math.inf)
        self.may_loop = not self.paper and given.land_at != "later"
        self.may_go_on = given.land_at != "same" and given.sight_m == math.inf
        self.flights, self.loops = cache(self.flights), cache(self.loops)
        self.waiting = defaultdict(list)  # by the work done, so that the best come first
        self.stand(0, frozenset(), (), 0, 0.0, 0.0, ends=False)
        while self.waiting:
            for state, clock_s, cost in self.waiting.pop(min(self.waiting)):
                if (clock_s, cost) in self.seen[state]:
                    self.drive_on(*state, clock_s, cost)

    def drive_on(self, here, done, aloft, used, clock_s, cost):
        given = self.given
        places = [t for t in self.everyone - done if t not in given.drone_only]
        for place in [*places, *([] if self.paper else given.sites), 0]:
            km = given.drive_km(here, place)
            drive_s = 3600 * km / given.truck_kmh
            later = tuple(drone.after(drive_s) for drone in aloft)
            served, spent = done | ({place} & self.everyone), cost + km * given.truck_cost_km
            self.stand(place, served, later, used, clock_s + drive_s, spent, ends=place == 0)

    def stand(self, place, done, aloft, used, clock_s, cost, ends):
        """Try all that can happen at a stop. The drones' times are from the truck's arrival."""
        given = self.given
        may_dock = not self.paper or place in self.everyone
        for landing in [frozenset(aloft)] if ends else subsets(frozenset(aloft)):
            if (landed := self.land(place, landing)) is None or (landing and not may_dock):
                continue
            staying = [drone for drone in aloft if drone not in landing]
            aboard, left = given.drones - len(staying), self.everyone - done
            for looped, loops, loops_s, loops_km in self.loops(place, left, aboard):
                most = 0 if ends or not (may_dock and self.may_go_on) else aboard
                for flights in self.launches(left - looped, most):
                    count, busy = used + loops + len(flights), landing or loops or flights
                    if count > self.batteries or (place in given.sites and not busy):
                        continue
                    stay_s = given.truck_dwell_s * (place in self.everyone)
                    stay_s += given.setup_s * bool(busy)
                    stay_s = max(stay_s, landed[0]) + len(landing) * given.recovery_s
                    stay_s += loops_s + len(flights) * given.launch_s
                    km, up = landed[1] + loops_km, []
                    for flight in flights:
                        out_km = self.path_km((place, *flight))
                        km += out_km
                        up.append(Aloft(place, flight[-1], 0.0, self.flight_s(out_km, flight)))
                    up += [drone.after(stay_s) for drone in staying]
                    served = done.union(looped, *flights)
                    state = place, served, tuple(sorted(up)), count * (self.batteries < math.inf)
                    self.leave(state, clock_s + stay_s, cost + km * given.drone_cost_km, ends)

    def leave(self, state, clock_s, cost, ends):
        given, (_, done, aloft, _) = self.given, state
        if clock_s > 3600 * given.max_hours + SLACK:
            return
        if any(max(a.done_s, 0) - a.takeoff_s > given.endurance_s + SLACK for a in aloft):
            return
        if ends:
            cost += given.hour_cost * clock_s / 3600
            self.cheapest[done] = min(cost, self.cheapest.get(done, math.inf))
        elif not any(s <= clock_s and c <= cost for s, c in self.seen[state]):
            self.seen[state] = [(s, c) for s, c in self.seen[state] if s < clock_s or c < cost]
            self.seen[state].append((clock_s, cost))
            self.waiting[len(done), -len(aloft)].append((state, clock_s, cost))

    def land(self, place, drones):
        """When the last is down and how far they flew to get here; None if one cannot."""
        given, last_s, km = self.given, 0.0, 0.0
        if self.paper and len({drone.launched_at for drone in drones}) < len(drones):
            return None
        for drone in drones:
            hop_km = given.fly_km(drone.last_target, place)
            back_s = drone.done_s + 3600 * hop_km / given.drone_kmh
            flat = max(back_s, 0) - drone.takeoff_s > given.endurance_s + SLACK
            if flat or (self.paper and back_s < -SLACK):
                return None
            last_s, km = max(last_s, back_s), km + hop_km
        return last_s, km

    def flights(self, targets):
        """Every way to split all of `targets` into ordered flights."""
        if not targets:
            return [()]
        if targets & self.given.truck_only:
            return []
        first = min(targets)
        return [
            (order, *others)
            for company in subsets(targets - {first})
            if len(company) < self.given.max_targets_per_sortie
            for order in permutations({first, *company})
            for others in self.flights(targets - company - {first})
        ]

    def launches(self, left, most):
        if not most:
            return [()]
        return [each for part in subsets(left) for each in self.flights(part) if len(each) <= most]

    def loops(self, place, left, aboard):
        """The ways to fly loops: their targets, number, seconds and kilometres."""
        given, found = self.given, defaultdict(set)
        for part in subsets(left) if self.may_loop and aboard else ():
            if not part or any(1000 * given.fly_km(place, t) > given.sight_m for t in part):
                continue
            for flights in self.flights(part):
                kms = [self.path_km((place, *flight, place)) for flight in flights]
                seconds = list(map(self.flight_s, kms, flights))
                if max(seconds) <= given.endurance_s + SLACK:
                    turns_s = [given.launch_s + each + given.recovery_s for each in seconds]
                    found[part, len(flights)].add((quickest_s(turns_s, aboard), sum(kms)))
        return [(frozenset(), 0, 0.0, 0.0)] + [
            (*key, seconds, km)
            for key, ways in found.items()
            for seconds, km in ways
            if not any(s <= seconds and k < km for s, k in ways)
        ]

    def path_km(self, points):
        return sum(self.given.fly_km(a, b) for a, b in pairwise(points))

    def flight_s(self, km, targets):
        given = self.given
        return 3600 * km / given.drone_kmh + len(targets) * given.drone_dwell_s + 2 * given.climb_s
