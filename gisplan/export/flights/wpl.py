"""`QGC WPL 110` .waypoints files for Mission Planner and ArduPilot, one a sortie."""

from collections.abc import Sequence
from functools import partial

from gisplan.export.features import DECIMALS
from gisplan.export.flights import mavlink
from gisplan.export.flights.choices import AUTOPILOTS, check_choice
from gisplan.export.flights.flight import Flight
from gisplan.export.flights.folder import Format, write_folder
from gisplan.export.flights.mavlink import ABOVE_SEA, WAYPOINT, Command
from gisplan.export.flights.notes import Remark, no_geofence
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath


def write(
    mission: Record,
    path: StrPath,
    *,
    altitude_m: float | None = None,
    capture: str = "photo",
    autopilot: str = "ardupilot",
) -> None:
    """Write the folder `path`."""
    check_choice("autopilot", autopilot, AUTOPILOTS)
    speeds, limits = AUTOPILOTS[autopilot], mavlink.LIMITS[autopilot]
    render, remarks = partial(_render, autopilot), partial(_remarks, autopilot)
    format = Format("wpl", "waypoints", speeds, limits, render, remarks)
    write_folder(mission, path, format, altitude_m, capture)


def _remarks(autopilot: str, flights: Sequence[Flight]) -> list[Remark]:
    return mavlink.remarks(flights, autopilot) + no_geofence(flights)


def _render(autopilot: str, flight: Flight) -> bytes:
    commands = mavlink.commands(flight, autopilot)
    home = Command(WAYPOINT, ABOVE_SEA, lat=commands[0].lat, lon=commands[0].lon)
    rows = [_row(number, command) for number, command in enumerate([home, *commands])]
    return ("\n".join(["QGC WPL 110", *rows]) + "\n").encode()


def _row(number: int, command: Command) -> str:
    params = [param or 0 for param in command.params]
    figures = (*params, command.lat, command.lon, command.altitude_m)
    current, carry_on = int(number == 0), 1
    cells = (number, current, command.frame, command.code, *(f"{x:.{DECIMALS}f}" for x in figures))
    return "\t".join(map(str, (*cells, carry_on)))
