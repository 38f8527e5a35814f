"""The optimum of a tiny instance by trying every plan. Shares no code with the solver.

Routes are grown stop by stop. Of two that stand at the same place with the same work done and the
same drones up, one that is neither earlier nor cheaper is dropped.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, product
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


class TooHard(Exception):
    """The oracle has tried as many stays as it was allowed."""


def optimum(instance, ceiling=math.inf, tries=math.inf):
    """Return (targets left out, cost) of the best plan.

    A `ceiling` speeds it up: the cost of any plan that is known to serve every target.
    """
    given = Instance(instance)
    one_route = Routes(given, ceiling * (1 + 1e-9) + SLACK, tries).cheapest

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

    def __init__(self, given, ceiling, tries):
        self.given, self.paper = given, given.rules == "paper"
        self.ceiling, self.tries = ceiling - given.route_cost, tries
        self.everyone, self.cheapest, self.seen = frozenset(given.targets), {}, defaultdict(list)
        self.batteries = min(given.batteries, given.drones if self.paper else math.inf)
        self.may_loop = not self.paper and given.land_at != "later"
        self.may_go_on = given.land_at != "same" and given.sight_m == math.inf
        for name in ("flights", "orders", "launches", "loops", "least_cost"):
            setattr(self, name, cache(getattr(self, name)))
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
        spare = self.ceiling - cost - given.hour_cost * clock_s / 3600
        if spare < self.least_cost(self.everyone - done):
            return
        for landing in [frozenset(aloft)] if ends else subsets(frozenset(aloft)):
            if (landed := self.land(place, landing)) is None or (landing and not may_dock):
                continue
            staying = [drone for drone in aloft if drone not in landing]
            aboard, left = given.drones - len(staying), self.everyone - done
            for looped, loops, loops_s, loops_km in self.loops(place, left, aboard):
                most = 0 if ends or not (may_dock and self.may_go_on) else aboard
                for out_km, flown, flights in self.launches(place, left - looped, most):
                    km = landed[1] + loops_km + out_km
                    if km * given.drone_cost_km > spare:
                        break
                    self.spend()
                    count, busy = used + loops + len(flights), landing or loops or flights
                    if count > self.batteries or (place in given.sites and not busy):
                        continue
                    stay_s = given.truck_dwell_s * (place in self.everyone)
                    stay_s += given.setup_s * bool(busy)
                    stay_s = max(stay_s, landed[0]) + len(landing) * given.recovery_s
                    stay_s += loops_s + len(flights) * given.launch_s
                    up = [*flights, *(drone.after(stay_s) for drone in staying)]
                    served = done | looped | flown
                    state = place, served, tuple(sorted(up)), count * (self.batteries < math.inf)
                    self.leave(state, clock_s + stay_s, cost + km * given.drone_cost_km, ends)

    def leave(self, state, clock_s, cost, ends):
        given, (_, done, aloft, _) = self.given, state
        if clock_s > 3600 * given.max_hours + SLACK:
            return
        spent = cost + given.hour_cost * clock_s / 3600
        if spent + self.least_cost(self.everyone - done) > self.ceiling:
            return
        if any(max(a.done_s, 0) - a.takeoff_s > given.endurance_s + SLACK for a in aloft):
            return
        if ends:
            self.cheapest[done] = min(spent, self.cheapest.get(done, math.inf))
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

    def spend(self):
        self.tries -= 1
        if self.tries < 0:
            raise TooHard

    def least_cost(self, targets):
        """Each target must be reached from somewhere, by one of the vehicles."""
        given, total = self.given, 0.0
        for target in targets:
            others = [p for p in (0, *given.targets, *given.sites) if p != target]
            driven = given.truck_cost_km * min(given.drive_km(p, target) for p in others)
            flown = given.drone_cost_km * min(given.fly_km(p, target) for p in others)
            total += min(driven, flown) if given.drones else driven
        return total

    def orders(self, place, targets):
        """The flights from a place over all of `targets` that are in range as far as the last.

        Of two with the same last target the longer is of use only under the paper's rules.
        """
        given = self.given
        if targets & given.truck_only or len(targets) > given.max_targets_per_sortie:
            return []
        found = []
        for last in targets:
            before = self.orders(place, targets - {last}) if len(targets) > 1 else [(0.0, place)]
            kms = sorted({km + given.fly_km(there, last) for km, there in before})
            kms = [km for km in kms if self.flight_s(km, targets) <= given.endurance_s + SLACK]
            found += [(km, last) for km in (kms if self.paper else kms[:1])]
        return found

    def flights(self, place, targets, most):
        """Every way to split all of `targets` into flights, each as (km, last target, targets)."""
        if not (targets and most):
            return [] if targets else [()]
        first, found = min(targets), []
        for company in subsets(targets - {first}):
            for km, last in self.orders(place, company | {first}):
                for others in self.flights(place, targets - company - {first}, most - 1):
                    self.spend()
                    found.append(((km, last, company | {first}), *others))
        return found

    def launches(self, place, left, most):
        """The ways to send drones on, the shortest first: kilometres, targets and drones aloft."""
        found = [
            (
                sum(km for km, _, _ in flights),
                part,
                [Aloft(place, last, 0.0, self.flight_s(km, own)) for km, last, own in flights],
            )
            for part in (subsets(left) if most else [frozenset()])
            for flights in self.flights(place, part, min(most, self.batteries))
        ]
        return sorted(found, key=lambda each: each[0])

    def loops(self, place, left, aboard):
        """The ways to fly loops: their targets, number, seconds and kilometres."""
        given, found = self.given, defaultdict(set)
        for part in subsets(left) if self.may_loop and aboard else ():
            if not part or any(1000 * given.fly_km(place, t) > given.sight_m for t in part):
                continue
            for flights in self.flights(place, part, min(len(part), self.batteries)):
                self.spend()
                kms = [km + given.fly_km(last, place) for km, last, _ in flights]
                seconds = [
                    self.flight_s(km, own) for km, (*_, own) in zip(kms, flights, strict=True)
                ]
                if max(seconds) <= given.endurance_s + SLACK:
                    turns_s = [given.launch_s + each + given.recovery_s for each in seconds]
                    found[part, len(flights)].add((quickest_s(turns_s, aboard), sum(kms)))
        return [(frozenset(), 0, 0.0, 0.0)] + [
            (*key, seconds, km)
            for key, ways in found.items()
            for seconds, km in ways
            if not any(s <= seconds and k < km for s, k in ways)
        ]

    def flight_s(self, km, targets):
        given = self.given
        return 3600 * km / given.drone_kmh + len(targets) * given.drone_dwell_s + 2 * given.climb_s
