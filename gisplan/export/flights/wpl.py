"""`QGC WPL 110` .waypoints files for Mission Planner and ArduPilot, one a sortie."""

import math

from gisplan.export.features import DECIMALS
from gisplan.export.flights.mavlink import ABOVE_SEA, WAYPOINT, Command, Flight, write_each
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath


def write(mission: Record, path: StrPath, *, altitude_m: float | None = None) -> None:
    """Write the folder `path`."""
    write_each(mission, path, "waypoints", _render, altitude_m)


def _render(flight: Flight) -> str:
    takeoff = flight.commands[0]
    home = Command(WAYPOINT, ABOVE_SEA, (0, 0, 0, 0), takeoff.lat, takeoff.lon)
    rows = [_row(number, command) for number, command in enumerate([home, *flight.commands])]
    return "\n".join(["QGC WPL 110", *rows]) + "\n"


def _row(number: int, command: Command) -> str:
    params = [param or 0 for param in command.params]
    if command.code == WAYPOINT:  # ArduPilot drops fractions, and would land before the truck came
        params[0] = math.ceil(params[0])
    figures = (*params, command.lat, command.lon, command.altitude_m)
    current, carry_on = int(number == 0), 1
    cells = (number, current, command.frame, command.code, *(f"{x:.{DECIMALS}f}" for x in figures))
    return "\t".join(map(str, (*cells, carry_on)))
