"""An earlier plan: its routes in this plan's numbers, and what has changed since."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import CRS
from scipy.spatial import KDTree

from asaln import Route, Solution, Sortie
from gisplan.layers.layer import listed
from gisplan.layers.projection import Points
from gisplan.mission.record import Record
from gisplan.mission.values import text
from gisplan.storage import gpkg

_SAME_M, _NEAR_M = 1.0, 100.0
_GONE = -1


@dataclass(frozen=True, eq=False)
class Previous:
    """`now` maps the number of each of its targets that is still there to its new one."""

    plan: Record
    now: dict[int, int]
    moved: int
    stops_xy: Points  # for each row of its stops

    @property
    def sites_xy(self) -> Points:
        """The launch sites that it uses."""
        return np.unique(self.stops_xy[self.plan.own("stops")["site"].notna()], axis=0)


def read_previous(source: Any, names: Sequence[str], xy: Points, crs: CRS) -> Previous:
    """Match its targets to these, `xy` without the base, by name and position and never by row."""
    plan = source if isinstance(source, Record) else gpkg.read(source)
    old = plan.own("targets")
    old_names, numbers = list(map(text, old["name"])), old["target"].tolist()
    old_xy, stops_xy = (
        np.nan_to_num(layer.to_crs(crs).get_coordinates().to_numpy(), posinf=1e30, neginf=1e30)
        for layer in (old, plan.stops)
    )
    once = {name for name, count in Counter([*names, *old_names]).items() if name and count == 2}
    by_name = {name: b for b, name in enumerate(names) if name in once}
    pairs = {(a, by_name[name]) for a, name in enumerate(old_names) if name in by_name}
    nearest = KDTree(xy).query(old_xy, [*range(1, 9)], distance_upper_bound=_NEAR_M)[1]
    pairs |= {(a, b) for a, row in enumerate(nearest.tolist()) for b in row if b < len(xy)}

    def doubt(pair: tuple[int, int]) -> tuple[bool, bool, float]:
        metres = float(np.hypot(*(old_xy[pair[0]] - xy[pair[1]])))
        return metres > _SAME_M, old_names[pair[0]] != names[pair[1]], metres

    now: dict[int, int] = {}
    taken, moved = set(), 0
    for a, b in sorted(sorted(pairs), key=doubt):
        elsewhere, renamed, _ = doubt((a, b))
        if not (numbers[a] in now or b in taken or (elsewhere and renamed)):
            now[numbers[a]], moved = b + 1, moved + elsewhere
            taken.add(b)
    return Previous(plan, now, moved, stops_xy)


def earlier_routes(previous: Previous, stops_xy: Points, size: int) -> list[Route]:
    """Its routes. A stop or a target that is gone gets a number that the solver passes over."""
    stops, sorties, points = (previous.plan.own(n) for n in ("stops", "sorties", "waypoints"))
    places = np.r_[0, size + 1 : len(stops_xy)]
    away_m, nearest = KDTree(stops_xy[places]).query(previous.stops_xy)
    stops = stops.assign(
        point=[
            previous.now.get(target, _GONE)
            if target
            else int(places[at])
            if m <= _NEAR_M
            else _GONE
            for target, m, at in zip(stops["target"].fillna(0), away_m, nearest, strict=True)
        ]
    )
    flown = points[points["kind"] == "target"].groupby("sortie")["target"].agg(list)
    flights = dict(iter(sorties.groupby(["day", "truck"])))
    return [
        Route(
            tuple(own.sort_values("position")["point"].tolist()),
            tuple(
                Sortie(
                    s.drone,
                    s.launch,
                    s.land,
                    (*(previous.now.get(t, _GONE) for t in flown[s.sortie]),),
                )
                for s in flights.get((day, truck), sorties[:0]).itertuples()
            ),
            int(truck),
            int(day),
        )
        for (day, truck), own in stops.groupby(["day", "truck"])
    ]


def changes(previous: Previous, before: Sequence[Route], solution: Solution, size: int) -> str:
    """What the crew must be told anew."""
    old, new = {*_flights(before)}, _flights(solution.routes)
    changed = [f"S{number}" for number, flight in enumerate(new, 1) if flight not in old]
    ways = {(route.truck, route.day, route.stops[1:-1]) for route in before}
    same = sum((route.truck, route.day, route.stops[1:-1]) in ways for route in solution.routes)
    kept = len(previous.now)
    return (
        f"Since the previous plan, which cost {previous.plan.cost:,.2f}: {size - kept:,} targets "
        f"added, {len(previous.plan.targets) - kept:,} removed and {previous.moved:,} moved. "
        f"{same:,} of {len(solution.routes):,} routes have the same stops, and "
        f"{len(new) - len(changed):,} of its {len(old):,} sorties are unchanged"
        + (f"; new or changed are {listed(changed, 12)}." if changed else ".")
    )


def _flights(plan: Sequence[Route]) -> list[tuple[int, ...]]:
    return [
        (route.stops[sortie.launch], *sortie.targets, route.stops[sortie.land])
        for route in plan
        for sortie in route.sorties
    ]
