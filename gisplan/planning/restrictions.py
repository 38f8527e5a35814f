"""Which targets only one kind of vehicle may visit, and why."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from gisplan.airspace.flights import Airspace
from gisplan.errors import warn
from gisplan.layers.layer import listed
from gisplan.layers.projection import Points
from gisplan.layers.targets import Targets
from gisplan.planning.options import Options
from gisplan.roads.driving import Driving


@dataclass(frozen=True)
class Restrictions:
    """The first two map a target's number to the cause, in words."""

    drone_only: Mapping[int, str]
    truck_only: Mapping[int, str]
    marked: frozenset[int]  # by the user's column
    not_flown: frozenset[int]  # for their height, or that of their ground

    def cause(self, target: int) -> str:
        """Why some vehicle may not visit `target`; empty if both may."""
        causes = (self.drone_only.get(target), self.truck_only.get(target))
        return " and ".join(filter(None, causes))


def restrict(
    targets: Targets,
    vehicles: Mapping[int, str],
    not_flown: Mapping[int, str],
    xy: Points,
    driving: Driving,
    airspace: Airspace,
    options: Options,
) -> Restrictions:
    """The user's choice of `vehicles`, and the targets off the road or closed to drones."""
    far = [
        n for n in np.flatnonzero(driving.snap_m[: len(xy)] > options.truck_reach_m).tolist() if n
    ]
    beyond = _beyond_the_roads(far, xy, driving) if options.roads is not None else set()
    off_road = {
        n: f"{driving.snap_m[n]:,.0f} m from the nearest "
        + ("connected road" if driving.nearest_m[n] < driving.snap_m[n] - 1 else "road")
        + (", beyond the road file" if n in beyond else "")
        for n in far
    }
    if outside := [n for n in far if n in beyond]:
        names = listed([targets.label(n - 1) for n in outside], 5)
        _mention(len(outside), "beyond the road file", names, "Give --roads a larger area")
    if inside := [n for n in far if n not in beyond and vehicles.get(n) != "drone"]:
        where = f"more than {options.truck_reach_m:g} m from a connected road"
        names = listed([targets.label(n - 1) for n in inside], 5)
        _mention(len(inside), where, names, "--truck-reach-m sets that distance")
    in_zones = {n: airspace.why_closed(xy[n]) for n in np.flatnonzero(airspace.closed(xy)).tolist()}
    in_zones.pop(0, None)
    marked: dict[str, dict[int, str]] = {"drone": {}, "truck": {}}
    for target, vehicle in vehicles.items():
        marked[vehicle][target] = f"marked {vehicle}-only in the column {options.vehicle_field!r}"
    return Restrictions(
        marked["drone"] | off_road,
        marked["truck"] | in_zones | dict(not_flown),
        frozenset(vehicles),
        frozenset(not_flown),
    )


def _beyond_the_roads(far: list[int], xy: Points, driving: Driving) -> set[int]:
    if not far:
        return set()
    covered = shapely.convex_hull(shapely.geometrycollections(driving.background.geometry.values))
    within = shapely.intersects_xy(covered, xy[far])
    return {number for number, inside in zip(far, within, strict=True) if not inside}


def _mention(count: int, where: str, names: str, fix: str) -> None:
    subject = "1 target is" if count == 1 else f"{count:,} targets are"
    warn(
        f"{subject} {where}, where only a drone can go: {names}. {fix}; the plan's snap_m has all."
    )
