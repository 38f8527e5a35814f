"""Put a solution on the map."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from shapely import LineString, Point

from asaln import Route, Solution, Sortie
from asaln.schedule import schedule
from asaln.settings import climb_s
from asaln.solution import Flight, Timetable
from gisplan.mission.columns import COLUMNS
from gisplan.mission.record import Record, Totals
from gisplan.planning import unserved
from gisplan.planning.scene import Scene
from gisplan.planning.search import Outcome
from gisplan.planning.user_columns import kept_columns

Row = dict[str, Any]


def assemble(scene: Scene, outcome: Outcome) -> Record:
    """Every layer of the plan, in the targets' CRS."""
    solution, crs = outcome.solution, scene.targets.points.crs
    if not solution.routes:  # nothing is served, but the plan still shows its base
        solution = schedule(scene.problem, [Route((0, 0))], solution.unserved)
    stops = list(_stops(scene, solution))
    legs = [_legs(scene, *each) for each in zip(solution.routes, solution.timetables, strict=True)]
    sorties, waypoints = _flights(scene, solution, legs)
    return Record(
        targets=_targets(scene, solution, stops, sorties, waypoints),
        stops=_layer(scene, "stops", stops),
        truck_legs=_layer(scene, "truck_legs", list(chain(*legs))),
        sorties=_layer(scene, "sorties", sorties),
        waypoints=_layer(scene, "waypoints", waypoints),
        roads=scene.driving.background.to_crs(crs).reset_index(drop=True),
        no_fly=scene.zones.to_crs(crs),
        settings=scene.problem.settings,
        totals=_totals(solution, outcome.truck_only_cost),
        roads_credit=scene.driving.credit,
        notes=scene.notes + outcome.notes,
    )


def _totals(solution: Solution, truck_only_cost: float | None) -> Totals:
    names = {each.name for each in fields(Totals)} - {"truck_only_cost"}
    return Totals(truck_only_cost=truck_only_cost, **{n: getattr(solution, n) for n in names})


def _stops(scene: Scene, solution: Solution) -> Iterator[Row]:
    size = scene.problem.size
    for route, clock in zip(solution.routes, solution.timetables, strict=True):
        for position, stop in enumerate(route.stops):
            site = stop > size and {
                "site": stop - size,
                "site_name": scene.site_names[stop - size - 1],
            }
            yield (site or {"target": stop}) | {
                "truck": route.truck,
                "day": route.day,
                "position": position,
                "arrive_s": clock.arrive_s[position],
                "depart_s": clock.depart_s[position],
                "geometry": Point(scene.stops_xy[stop]),
            }


def _legs(scene: Scene, route: Route, clock: Timetable) -> list[Row]:
    return [
        {
            "truck": route.truck,
            "day": route.day,
            "position": position,
            "km": clock.leg_km[position],
            "depart_s": clock.depart_s[position],
            "arrive_s": clock.arrive_s[position + 1],
            "geometry": line,
        }
        for position, line in enumerate(scene.driving.legs(list(pairwise(route.stops))))
    ]


def _flights(
    scene: Scene, solution: Solution, legs: list[list[Row]]
) -> tuple[list[Row], list[Row]]:
    sorties: list[Row] = []
    waypoints: list[Row] = []
    height = {"altitude_m": scene.problem.settings.altitude_m}
    for route, clock, driven in zip(solution.routes, solution.timetables, legs, strict=True):
        for sortie, flight in zip(route.sorties, clock.flights, strict=True):
            number, points = len(sorties) + 1, _waypoints(scene, route, sortie, flight)
            for position, row in enumerate(points):
                waypoints.append(row | height | {"sortie": number, "position": position})
            sorties.append(
                {
                    "sortie": number,
                    "truck": route.truck,
                    "day": route.day,
                    "drone": sortie.drone,
                    "launch": sortie.launch,
                    "land": sortie.land,
                    "km": flight.km,
                    "takeoff_s": flight.takeoff_s,
                    "landing_s": flight.landing_s,
                    "battery_pct": flight.battery_pct,
                    "hover_s": flight.landing_s - flight.back_s,
                    "furthest_m": _furthest_m(points, driven[sortie.launch : sortie.land]),
                    "geometry": LineString([row["geometry"] for row in points]),
                }
                | height
            )
    return sorties, waypoints


def _waypoints(scene: Scene, route: Route, sortie: Sortie, flight: Flight) -> list[Row]:
    settings, stops_xy = scene.problem.settings, scene.stops_xy
    launch, land = stops_xy[route.stops[sortie.launch]], stops_xy[route.stops[sortie.land]]
    calls = [
        _waypoint("target", scene.xy[target], at_s, at_s + settings.drone_dwell_s, target)
        for target, at_s in zip(sortie.targets, flight.arrive_s, strict=True)
    ]
    calls.append(_waypoint("landing", land, flight.back_s - climb_s(settings), flight.landing_s))
    rows = [_waypoint("takeoff", launch, flight.takeoff_s, flight.takeoff_s + climb_s(settings))]
    for call in calls:
        for bend in scene.airspace.bends(rows[-1]["xy"], call["xy"]):
            metres = float(np.hypot(*(bend - rows[-1]["xy"])))
            at_s = rows[-1]["depart_s"] + 3.6 * metres / settings.drone_kmh
            rows.append(_waypoint("bend", bend, at_s, at_s))
        rows.append(call)
    return rows


def _furthest_m(waypoints: list[Row], legs: list[Row]) -> float:
    """How far a drone gets from its truck, which drives `legs` meanwhile, each at one speed."""
    drone = np.array(
        [(row[key], *row["xy"]) for row in waypoints for key in ("arrive_s", "depart_s")]
    )
    truck = [drone[:1]]
    for leg in legs:
        xy = np.array(leg["geometry"].coords)
        passed_m = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
        times_s = np.interp(passed_m, passed_m[[0, -1]], [leg["depart_s"], leg["arrive_s"]])
        truck.append(np.column_stack([times_s, xy]))
    tracks = drone, np.vstack(truck)
    at_s = np.concatenate([track[:, 0] for track in tracks])  # the gap peaks where either turns
    here, there = (
        [np.interp(at_s, each[:, 0], each[:, axis]) for axis in (1, 2)] for each in tracks
    )
    return float(np.hypot(*np.subtract(here, there)).max())


def _waypoint(kind: str, xy: Any, arrive_s: float, depart_s: float, target: Any = None) -> Row:
    times = {"arrive_s": arrive_s, "depart_s": depart_s}
    return {"kind": kind, "target": target, "xy": xy, "geometry": Point(xy), **times}


def _targets(
    scene: Scene, solution: Solution, stops: list[Row], sorties: list[Row], waypoints: list[Row]
) -> GeoDataFrame:
    visits = {stop.get("target"): stop | {"served_by": "truck"} for stop in stops}
    for point in waypoints:
        visits[point["target"]] = sorties[point["sortie"] - 1] | point | {"served_by": "drone"}
    for target, reason in unserved.explain(scene, solution.unserved).items():
        visits[target] = {"target": target, "served_by": "none", "reason": reason}
    rows = [
        {"name": name, "reason": "", "snap_m": scene.driving.snap_m[target]} | visits[target]
        for target, name in enumerate(scene.targets.names, 1)
    ]
    table = pd.concat([_table("targets", rows), kept_columns(scene.targets)], axis=1)
    return GeoDataFrame(table, geometry=scene.targets.points.rename("geometry"))


def _layer(scene: Scene, name: str, rows: list[Row]) -> GeoDataFrame:
    shapes = GeoSeries([row["geometry"] for row in rows], crs=scene.crs)
    return GeoDataFrame(_table(name, rows), geometry=shapes.to_crs(scene.targets.points.crs))


def _table(layer: str, rows: list[Row]) -> pd.DataFrame:
    columns = {
        name: pd.Series([row.get(name) for row in rows], dtype=column.dtype)
        for name, column in COLUMNS[layer].items()
    }
    return pd.DataFrame(columns)
