"""What OpenStreetMap's tags mean for a truck: where it may drive, which way and how fast."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

# The drivable classes, each with the speed assumed where no limit is tagged.
CLASS_KMH: dict[str, float | None] = {
    "motorway": 90, "motorway_link": 50, "trunk": 70, "trunk_link": 45,
    "primary": 50, "primary_link": 40, "secondary": 45, "secondary_link": 35,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 30, "residential": 25,
    "living_street": 10, "service": 15, "road": None,
}  # fmt: skip
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
STRUCTURE_KEYS = ("tunnel", "bridge", "covered")
KEYS = (
    "highway", "name", "ref", "oneway", "junction", "area", "maxspeed",
    *STRUCTURE_KEYS, *ACCESS_KEYS,
)  # fmt: skip
CLOSED = ("no", "private")
NO = ("no", "false", "0")
SIGNALS = "traffic_signals"
DECIMALS = 7  # of a degree: OpenStreetMap's own precision, about a centimetre
CREDIT = "© OpenStreetMap contributors"

_SPEED = re.compile(r"(\d+(?:\.\d+)?)\s*(mph|km/?h|kph)?")
_KM_PER_MILE = 1.609344

Tags = Mapping[str, Any]  # text, but for `osmid`


class Way(NamedTuple):
    """A drivable road. `direction` is 1 along its line, -1 against it and 0 both ways."""

    highway: str
    name: str
    direction: int
    stoppable: bool
    kmh: float | None
    tags: Tags


def classes(service_roads: bool) -> list[str]:
    """The values of `highway` that a truck may use."""
    return [each for each in CLASS_KMH if service_roads or each != "service"]


def drivable(tags: Tags, service_roads: bool) -> Way | None:
    """The road that these tags describe, or `None` if it is closed to the truck."""
    highway = tags.get("highway", "")
    if highway not in CLASS_KMH or (highway == "service" and not service_roads):
        return None
    access = next((tags[key] for key in ACCESS_KEYS if key in tags), None)
    if access in CLOSED or tags.get("area") == "yes":
        return None
    return Way(
        highway,
        name=tags.get("name") or tags.get("ref", ""),
        direction=_direction(tags),
        stoppable=not highway.startswith("motorway") and tags.get("tunnel", "no") in NO,
        kmh=_limit_kmh(tags.get("maxspeed", "")) or CLASS_KMH[highway],
        tags=tags,
    )


def implies_one_way(tags: Tags) -> bool:
    """Motorways and roundabouts are one-way unless tagged otherwise."""
    return tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")


def _direction(tags: Tags) -> int:
    oneway = tags.get("oneway", "").lower()
    if oneway in ("yes", "true", "1"):
        return 1
    if oneway in ("-1", "reverse"):
        return -1
    return int(oneway not in (*NO, "alternating") and implies_one_way(tags))


@lru_cache(maxsize=1024)
def _limit_kmh(maxspeed: str) -> float | None:
    """The lowest believable number in a tag such as `30 mph` or `50;70`."""
    found = (_SPEED.fullmatch(part.strip()) for part in re.split("[;|]", maxspeed.lower()))
    speeds = (float(each[1]) * (_KM_PER_MILE if each[2] == "mph" else 1) for each in found if each)
    return min((kmh for kmh in speeds if 3 <= kmh <= 160), default=None)
