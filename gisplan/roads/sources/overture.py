"""Overture's road segments, cut into pieces that each have one set of OpenStreetMap's tags."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gisplan.errors import InputError, warn
from gisplan.roads import tags
from gisplan.roads.area import Floats
from gisplan.roads.restrictions import Restriction
from gisplan.roads.sources.cells import listed, literal
from gisplan.roads.sources.overture_rules import (
    HEADINGS,
    Rule,
    applies,
    is_open,
    record,
    rules,
    span,
)
from gisplan.roads.truck import Truck

CREDIT = f"{tags.CREDIT}, Overture Maps Foundation"
_SCOPED = ("access_restrictions", "road_flags", "speed_limits", "level_rules", "subclass_rules")
_LISTS = (*_SCOPED, "connectors", "prohibited_transitions")
_FLAGS = {
    "is_bridge": "bridge",
    "is_tunnel": "tunnel",
    "is_covered": "covered",
    "is_indoor": "covered",
}
_METRES_PER_DEGREE = 111_200
_AT_VERTEX_M = 0.5
_DAMAGE = (AttributeError, LookupError, OverflowError, TypeError, ValueError)


class _Segment(NamedTuple):
    """Its pieces are numbered from `first`. Piece `first + i` starts at the cut numbered i."""

    first: int
    pieces: int
    cuts: dict[str, list[int]]  # at each connector; a ring passes one twice
    transitions: list[Rule]


def is_overture(table: pd.DataFrame) -> bool:
    """Whether a table has the columns of Overture's segments."""
    columns = _columns(table)
    if "class" not in columns:
        return False
    kinds = set(map(str, table[columns["subtype"]])) if "subtype" in columns else set()
    return bool(kinds & {"road", "rail", "water"} or columns.keys() & _LISTS)


def read(
    table: pd.DataFrame, lines: NDArray[np.object_], truck: Truck, name: str
) -> tuple[NDArray[np.object_], list[dict[str, Any]], list[Restriction]]:
    """The pieces, their tags and the banned turns. `lines` are the rows' shapes, in degrees."""
    columns = _columns(table)
    if "road" in columns:
        raise InputError(
            f"{name} has an early Overture schema, with its rules in a column 'road', which "
            "gisplan does not read. Download the segments from a current release."
        )
    if "access_restrictions" not in columns:
        warn(
            f"No direction column was recognised in {name}, so streets are taken as two-way and "
            "open. Export Overture's segments with their access_restrictions."
        )
    pieces: list[Any] = []
    found: list[dict[str, Any]] = []
    segments: dict[str, _Segment] = {}
    try:
        for number, cells in enumerate(table[list(columns.values())].itertuples(index=False)):
            row = record(dict(zip(columns, cells, strict=True)))
            lists = {key: rules(row.get(key)) for key in _LISTS}
            parts, marks, cuts = _cut(shapely.get_coordinates(lines[number]), lists)
            key = str(row.get("id", number))
            key += f" {number}" * (key in segments)
            segments[key] = _Segment(len(pieces), len(parts), cuts, lists["prohibited_transitions"])
            for part, scope in zip(parts, marks, strict=True):
                found.append(_tags(row, scope, truck) | {"osmid": len(pieces)})
                pieces.append(shapely.LineString(part))
        turns = [ban for each in segments.values() for ban in _bans(each, segments, truck)]
    except _DAMAGE as error:
        raise InputError(
            f"{name} has a rule that does not follow Overture's schema, or is cut short "
            f"({str(error)[:80]}). Export the segments again, as GeoJSON or GeoPackage."
        ) from None
    return np.array(pieces, dtype=object), found, turns


def _columns(table: pd.DataFrame) -> dict[str, Any]:
    """The columns that are read, by their full names. A shapefile keeps ten letters of each."""
    own = {str(column).lower(): column for column in table.columns}
    keys = ("id", "subtype", "class", "subclass", "names", "names.primary", "name", "road", *_LISTS)
    return {key: own[each] for key in keys for each in (key[:10], key) if each in own}


def _cut(
    lonlat: Floats, lists: dict[str, list[Rule]]
) -> tuple[list[Floats], list[dict[str, list[Rule]]], dict[str, list[int]]]:
    """The pieces between connectors and changes of rule, their rules, and each connector's cuts."""
    steps = np.diff(lonlat, axis=0) * (np.cos(np.radians(lonlat[0, 1])), 1)
    along_m = np.r_[0, np.cumsum(np.hypot(*steps.T))] * _METRES_PER_DEGREE

    def place_m(share: float) -> float:
        """Shares are rounded, and measured on the globe; most are meant to be at a vertex."""
        if not 0 <= share <= 1:
            raise ValueError("at must be from 0 to 1")
        metres = share * along_m[-1]
        vertex_m = along_m[np.abs(along_m - metres).argmin()]
        slack_m = _AT_VERTEX_M + 0.002 * min(metres, along_m[-1] - metres)
        return float(vertex_m if abs(vertex_m - metres) < slack_m else metres)

    scoped = [(key, rule, span(rule)) for key in _SCOPED for rule in lists[key]]
    spans = [(key, rule, place_m(low), place_m(high)) for key, rule, (low, high) in scoped]
    joints = [(str(each["connector_id"]), place_m(each["at"])) for each in lists["connectors"]]
    ends_m = (metres for each in spans for metres in each[2:])
    marks = sorted({0.0, float(along_m[-1]), *ends_m, *(metres for _, metres in joints)})
    parts, scopes = [], []
    for low, high in pairwise(marks):
        at_m = np.r_[low, along_m[(along_m > low) & (along_m < high)], high]
        parts.append(np.column_stack([np.interp(at_m, along_m, axis) for axis in lonlat.T]))
        # A rule for a mere point holds for the pieces that touch it.
        here = [
            (key, r) for key, r, a, b in spans if (a < high and low < b) or low <= a == b <= high
        ]
        scopes.append({key: [rule for each, rule in here if each == key] for key in _SCOPED})
    cuts: dict[str, list[int]] = {}
    for connector, metres in joints:
        cuts.setdefault(connector, []).append(marks.index(metres))
    return parts, scopes, cuts


def _tags(row: Rule, scope: dict[str, list[Rule]], truck: Truck) -> dict[str, Any]:
    subtype, highway = str(row.get("subtype", "road")), str(row.get("class", "unknown"))
    if subtype != "road":
        return {"highway": "railway" if subtype == "rail" else f"{subtype} route"}
    flags = {flag for rule in scope["road_flags"] for flag in listed(rule.get("values"))}
    kinds = [row.get("subclass"), *(rule.get("value") for rule in scope["subclass_rules"])]
    if ("link" in kinds or "is_link" in flags) and f"{highway}_link" in tags.CLASS_KMH:
        highway += "_link"
    found = {tag: "yes" for flag, tag in _FLAGS.items() if flag in flags}
    found["highway"] = "road" if highway == "unknown" else highway
    along, against = (is_open(scope["access_restrictions"], way, truck) for way in (1, -1))
    found["oneway"] = "no" if along == against else "yes" if along else "-1"
    if not (along or against) or flags & {"is_under_construction", "is_abandoned"}:
        found["access"] = "no"
    for rule in scope["level_rules"]:
        if (level := int(rule["value"])) and "covered" not in found:
            found["bridge" if level > 0 else "tunnel"] = "yes"
    limits = (
        each
        for each in scope["speed_limits"]
        if applies(each, 1, truck) or applies(each, -1, truck)
    )
    speeds = (record(each.get("max_speed")) for each in limits)
    found["maxspeed"] = ";".join(f"{s['value']} {s.get('unit', '')}" for s in speeds if s)
    names = literal(row.get("names"))
    name = names.get("primary") if isinstance(names, dict) else names
    found["name"] = str(name or row.get("names.primary") or row.get("name") or "")
    return {key: value for key, value in found.items() if value}


def _bans(start: _Segment, segments: dict[str, _Segment], truck: Truck) -> Iterator[Restriction]:
    for rule in start.transitions:
        steps = [(str(e["connector_id"]), str(e["segment_id"])) for e in rules(rule["sequence"])]
        headings = [each for each in HEADINGS.values() if applies(rule, each, truck)]
        if not headings or any(key not in segments for _, key in steps):  # beyond the layer
            continue
        chain = [start, *(segments[key] for _, key in steps)]
        joints = [connector for connector, _ in steps]
        if not all(
            c in a.cuts and c in b.cuts for c, (a, b) in zip(joints, pairwise(chain), strict=True)
        ):
            yield Restriction("", tuple(range(start.first, start.first + start.pieces)), ())
            continue
        via = tuple(
            middle.first + piece
            for middle, pair in zip(chain[1:-1], pairwise(joints), strict=True)
            for piece in range(*sorted(middle.cuts[connector][0] for connector in pair))
        )
        ends = _beside(chain[-1], joints[-1], HEADINGS[rule["final_heading"]])
        for heading in headings:
            if ends and (starts := _beside(start, joints[0], -heading)):
                kind = "no_u_turn" if starts == ends else "no_turn"
                yield Restriction(kind, starts, ends, via_ways=via, heading=heading)


def _beside(segment: _Segment, connector: str, side: int) -> tuple[int, ...]:
    """The piece just after (1) or just before (-1) a connector."""
    pieces = (cut - (side < 0) for cut in segment.cuts[connector])
    return tuple(segment.first + each for each in pieces if 0 <= each < segment.pieces)
