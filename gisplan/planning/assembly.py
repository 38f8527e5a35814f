"""Put a solution on the map."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pandas as pd
from geopandas import GeoDataFrame, GeoSeries
from shapely import LineString, Point

from asaln import Route, Solution, Sortie
from asaln.problem import window_s
from asaln.schedule import schedule
from asaln.solution import Flight, Timetable
from gisplan.mission.columns import COLUMNS
from gisplan.mission.record import Record, Totals
from gisplan.mission.streets import street_at
from gisplan.planning import previous, unserved
from gisplan.planning.scene import Scene
from gisplan.planning.search import Outcome
from gisplan.planning.tracks import Track
from gisplan.planning.user_columns import kept_columns

Row = dict[str, Any]
_LEAST_WAIT_S = 0.001


def assemble(scene: Scene, outcome: Outcome) -> Record:
    """Every layer of the plan, in the targets' CRS."""
    solution, crs = outcome.solution, scene.targets.points.crs
    if not solution.routes:  # nothing is served, but the plan still shows its base
        solution = schedule(
            replace(scene.problem, starts=None, ends=None), [Route((0, 0))], solution.unserved
        )
    stops = list(_stops(scene, solution))
    streets = street_at(scene.driving.background.to_crs(scene.crs), [s["geometry"] for s in stops])
    stops = [stop | {"street": street} for stop, street in zip(stops, streets, strict=True)]
    legs = [_legs(scene, *each) for each in zip(solution.routes, solution.timetables, strict=True)]
    sorties, waypoints = _flights(solution, outcome.tracks, legs, scene)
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
        height_limits=scene.height_limits,
        roads_credit=scene.driving.credit,
        start_s=scene.start_s,
        notes=scene.notes + outcome.notes + _changes(scene, outcome.solution),
    )


def _changes(scene: Scene, solution: Solution) -> tuple[str, ...]:
    if not scene.previous:
        return ()
    return (previous.changes(scene.previous, scene.previous_routes, solution, scene.problem.size),)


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
    solution: Solution, tracks: Sequence[Track], legs: list[list[Row]], scene: Scene
) -> tuple[list[Row], list[Row]]:
    sorties: list[Row] = []
    waypoints: list[Row] = []
    for route, clock, driven in zip(solution.routes, solution.timetables, legs, strict=True):
        for sortie, flight in zip(route.sorties, clock.flights, strict=True):
            number, track = len(sorties) + 1, tracks[len(sorties)]
            points = list(_waypoints(scene, sortie, flight, track))
            for position, row in enumerate(points):
                waypoints.append(row | {"sortie": number, "position": position})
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
                    "delay_s": sortie.delay_s,
                    "altitude_m": track.altitude_m,
                    "hover_s": flight.landing_s - flight.back_s,
                    "furthest_m": _furthest_m(points, driven[sortie.launch : sortie.land]),
                    "geometry": LineString([row["geometry"] for row in points]),
                }
            )
    return sorties, waypoints


def _waypoints(scene: Scene, sortie: Sortie, flight: Flight, track: Track) -> Iterator[Row]:
    shape, depart_s = track.profile, flight.takeoff_s
    visits = dict(
        zip(track.calls[1:], zip(sortie.targets, flight.depart_s, strict=True), strict=False)
    )
    for i, xy in enumerate(shape.xy):
        row = {
            "target": None,
            "altitude_m": round(shape.elevation_m[i] - shape.ground_m[i], 6),
            "ground_m": shape.ground_m[i] if scene.surface.terrain else None,
            "xy": xy,
            "geometry": Point(xy),
        }
        arrive_s = depart_s = depart_s + (track.legs_s[i] if i else 0)
        kind = "bend" if i in shape.given else "height"
        if not i:
            kind, depart_s = "takeoff", arrive_s + track.legs_s[0]
        elif i == track.calls[-1]:
            kind, depart_s = "landing", flight.landing_s
        elif i in visits:
            kind, (target, depart_s) = "target", visits[i]
            if (wait_s := max(0, window_s(scene.problem, target)[0] - arrive_s)) > _LEAST_WAIT_S:
                yield row | {"kind": "wait", "arrive_s": arrive_s, "depart_s": arrive_s + wait_s}
            arrive_s = min(arrive_s + wait_s, depart_s)
            row |= {"target": target, "wait_s": round(wait_s, 3)}
        yield row | {"kind": kind, "arrive_s": arrive_s, "depart_s": depart_s}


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


def _targets(
    scene: Scene, solution: Solution, stops: list[Row], sorties: list[Row], waypoints: list[Row]
) -> GeoDataFrame:
    visits: dict[Any, Row] = {stop.get("target"): stop | {"served_by": "truck"} for stop in stops}
    for point in waypoints:
        visits[point["target"]] = sorties[point["sortie"] - 1] | point | {"served_by": "drone"}
    for target, reason in unserved.explain(scene, solution.unserved).items():
        visits[target] = {"target": target, "served_by": "none", "reason": reason}
    for target in scene.restrictions.not_flown - solution.unserved.keys():
        visits[target]["reason"] = f"It is {scene.restrictions.cause(target)}."
    for target in range(1, scene.problem.size + 1):
        visit, (earliest_s, latest_s) = visits[target], window_s(scene.problem, target)
        visit |= {
            "earliest_s": earliest_s or None,
            "latest_s": latest_s if latest_s < np.inf else None,
        }
        if visit["served_by"] == "truck":
            begin_s = max(visit["arrive_s"], earliest_s)
            visit |= {"arrive_s": begin_s, "wait_s": begin_s - visit["arrive_s"]}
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
