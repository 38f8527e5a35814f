"""The plan's layers and their own columns. In `targets` the user's columns follow these."""

from typing import Any, NamedTuple

ALWAYS_SAVED = object()


class Column(NamedTuple):
    """`older` is the value that files from before the column get."""

    dtype: str
    older: Any = ALWAYS_SAVED


_WHOLE, _WHOLE_OR_NULL = Column("int64"), Column("Int64")
_NUMBER, _TEXT = Column("float64"), Column("str")

COLUMNS = {
    "targets": {
        "target": _WHOLE, "name": _TEXT, "served_by": _TEXT, "reason": _TEXT,
        "truck": _WHOLE_OR_NULL, "sortie": _WHOLE_OR_NULL, "arrive_s": _NUMBER, "snap_m": _NUMBER,
    },
    "stops": {
        "truck": _WHOLE, "position": _WHOLE, "target": _WHOLE,
        "arrive_s": _NUMBER, "depart_s": _NUMBER,
    },
    "truck_legs": {
        "truck": _WHOLE, "position": _WHOLE,
        "km": _NUMBER, "depart_s": _NUMBER, "arrive_s": _NUMBER,
    },
    "sorties": {
        "sortie": _WHOLE, "truck": _WHOLE, "drone": _WHOLE, "launch": _WHOLE, "land": _WHOLE,
        "km": _NUMBER, "takeoff_s": _NUMBER, "landing_s": _NUMBER,
        "battery_pct": _NUMBER, "hover_s": _NUMBER,
    },
    "waypoints": {
        "sortie": _WHOLE, "position": _WHOLE, "kind": _TEXT, "target": _WHOLE_OR_NULL,
        "arrive_s": _NUMBER, "depart_s": _NUMBER,
    },
    "roads": {"highway": _TEXT},
    "no_fly": {"name": _TEXT},
}  # fmt: skip

GEOMETRY_TYPES = {
    "targets": "Point", "stops": "Point", "truck_legs": "LineString", "sorties": "LineString",
    "waypoints": "Point", "roads": "LineString", "no_fly": "Polygon",
}  # fmt: skip
