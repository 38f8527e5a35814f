"""QGroundControl .plan files, one a sortie."""

import json
from typing import Any

from gisplan.export.flights.mavlink import ABOVE_HOME, Command, Flight, write_each
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath

_GENERIC_AUTOPILOT, _QUADROTOR, _RELATIVE_ALTITUDE = 0, 2, 1


def write(mission: Record, path: StrPath, *, altitude_m: float | None = None) -> None:
    """Write the folder `path`."""
    write_each(mission, path, "plan", _render, altitude_m)


def _render(flight: Flight) -> str:
    home = flight.commands[0]
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "gisplan",
        "mission": {
            "version": 2,
            "firmwareType": _GENERIC_AUTOPILOT,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": _RELATIVE_ALTITUDE,
            "cruiseSpeed": flight.speed_m_s,
            "hoverSpeed": flight.speed_m_s,
            "plannedHomePosition": [home.lat, home.lon, 0],
            "items": [_item(number, each) for number, each in enumerate(flight.commands, 1)],
        },
        # Documented as optional, but QGroundControl refuses a plan without them.
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"


def _item(number: int, command: Command) -> dict[str, Any]:
    item = {
        "type": "SimpleItem",
        "doJumpId": number,
        "command": command.code,
        "frame": command.frame,
        "params": [*command.params, command.lat, command.lon, command.altitude_m],
        "autoContinue": True,
    }
    if command.frame != ABOVE_HOME:
        return item
    return item | {
        "Altitude": command.altitude_m,
        "AltitudeMode": _RELATIVE_ALTITUDE,
        "AMSLAltAboveTerrain": None,
    }
