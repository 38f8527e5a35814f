"""Views of a mission's layers that several formats need."""

from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from gisplan.export.text import plain, text
from gisplan.mission import Mission

GEOMETRY_TYPES = {
    "targets": "Point",
    "stops": "Point",
    "truck_legs": "LineString",
    "sorties": "LineString",
    "waypoints": "Point",
    "roads": "LineString",
    "no_fly": "Polygon",
}
EXCHANGED = ("no_fly", "truck_legs", "sorties", "stops", "targets")  # bottom to top
DECIMALS = 7  # of a degree: a centimetre


def attributes(frame: GeoDataFrame) -> pd.DataFrame:
    """A layer without its geometry."""
    return pd.DataFrame(frame).drop(columns=frame.geometry.name)


def features(frame: GeoDataFrame) -> list[tuple[dict[str, Any], Any]]:
    """Each row's plain values, and its shape in longitude and latitude."""
    values = attributes(frame).astype(object)
    names = [text(name) for name in values.columns]
    rows = [dict(zip(names, map(plain, row), strict=True)) for row in values.to_numpy()]
    return list(zip(rows, frame.geometry.to_crs(4326), strict=True))


def place_names(mission: Mission) -> dict[int, str]:
    """The name of each target by its number, and of the base as 0."""
    named = zip(mission.targets["target"], mission.targets["name"], strict=True)
    return {0: "Base"} | {number: text(name) or f"Target {number}" for number, name in named}
