"""Roads downloaded by osmnx from an Overpass server."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import osmnx as ox

from gisplan.errors import InputError
from gisplan.roads import tags
from gisplan.roads.area import Area, Bounds
from gisplan.roads.cache import cached
from gisplan.roads.servers import BadReplyError, ask, checked_url
from gisplan.roads.source import Source
from gisplan.roads.streets import Streets

TIMEOUT_S = (45, 180)  # for a district, and for the largest area
_GRID = 100  # boxes are rounded out to hundredths of a degree, so that similar plans share one
_USE_A_FILE = "download an OpenStreetMap extract of the area (.osm.pbf) and give it with --roads"


class Overpass(Source):
    """Public servers are shared, so less is read than from a file."""

    name = "OpenStreetMap"
    stage = "Downloading roads"
    pad_share = 0.2
    detour = 1.5
    most_km2 = 10_000.0

    def __init__(self, url: str | None, service_roads: bool) -> None:
        url = checked_url(url or ox.settings.overpass_url, "--overpass-url")
        self._url = url.removesuffix("/interpreter")
        self._service_roads = service_roads

    def read(self, area: Area) -> Streets:
        box = self._box(area)
        # osmnx's own `drive` filter differs from ours on access, so that is decided afterwards.
        wanted = f'["highway"~"^({"|".join(tags.classes(self._service_roads))})$"]'
        least_s, most_s = TIMEOUT_S
        timeout_s = int(min(least_s + area.km2 / 5, most_s))
        key = (self._url, box, wanted, ox.settings.overpass_settings)
        elements = cached(key, lambda: self._download(box, wanted, timeout_s))
        return self._streets(elements).projected(area.crs).within(area)

    def bounds(self) -> None:
        return None

    def _box(self, area: Area) -> Bounds:
        if area.km2 > self.most_km2:
            width_km, height_km = (area.high - area.low) / 1000
            raise InputError(
                f"The roads needed cover {width_km:,.0f} × {height_km:,.0f} km, more than the "
                f"{self.most_km2:,.0f} km² that one download may. Look for a stray target or base, "
                f"choose a smaller area, or {_USE_A_FILE}."
            )
        west, south, east, north = area.degrees()
        if not -179.97 < west < east < 179.97:  # osmnx adds a margin of its own
            raise InputError(
                f"Roads cannot be downloaded across the 180th meridian. Instead, {_USE_A_FILE}."
            )
        west, south = (math.floor(each * _GRID) / _GRID for each in (west, south))
        east, north = (math.ceil(each * _GRID) / _GRID for each in (east, north))
        return west, south, east, north

    def _download(self, box: Bounds, wanted: str, timeout_s: int) -> list[dict[str, Any]]:
        """The elements are taken from the replies: osmnx's graph would lose `oneway=no`."""
        elements: dict[tuple[str, int], dict[str, Any]] = {}

        def call() -> None:
            with suppress(InterruptedError):  # how `cache_only_mode` stops before making a graph
                ox.graph_from_bbox(box, custom_filter=wanted)

        ask(
            call,
            lambda reply: elements.update(_elements(reply)),
            failure=f"Cannot download the roads: the server at {self._url} {{why}}. Try again "
            f"later, name another server with --overpass-url, or {_USE_A_FILE}.",
            timeout_s=timeout_s,
            overpass_url=self._url,
            cache_only_mode=True,
        )
        return list(elements.values())

    def _streets(self, elements: list[dict[str, Any]]) -> Streets:
        nodes = {each["id"]: each for each in elements if each["type"] == "node"}
        ways, sizes, ids = [], [], []
        for each in sorted(elements, key=lambda each: each["id"]):
            if each["type"] == "way" and (way := tags.drivable(each["tags"], self._service_roads)):
                ways.append(way)
                sizes.append(len(each["nodes"]))
                ids += each["nodes"]
        xy = np.array([nodes[each]["lonlat"] for each in ids]).reshape(-1, 2)
        signals = [each["lonlat"] for each in nodes.values() if each["signals"]]
        streets = Streets.from_lines(xy, np.array(ids, dtype=np.int64), sizes, ways)
        return replace(streets, signals_xy=np.array(signals).reshape(-1, 2))


def _elements(reply: Any) -> dict[tuple[str, int], dict[str, Any]]:
    """The nodes and ways of a reply that is whole, with only what is needed of each."""
    try:
        if remark := reply.get("remark"):  # the server ran out of time or memory part-way
            raise BadReplyError(f'gave up part-way ("{str(remark)[:200]}")')
        kept = (_element(each) for each in reply["elements"] if each["type"] in ("node", "way"))
        found = {(each["type"], each["id"]): each for each in kept}
    except (AttributeError, KeyError, TypeError, ValueError):
        raise BadReplyError("sent something other than Overpass data") from None
    if any(("node", node) not in found for way in found.values() for node in way.get("nodes", ())):
        raise BadReplyError("sent only part of the roads")
    return found


def _element(given: dict[str, Any]) -> dict[str, Any]:
    element, tagged = {"type": given["type"], "id": int(given["id"])}, given.get("tags", {})
    if given["type"] == "node":
        lonlat = float(given["lon"]), float(given["lat"])
        return element | {"lonlat": lonlat, "signals": tagged.get("highway") == tags.SIGNALS}
    found = {key: str(tagged[key]) for key in tags.KEYS if key in tagged}
    return element | {"nodes": list(map(int, given["nodes"])), "tags": found}
