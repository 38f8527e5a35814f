"""The ground within some metres of a point or a line, in degrees and never too small."""

import math
from typing import Any

import numpy as np
import shapely
from pyproj import Geod

from gisplan.layers.projection import Points, unwrap
from gisplan.layers.repair import distinct_edges

GEOD = Geod(ellps="WGS84")
MOST_RADIUS_M = 1_000_000

_SPARE_M = 0.5  # about how far a circle's corners stand outside it
_EDGE_DEGREES = 0.1  # a circle keeps its shape in degrees along an edge this short


def around(shape: Any, radius_m: float) -> Any:
    """A circle round a point, or a corridor along a line. ValueError if no map can hold it."""
    if not 0 < radius_m <= MOST_RADIUS_M:
        raise ValueError
    if not shape.length:
        return shapely.Polygon(_circle(shapely.get_coordinates(shape)[0], radius_m))
    edges = distinct_edges(shapely.segmentize(shape, _EDGE_DEGREES))
    ends = [np.vstack([_circle(end, radius_m) for end in edge]) for edge in edges]
    return shapely.union_all(shapely.convex_hull(shapely.linestrings(ends)))


def reached(centre: Any, bearings: Any, metres: Any) -> Points:
    """The places at these bearings and distances from a centre, with no jump in longitude."""
    start = np.broadcast_arrays(*centre, bearings, metres)
    lon, lat, _ = GEOD.fwd(*(values.tolist() for values in start))
    return unwrap(np.column_stack([lon, lat]), near_lon=centre[0])


def _circle(centre: Any, radius_m: float) -> Points:
    if abs(centre[1]) + radius_m / 55_000 >= 90:  # within two radii of a pole
        raise ValueError
    sides = int(np.clip(math.pi * math.sqrt(radius_m / _SPARE_M), 16, 720))
    # Once for the chords, and once more because they are straight in degrees, not on the ground.
    outer_m = radius_m / math.cos(math.pi / sides) ** 2
    return reached(centre, np.linspace(0, 360, sides, endpoint=False), outer_m)
