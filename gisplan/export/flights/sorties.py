"""The plan's sorties as flights, at the height that the export asks for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from asaln import Settings
from gisplan.errors import InputError
from gisplan.export.features import features, flight_name
from gisplan.export.flights.choices import Speeds
from gisplan.export.flights.flight import Flight, Plane, Waypoint, Zone, hold, line
from gisplan.mission.record import Record
from gisplan.mission.values import text

_NEAR_ZONE_M = 500.0
_BETWEEN_WAYPOINTS_M = 15.0  # how much further the ground may fall away under a leg
_ROUNDING_M = 0.01


def height_shift(mission: Record, asked_m: float | None) -> tuple[float, list[str]]:
    """How much higher than planned every flight is to be, and the warnings about that."""
    settings, limits, points = mission.settings, mission.height_limits, mission.own("waypoints")
    asked_m = settings.altitude_m if asked_m is None else Settings(altitude_m=asked_m).altitude_m
    shift_m = asked_m - settings.altitude_m
    if points.empty:
        return shift_m, []
    top_m = points["altitude_m"].max()
    if points["ground_m"].notna().any():
        top_m = max(top_m, min(top_m + _BETWEEN_WAYPOINTS_M, limits.ceiling_m))
    top_m += shift_m
    fault = None
    if shift_m < 0 and limits.clears_obstacles:
        fault = "no longer clear the ground and the tall targets"
    elif points["altitude_m"].min() + shift_m <= 0:
        fault = "reach the ground"
    elif shift_m > 0 and limits.headroom_m is not None and top_m > limits.headroom_m:
        fault = f"rise above {limits.headroom_m:g} m, where a zone that they pass under begins"
    if fault:
        raise InputError(
            f"The plan is for {settings.altitude_m:g} m, and at {asked_m:g} m its flights could "
            f"{fault}. Export without --altitude-m, or plan again with it."
        )
    warnings = []
    if top_m > limits.ceiling_m + _ROUNDING_M:
        warnings.append(
            f"Flights reach up to {top_m:.0f} m above the ground, which is above the ceiling of "
            f"{limits.ceiling_m:g} m."
        )
    if settings.climb_ms and shift_m > 0:
        warnings.append(
            f"The plan is for {settings.altitude_m:g} m. At {asked_m:g} m each sortie takes at "
            f"least {2 * shift_m / settings.climb_ms:.0f} s more than the run sheet says."
        )
    return shift_m, warnings


def flights(mission: Record, shift_m: float, fastest: Speeds) -> Iterator[Flight]:
    """Each sortie in turn, with its holds and no pictures yet."""
    settings, sorties = mission.settings, mission.own("sorties")
    planned_ms, climb_ms = settings.drone_kmh / 3.6, settings.climb_ms or math.inf
    speeds = Speeds(*map(min, fastest, (planned_ms, climb_ms, climb_ms)))
    rows: dict[int, list[tuple[dict[str, Any], Any]]] = {}
    for row, point in features(mission.own("waypoints")):
        rows.setdefault(row["sortie"], []).append((row, point))
    stops = {(s["day"], s["truck"], s["position"]): at for s, at in features(mission.own("stops"))}
    zones = mission.own("no_fly").to_crs(4326).explode()
    names = [text(name) or "a zone with no name" for name in zones["name"]]
    for each in sorties.itertuples():
        waypoints = list(_waypoints(rows[each.sortie], each.hover_s, shift_m))
        plane = Plane(waypoints[0])
        shapes = plane.metres(zones.geometry.to_numpy())
        area = line(waypoints, plane).convex_hull  # a return to launch would cross it
        near = np.flatnonzero(shapely.dwithin(shapes, area, _NEAR_ZONE_M))
        yield Flight(
            sortie=each.sortie,
            name=flight_name(mission, each.sortie, each.day, each.truck, each.drone),
            waypoints=waypoints,
            planned_ms=planned_ms,
            planned_s=each.landing_s - each.takeoff_s,
            speeds=speeds,
            is_loop=each.launch == each.land,
            follows_ground=rows[each.sortie][0][0]["ground_m"] is not None,
            clears_obstacles=mission.height_limits.clears_obstacles,
            stop=plane.metres(stops[each.day, each.truck, each.launch]),
            plane=plane,
            zones=[Zone(names[i], shapes[i]) for i in near],
        )


def _waypoints(
    rows: list[tuple[dict[str, Any], Any]], hover_s: float, shift_m: float
) -> Iterator[Waypoint]:
    takeoff_m = rows[0][0]["ground_m"]
    for row, point in rows:
        ground_m = 0 if takeoff_m is None else row["ground_m"] - takeoff_m
        holds_s = dict.fromkeys(("target", "wait"), row["depart_s"] - row["arrive_s"])
        holds_s["landing"] = hover_s
        yield Waypoint(
            point.x,
            point.y,
            ground_m + row["altitude_m"] + shift_m,
            ground_m,
            hold(holds_s.get(row["kind"], 0)),
            row["target"] if row["kind"] == "target" else None,
        )
