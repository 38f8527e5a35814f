"""GPX for the driver: a named waypoint at each stop, and a track for each truck."""

from collections import defaultdict
from itertools import groupby
from xml.etree.ElementTree import Element

from gisplan.export.features import DECIMALS, features, place_names
from gisplan.mission.record import Record
from gisplan.storage.files import StrPath, replacing
from gisplan.storage.markup import element, xml_bytes


def write(mission: Record, path: StrPath) -> None:
    """Write the stops in driving order, the targets left unserved, and the tracks."""
    root = Element(
        "gpx", version="1.1", creator="gisplan", xmlns="http://www.topografix.com/GPX/1/1"
    )
    metadata = element(root, "metadata")
    element(metadata, "name", "Truck and drone plan")
    if mission.roads_credit:
        element(metadata, "desc", mission.roads_credit)
    names = place_names(mission)
    _add_stops(root, mission, names)
    for row, point in features(mission.targets[mission.targets["served_by"] == "none"]):
        title = f"Not served: {names[row['target']]}"
        _add_waypoint(root, point.coords[0], title, row["reason"], "unserved")
    _add_tracks(root, mission)
    with replacing(path) as draft:
        draft.write_bytes(xml_bytes(root))


def _add_stops(root: Element, mission: Record, names: dict[int, str]) -> None:
    duties = _duties(mission, names)
    fleet = mission.stops["truck"].nunique() > 1
    for row, point in features(mission.stops):
        truck, position = row["truck"], row["position"]
        number = f"{truck}-{position}" if fleet else position
        title = f"{number}. {names[row['target']]}"
        kind = "stop" if row["target"] else "base"
        _add_waypoint(root, point.coords[0], title, "\n".join(duties[truck, position]), kind)


def _duties(mission: Record, names: dict[int, str]) -> defaultdict[tuple[int, int], list[str]]:
    """The launches and recoveries at each (truck, position), in time order."""
    over_targets = mission.waypoints[mission.waypoints["kind"] == "target"]
    visits = over_targets.groupby("sortie")["target"].agg(list)
    timed = []
    for row, _ in features(mission.sorties):
        who = f"drone {row['drone']} (sortie {row['sortie']})"
        where = "; ".join(names[target] for target in visits[row["sortie"]])
        timed.append((row["takeoff_s"], row["truck"], row["launch"], f"Launch {who} to: {where}"))
        timed.append((row["landing_s"], row["truck"], row["land"], f"Recover {who}"))
    duties = defaultdict(list)
    for _, truck, position, duty in sorted(timed, key=lambda each: each[0]):
        duties[truck, position].append(duty)
    return duties


def _add_tracks(root: Element, mission: Record) -> None:
    for truck, legs in mission.truck_legs.groupby("truck"):
        track = element(root, "trk")
        element(track, "name", f"Truck {truck}")
        segment = element(track, "trkseg")
        points = [point for _, line in features(legs) for point in line.coords]
        for lonlat, _ in groupby(points):  # a leg starts where the last one ended
            _add_point(segment, "trkpt", lonlat)


def _add_waypoint(
    root: Element, lonlat: tuple[float, ...], title: str, details: str | None, kind: str
) -> None:
    waypoint = _add_point(root, "wpt", lonlat)
    element(waypoint, "name", title)
    if details:
        element(waypoint, "desc", details)
    element(waypoint, "type", kind)


def _add_point(parent: Element, tag: str, lonlat: tuple[float, ...]) -> Element:
    return element(parent, tag, lat=f"{lonlat[1]:.{DECIMALS}f}", lon=f"{lonlat[0]:.{DECIMALS}f}")
