"""The plan's layers and their own columns. In `targets` the user's columns follow these."""

from typing import Any, NamedTuple

import pandas as pd

ALWAYS_SAVED = object()


class Column(NamedTuple):
    """`older` is what files from before the column get: a value, or a function of the layer."""

    dtype: str
    older: Any = ALWAYS_SAVED

    def for_older(self, layer: pd.DataFrame) -> pd.Series:
        """The column for a layer that was saved without it."""
        values = self.older(layer) if callable(self.older) else self.older
        return pd.Series(values, index=layer.index, dtype=self.dtype)


_WHOLE, _WHOLE_OR_NULL = Column("int64"), Column("Int64")
_NUMBER, _TEXT = Column("float64"), Column("str")
_DAY, _ALTITUDE_M = Column("int64", older=1), Column("float64", older=60.0)
_NEWER = Column("float64", older=None)

COLUMNS = {
    "targets": {
        "target": _WHOLE, "name": _TEXT, "served_by": _TEXT, "reason": _TEXT,
        "truck": _WHOLE_OR_NULL, "sortie": _WHOLE_OR_NULL, "arrive_s": _NUMBER, "snap_m": _NUMBER,
        "day": Column("Int64", older=lambda targets: targets["truck"].clip(upper=1)),
        "earliest_s": _NEWER, "latest_s": _NEWER, "wait_s": _NEWER,
    },
    "stops": {
        "truck": _WHOLE, "position": _WHOLE, "target": _WHOLE_OR_NULL,
        "arrive_s": _NUMBER, "depart_s": _NUMBER, "day": _DAY,
        "site": Column("Int64", older=None), "site_name": Column("str", older=None),
        "street": Column("str", older=None),
    },
    "truck_legs": {
        "truck": _WHOLE, "position": _WHOLE,
        "km": _NUMBER, "depart_s": _NUMBER, "arrive_s": _NUMBER, "day": _DAY,
    },
    "sorties": {
        "sortie": _WHOLE, "truck": _WHOLE, "drone": _WHOLE, "launch": _WHOLE, "land": _WHOLE,
        "km": _NUMBER, "takeoff_s": _NUMBER, "landing_s": _NUMBER,
        "battery_pct": _NUMBER, "hover_s": _NUMBER, "day": _DAY,
        "altitude_m": _ALTITUDE_M, "furthest_m": _NEWER,
        "delay_s": Column("float64", older=0.0),
    },
    "waypoints": {
        "sortie": _WHOLE, "position": _WHOLE, "kind": _TEXT, "target": _WHOLE_OR_NULL,
        "arrive_s": _NUMBER, "depart_s": _NUMBER, "altitude_m": _ALTITUDE_M,
        "ground_m": _NEWER,
    },
    "roads": {"highway": _TEXT, "name": Column("str", older=None)},
    "no_fly": {"name": _TEXT},
}  # fmt: skip

GEOMETRY_TYPES = {
    "targets": "Point", "stops": "Point", "truck_legs": "LineString", "sorties": "LineString",
    "waypoints": "Point", "roads": "LineString", "no_fly": "Polygon",
}  # fmt: skip
