"""The run sheet: what every truck and drone does, in time order."""

import csv
import datetime
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from gisplan.errors import InputError
from gisplan.export.features import DECIMALS, features, place_names, stop_name
from gisplan.export.spreadsheet import escape_formula
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath, replacing

_FIELDS = (
    "time", "time_s", "truck", "drone", "sortie", "event",
    "stop", "target", "name", "latitude", "longitude", "note", "day", "site",
)  # fmt: skip
_STOP_KEYS = ["day", "truck", "position"]
_ARRIVE, _RECOVER, _LOOP, _LAUNCH, _DEPART = range(5)  # the order of things at one stop
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


class _Event(NamedTuple):
    order: tuple[int, ...]  # among the events of one instant
    cells: dict[str, Any]


def write(mission: Record, path: StrPath, *, start: str | datetime.time | None = None) -> None:
    """Write one row an event, and then one for each target left unserved."""
    start_s = _seconds(start)
    events = [*_driving(mission), *_flying(mission)]
    events.sort(key=lambda each: (each.cells["day"], round(each.cells["time_s"], 3), each.order))
    rows = [event.cells for event in events] + _unserved(mission)
    names = place_names(mission)
    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, _FIELDS, extrasaction="ignore")
        writer.writeheader()
        for row in rows:
            shown = {
                "name": escape_formula(stop_name(row, names)),
                "note": escape_formula(row.get("note") or ""),
            }
            if "time_s" in row:
                time_s = round(row["time_s"], 3)
                shown |= {"time": _clock(time_s, start_s), "time_s": f"{time_s:.1f}"}
            writer.writerow(row | shown)


def _driving(mission: Record) -> Iterator[_Event]:
    legs = mission.own("truck_legs").set_index(_STOP_KEYS)["km"].to_dict()
    for row, point in features(mission.own("stops")):
        at = tuple(row[key] for key in _STOP_KEYS)
        cells = row | {"stop": row["position"]} | _place(point)
        if row["position"]:
            yield _Event((*at, _ARRIVE), cells | {"event": "arrive", "time_s": row["arrive_s"]})
        if at in legs:
            leaving = {"event": "depart", "note": f"{legs[at]:.2f} km to the next stop"}
            yield _Event((*at, _DEPART), cells | leaving | {"time_s": row["depart_s"]})


def _flying(mission: Record) -> Iterator[_Event]:
    stops = {tuple(map(row.get, _STOP_KEYS)): row for row, _ in features(mission.own("stops"))}
    sorties = {row["sortie"]: row for row, _ in features(mission.own("sorties"))}
    for row, point in features(mission.waypoints):
        sortie, landing = sorties[row["sortie"]], row["kind"] == "landing"
        at = sortie["day"], sortie["truck"], sortie["land" if landing else "launch"]
        phase = _LOOP if sortie["launch"] == sortie["land"] else _RECOVER if landing else _LAUNCH
        order = (*at, phase, row["sortie"], row["position"])
        cells = {key: sortie[key] for key in ("day", "truck", "drone", "sortie")} | _place(point)
        if row["kind"] == "target":
            cells["target"] = row["target"]
        else:
            cells |= stops[at] | {"stop": stops[at]["position"]}
        for event, time_s, note in _events_at(row, sortie):
            yield _Event(order, cells | {"event": event, "time_s": time_s, "note": note})


def _events_at(
    waypoint: dict[str, Any], sortie: dict[str, Any]
) -> Iterator[tuple[str, float, str]]:
    """The events at one waypoint, each with its time and a note. A bend has none."""
    if waypoint["kind"] == "takeoff":
        yield "takeoff", sortie["takeoff_s"], f"{sortie['km']:.2f} km, to stop {sortie['land']}"
    elif waypoint["kind"] == "target":
        yield "visit", waypoint["arrive_s"], ""
    elif waypoint["kind"] == "landing":
        if hover_s := round(sortie["hover_s"]):
            yield "hover", waypoint["arrive_s"], f"{hover_s} s, until the truck arrives"
        yield "land", sortie["landing_s"], f"battery used: {sortie['battery_pct']:.0f}%"


def _unserved(mission: Record) -> list[dict[str, Any]]:
    return [
        {"event": "unserved", "target": row["target"], "note": row["reason"]} | _place(point)
        for row, point in features(mission.targets[mission.targets["served_by"] == "none"])
    ]


def _place(point: Any) -> dict[str, Any]:
    return {"latitude": f"{point.y:.{DECIMALS}f}", "longitude": f"{point.x:.{DECIMALS}f}"}


def _seconds(start: str | datetime.time | None) -> int | None:
    if start is None:
        return None
    typed = f"{start:%H:%M:%S}" if isinstance(start, datetime.time) else str(start).strip()
    if not (found := _CLOCK.fullmatch(typed)):
        raise InputError(f"start (--start) must be a 24-hour time such as 08:00, not {start!r}.")
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return hours * 3600 + minutes * 60 + seconds


def _clock(time_s: float, start_s: int | None) -> str:
    """The time of day or, without a start, the time elapsed."""
    minutes, seconds = divmod(round(time_s) + (start_s or 0), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = (0, hours) if start_s is None else divmod(hours, 24)
    return f"{hours:02}:{minutes:02}:{seconds:02}" + (f" +{days}d" if days else "")
