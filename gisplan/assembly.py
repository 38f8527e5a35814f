"""Put a solution on the map."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from shapely import LineString, Point

from asaln import Route, Solution, Sortie
from asaln.schedule import schedule
from asaln.solution import Flight
from gisplan import unserved
from gisplan.columns import user_columns
from gisplan.mission import COLUMNS, Mission, Totals
from gisplan.search import Outcome
from gisplan.site import Site

Row = dict[str, Any]

_TEXT = ("name", "served_by", "reason", "kind")
_WHOLE = ("target", "truck", "sortie", "position", "drone", "launch", "land")
_MAY_BE_MISSING = {"targets": ("truck", "sortie"), "waypoints": ("target",)}


def assemble(site: Site, outcome: Outcome) -> Mission:
    """Every layer of the plan, in the targets' CRS."""
    solution, crs = outcome.solution, site.targets.points.crs
    if not solution.routes:  # nothing is served, but the plan still shows its base
        solution = schedule(site.problem, [Route((0, 0))], solution.unserved)
    stops = list(_stops(site, solution))
    sorties, waypoints = _flights(site, solution)
    return Mission(
        targets=_targets(site, solution, stops, sorties, waypoints),
        stops=_layer(site, "stops", stops),
        truck_legs=_layer(site, "truck_legs", _legs(site, solution)),
        sorties=_layer(site, "sorties", sorties),
        waypoints=_layer(site, "waypoints", waypoints),
        roads=site.driving.background.to_crs(crs).reset_index(drop=True),
        no_fly=site.zones.to_crs(crs),
        settings=site.problem.settings,
        totals=_totals(solution, outcome.truck_only_cost),
        roads_credit=site.driving.credit,
        notes=site.notes + outcome.notes,
    )


def _totals(solution: Solution, truck_only_cost: float | None) -> Totals:
    return Totals(
        cost=solution.cost,
        truck_cost=solution.truck_cost,
        drone_cost=solution.drone_cost,
        crew_cost=solution.crew_cost,
        truck_km=solution.truck_km,
        drone_km=solution.drone_km,
        duration_s=solution.duration_s,
        truck_only_cost=truck_only_cost,
    )


def _stops(site: Site, solution: Solution) -> Iterator[Row]:
    for truck, (route, clock) in enumerate(zip(solution.routes, solution.timetables, strict=True)):
        for position, stop in enumerate(route.stops):
            yield {
                "truck": truck + 1,
                "position": position,
                "target": stop,
                "arrive_s": clock.arrive_s[position],
                "depart_s": clock.depart_s[position],
                "geometry": Point(site.driving.stops_xy[stop]),
            }


def _legs(site: Site, solution: Solution) -> list[Row]:
    pairs = [pair for route in solution.routes for pair in pairwise(route.stops)]
    lines = iter(site.driving.legs(pairs))
    return [
        {
            "truck": truck,
            "position": position,
            "km": km,
            "depart_s": clock.depart_s[position],
            "arrive_s": clock.arrive_s[position + 1],
            "geometry": next(lines),
        }
        for truck, clock in enumerate(solution.timetables, 1)
        for position, km in enumerate(clock.leg_km)
    ]


def _flights(site: Site, solution: Solution) -> tuple[list[Row], list[Row]]:
    sorties: list[Row] = []
    waypoints: list[Row] = []
    for truck, (route, clock) in enumerate(zip(solution.routes, solution.timetables, strict=True)):
        for sortie, flight in zip(route.sorties, clock.flights, strict=True):
            number, points = len(sorties) + 1, _waypoints(site, route, sortie, flight)
            waypoints += [row | {"sortie": number, "position": i} for i, row in enumerate(points)]
            sorties.append(
                {
                    "sortie": number,
                    "truck": truck + 1,
                    "drone": sortie.drone,
                    "launch": sortie.launch,
                    "land": sortie.land,
                    "km": flight.km,
                    "takeoff_s": flight.takeoff_s,
                    "landing_s": flight.landing_s,
                    "battery_pct": flight.battery_pct,
                    "hover_s": flight.landing_s - flight.back_s,
                    "geometry": LineString([row["geometry"] for row in points]),
                }
            )
    return sorties, waypoints


def _waypoints(site: Site, route: Route, sortie: Sortie, flight: Flight) -> list[Row]:
    settings, stops_xy = site.problem.settings, site.driving.stops_xy
    launch, land = stops_xy[route.stops[sortie.launch]], stops_xy[route.stops[sortie.land]]
    calls = [
        _waypoint("target", site.xy[target], at_s, at_s + settings.drone_dwell_s, target)
        for target, at_s in zip(sortie.targets, flight.arrive_s, strict=True)
    ]
    rows = [_waypoint("takeoff", launch, flight.takeoff_s, flight.takeoff_s)]
    for call in [*calls, _waypoint("landing", land, flight.back_s, flight.landing_s)]:
        for bend in site.airspace.bends(rows[-1]["xy"], call["xy"]):
            metres = float(np.hypot(*(bend - rows[-1]["xy"])))
            at_s = rows[-1]["depart_s"] + 3.6 * metres / settings.drone_kmh
            rows.append(_waypoint("bend", bend, at_s, at_s))
        rows.append(call)
    return rows


def _waypoint(kind: str, xy: Any, arrive_s: float, depart_s: float, target: Any = None) -> Row:
    times = {"arrive_s": arrive_s, "depart_s": depart_s}
    return {"kind": kind, "target": target, "xy": xy, "geometry": Point(xy), **times}


def _targets(
    site: Site, solution: Solution, stops: list[Row], sorties: list[Row], waypoints: list[Row]
) -> GeoDataFrame:
    visits = {stop["target"]: stop | {"served_by": "truck"} for stop in stops}
    for point in waypoints:
        truck = sorties[point["sortie"] - 1]["truck"]
        visits[point["target"]] = point | {"served_by": "drone", "truck": truck}
    for target, reason in unserved.explain(site, solution.unserved).items():
        visits[target] = {"target": target, "served_by": "none", "reason": reason}
    rows = [
        {"name": name, "reason": "", "snap_m": site.driving.snap_m[target]} | visits[target]
        for target, name in enumerate(site.targets.names, 1)
    ]
    theirs = user_columns(site.targets.attributes, site.targets.names)
    table = pd.concat([_table("targets", rows), theirs], axis=1)
    return GeoDataFrame(table, geometry=site.targets.points.rename("geometry"))


def _layer(site: Site, name: str, rows: list[Row]) -> GeoDataFrame:
    shapes = GeoSeries([row["geometry"] for row in rows], crs=site.crs)
    return GeoDataFrame(_table(name, rows), geometry=shapes.to_crs(site.targets.points.crs))


def _table(layer: str, rows: list[Row]) -> pd.DataFrame:
    def kind(column: str) -> str:
        if column in _MAY_BE_MISSING.get(layer, ()):
            return "Int64"
        return "int64" if column in _WHOLE else "str" if column in _TEXT else "float64"

    return pd.DataFrame(
        {
            name: pd.Series([row.get(name) for row in rows], dtype=kind(name))
            for name in COLUMNS[layer]
        }
    )
