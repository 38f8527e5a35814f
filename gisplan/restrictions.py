"""Which targets only one kind of vehicle may visit, and why."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from gisplan.airspace import Airspace
from gisplan.errors import InputError, warn
from gisplan.inputs import Inputs
from gisplan.layers import Targets, columns
from gisplan.layers.layer import Request, listed
from gisplan.layers.projection import Points
from gisplan.roads import Driving

_EITHER = ("", "any", "both", "either")


@dataclass(frozen=True)
class Restrictions:
    """The first two map a target's number to the cause, in words."""

    drone_only: Mapping[int, str]
    truck_only: Mapping[int, str]
    marked: frozenset[int] = frozenset()  # by the user's column

    def cause(self, target: int) -> str:
        """Why some vehicle may not visit `target`; empty if both may."""
        causes = (self.drone_only.get(target), self.truck_only.get(target))
        return " and ".join(filter(None, causes))


def chosen_vehicles(targets: Targets, column: str | None) -> Restrictions:
    """What the user's column says."""
    if column is None:
        return Restrictions({}, {})
    table, request = targets.attributes, Request(title="The targets' layer", role="targets")
    values = columns.row_names(table, columns.require(column, table, "--vehicle-field", request))
    chosen = defaultdict[str, list[int]](list)
    for number, value in enumerate(values, 1):
        word = re.sub(r"s?([\s_-]*only)?$", "", value.lower(), count=1)
        chosen[word if word in (*_EITHER, "drone", "truck") else "odd"].append(number)
    if odd := chosen["odd"]:
        found = listed([f"{targets.label(n - 1)} has {values[n - 1]!r}" for n in odd])
        raise InputError(
            f"The column {column!r} (--vehicle-field) must say truck, drone or any, or be empty: "
            f"{found}."
        )
    return Restrictions(
        dict.fromkeys(chosen["drone"], f"marked drone-only in the column {column!r}"),
        dict.fromkeys(chosen["truck"], f"marked truck-only in the column {column!r}"),
        frozenset(chosen["drone"] + chosen["truck"]),
    )


def restrict(
    targets: Targets,
    chosen: Restrictions,
    xy: Points,
    driving: Driving,
    airspace: Airspace,
    inputs: Inputs,
) -> Restrictions:
    """Add to the user's choices the targets that are off the road or in a no-fly zone."""
    far = [n for n in np.flatnonzero(driving.snap_m > inputs.truck_reach_m).tolist() if n]
    beyond = _beyond_the_roads(far, xy, driving) if inputs.roads is not None else set()
    off_road = {
        n: f"{driving.snap_m[n]:,.0f} m from the nearest road"
        + (", beyond the road file" if n in beyond else "")
        for n in far
    }
    if outside := [n for n in far if n in beyond]:
        names = ", ".join(targets.label(n - 1) for n in outside)
        _mention(len(outside), "beyond the road file", names, "Give --roads a larger area")
    if inside := [n for n in far if n not in beyond and n not in chosen.drone_only]:
        where = f"more than {inputs.truck_reach_m:g} m from a road"
        names = listed([targets.label(n - 1) for n in inside])
        _mention(len(inside), where, names, "--truck-reach-m sets that distance")
    in_zones = {n: airspace.why_closed(xy[n]) for n in np.flatnonzero(airspace.closed(xy)).tolist()}
    in_zones.pop(0, None)
    drone_only, truck_only = {**chosen.drone_only, **off_road}, {**chosen.truck_only, **in_zones}
    return Restrictions(drone_only, truck_only, chosen.marked)


def _beyond_the_roads(far: list[int], xy: Points, driving: Driving) -> set[int]:
    if not far:
        return set()
    covered = shapely.convex_hull(shapely.geometrycollections(driving.background.geometry.values))
    within = shapely.intersects_xy(covered, xy[far])
    return {number for number, inside in zip(far, within, strict=True) if not inside}


def _mention(count: int, where: str, names: str, fix: str) -> None:
    subject = "1 target is" if count == 1 else f"{count:,} targets are"
    warn(f"{subject} {where}, where only a drone can go: {names}. {fix}.")
