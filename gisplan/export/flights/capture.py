"""Pictures of each target. A photo takes no time, so it stands in where more is not safe."""

import math
from dataclasses import replace

import shapely

from gisplan.export.features import place_names
from gisplan.export.flights.flight import GEOD, Action, Flight, Waypoint, hold, seconds
from gisplan.mission.record import Record

ORBIT_M, ORBIT_PHOTOS = 20.0, 8
_ZONE_MARGIN_M = 30.0
_TALL_TARGET_M = 30.0  # the plan clears only the tall targets that are this near its path
_SETTLE_S, _SHORTEST_VIDEO_S = 2, 5
_DOWN, _AHEAD = Action("tilt", -90), Action("tilt", 0)


class Camera:
    """Adds one kind of capture to flights, and lists the targets that get a photo instead."""

    def __init__(self, mission: Record, capture: str, usable_s: float) -> None:
        self.capture, self.usable_s = capture, usable_s
        self.sight_m = mission.settings.sight_m or math.inf
        self.names = place_names(mission)
        self.targets = mission.own("targets").set_index("target").geometry.to_crs(4326)
        self.fallbacks: list[str] = []

    def add_to(self, flight: Flight) -> Flight:
        """The camera looks down from the take-off on, and up again before the landing."""
        if self.capture == "none":
            return flight
        first, *between, last = flight.waypoints
        waypoints = [first._replace(actions=(_DOWN,))]
        spare_s = max(self.usable_s - flight.duration_s, 0)
        for point in between:
            visit = self._visit(flight, point, spare_s)
            spare_s -= _extra_s(flight, point, visit)
            waypoints += visit
        waypoints.append(last._replace(actions=(_AHEAD, *last.actions)))
        return replace(flight, waypoints=waypoints)

    def _visit(self, flight: Flight, point: Waypoint, spare_s: float) -> list[Waypoint]:
        if point.target is None:
            return [point]
        label, dwell_s = f"{point.target} {self.names[point.target]}", _dwell_s(point)
        photo = [point._replace(actions=_photo(label, dwell_s))]
        if self.capture == "photo":
            return photo
        if self.capture == "video":
            filming = hold(max(dwell_s, _SHORTEST_VIDEO_S))
            actions = (Action("record", label=label), *filming, Action("stop"))
            visit, fault = [point._replace(actions=actions)], None
        else:
            visit, fault = _orbit(flight, point, label), self._orbit_fault(flight, point)
        if not fault and _extra_s(flight, point, visit) > max(spare_s, 0):
            fault = "the battery has no time for it"
        if not fault:
            return visit
        self.fallbacks.append(f"target {point.target}, {self.names[point.target]} ({fault})")
        return photo

    def _orbit_fault(self, flight: Flight, point: Waypoint) -> str | None:
        """An orbit leaves the planned path, so it has only the safety that is checked here."""
        centre = flight.plane.metres(shapely.Point(point.lon, point.lat))
        if any(centre.distance(zone.shape) < ORBIT_M + _ZONE_MARGIN_M for zone in flight.zones):
            return "too near a no-fly zone"
        if centre.distance(flight.stop) + ORBIT_M > self.sight_m:
            return "it would leave sight"
        if flight.follows_ground:
            return "the plan does not hold the ground beside its path"
        if flight.clears_obstacles:
            others = flight.plane.metres(self.targets.drop(point.target).to_numpy())
            if shapely.dwithin(others, centre, ORBIT_M + _TALL_TARGET_M).any():
                return "a target beside it may be taller"
        return None


def _dwell_s(point: Waypoint) -> float:
    return sum(action.amount for action in point.actions)


def _extra_s(flight: Flight, point: Waypoint, visit: list[Waypoint]) -> float:
    return seconds(visit, flight.speeds) - _dwell_s(point)


def _photo(label: str, dwell_s: float) -> tuple[Action, ...]:
    settle_s = min(_SETTLE_S, dwell_s // 2)
    return (*hold(settle_s), Action("photo", label=label), *hold(dwell_s - settle_s))


def _orbit(flight: Flight, centre: Waypoint, label: str) -> list[Waypoint]:
    """Out from above the target, round it, and back for what is left of the dwell."""
    tilt = -round(math.degrees(math.atan2(centre.height_m - centre.ground_m, ORBIT_M)))
    visit = [centre._replace(actions=(Action("tilt", tilt),))]
    for number in range(ORBIT_PHOTOS):
        lon, lat, _ = GEOD.fwd(centre.lon, centre.lat, 360 * number / ORBIT_PHOTOS, ORBIT_M)
        actions = _photo(label, _SETTLE_S)
        visit.append(Waypoint(lon, lat, centre.height_m, centre.ground_m, actions, facing=centre))
    back = centre._replace(actions=(), target=None)
    left_s = math.floor(_dwell_s(centre) - seconds([*visit, back], flight.speeds))
    return [*visit, back._replace(actions=(_DOWN, *hold(left_s)))]
