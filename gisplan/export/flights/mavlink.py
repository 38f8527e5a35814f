"""Each sortie as MAVLink commands, which the `qgc` and `wpl` formats write in their own ways."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from asaln import Settings
from gisplan.errors import warn
from gisplan.export.features import DECIMALS, features
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath, replacing

WAYPOINT, LAND, TAKEOFF, CHANGE_SPEED = 16, 21, 22, 178  # MAV_CMD
ABOVE_SEA, NO_POSITION, ABOVE_HOME = 0, 2, 3  # MAV_FRAME
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_USUAL_CEILING_M = 122  # 400 feet


class Command(NamedTuple):
    """A mission item. A fourth parameter of `None` leaves the heading to the autopilot."""

    code: int
    frame: int
    params: tuple[float, float, float, float | None]
    lat: float = 0
    lon: float = 0
    altitude_m: float = 0


class Flight(NamedTuple):
    """A sortie's commands. The first is the take-off, whose place is the drone's home."""

    commands: list[Command]
    speed_m_s: float


def write_each(
    mission: Record, folder: StrPath, suffix: str, render: Callable[[Flight], str], altitude_m: Any
) -> None:
    """Fill `folder` with one file a sortie, and clear it of an earlier export's."""
    altitude_m = _altitude_m(mission.settings, altitude_m)
    speed_m_s = mission.settings.drone_kmh / 3.6
    points: dict[int, list[tuple[dict[str, Any], Any]]] = {}
    for row, point in features(mission.waypoints):
        points.setdefault(row["sortie"], []).append((row, point))
    digits = max(2, len(str(len(points))))
    with replacing(folder, stale=rf"sortie-\d+(_day-\d+)?_truck-\d+_drone-\d+\.{suffix}") as draft:
        draft.mkdir()
        for each in mission.own("sorties").itertuples():
            name = f"sortie-{each.sortie:0{digits}}" + f"_day-{each.day}" * (mission.days > 1)
            name += f"_truck-{each.truck}_drone-{each.drone}.{suffix}"
            commands = list(_commands(points[each.sortie], each.hover_s, speed_m_s, altitude_m))
            (draft / name).write_bytes(render(Flight(commands, speed_m_s)).encode())
    if not points:
        warn(f"The plan has no sorties, so {folder} has no flight files.")
    if unserved := (mission.targets["served_by"] == "none").sum():
        warn(f"The plan leaves {unserved} of its targets unserved; the csv format lists them.")


def _altitude_m(settings: Settings, asked_m: float | None) -> float:
    altitude_m = settings.altitude_m if asked_m is None else Settings(altitude_m=asked_m).altitude_m
    if altitude_m > _USUAL_CEILING_M:
        warn(f"{altitude_m:g} m is above the usual legal ceiling for drones, 120 m or 400 feet.")
    if settings.climb_ms and altitude_m > settings.altitude_m:
        more_s = 2 * (altitude_m - settings.altitude_m) / settings.climb_ms
        warn(
            f"The plan is for {settings.altitude_m:g} m. At {altitude_m:g} m each sortie takes "
            f"{more_s:.0f} s more from the reserve. To keep it whole, plan with that --altitude-m."
        )
    return altitude_m


def _commands(
    waypoints: list[tuple[dict[str, Any], Any]], hover_s: float, speed_m_s: float, altitude_m: float
) -> Iterator[Command]:
    """The flight ends with a landing and never a return to launch, for the truck has moved."""
    for row, point in waypoints:
        lat, lon = round(point.y, DECIMALS), round(point.x, DECIMALS)
        if row["kind"] == "takeoff":
            yield Command(TAKEOFF, ABOVE_HOME, (0, 0, 0, None), lat, lon, altitude_m)
            yield Command(CHANGE_SPEED, NO_POSITION, (_GROUND_SPEED, speed_m_s, _SAME_THROTTLE, 0))
            continue
        hold_s = round(
            hover_s if row["kind"] == "landing" else row["depart_s"] - row["arrive_s"], 3
        )
        yield Command(WAYPOINT, ABOVE_HOME, (hold_s, 0, 0, None), lat, lon, altitude_m)
        if row["kind"] == "landing":
            yield Command(LAND, ABOVE_HOME, (0, 0, 0, None), lat, lon)
