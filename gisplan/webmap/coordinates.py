"""Geometry as the page takes it: longitude and latitude, in few characters."""

from itertools import pairwise

import numpy as np
import shapely
from geopandas import GeoDataFrame
from numpy.typing import NDArray

from gisplan.layers.projection import WGS84, Points, unwrap

Geometries = NDArray[np.object_]
UNITS_PER_DEGREE = 1_000_000


def in_degrees(layer: GeoDataFrame, near_lon: float) -> Geometries:
    """The layer's geometries, with longitudes that run on past 180° rather than jump."""
    if layer.empty:
        return np.empty(0, dtype=object)

    def unwrapped(lonlat: Points) -> Points:
        return unwrap(np.nan_to_num(lonlat, posinf=0, neginf=0), near_lon)

    return np.asarray(shapely.transform(layer.geometry.to_crs(WGS84).to_numpy(), unwrapped))


def packed(geometries: Geometries) -> list[list[int]]:
    """Each point, line or ring as whole numbers: latitude, longitude, then the steps onward."""
    lonlat, owner = shapely.get_coordinates(geometries, return_index=True)
    units = np.rint(lonlat[:, ::-1] * UNITS_PER_DEGREE).astype(np.int64)
    steps = units.copy()
    onward = np.flatnonzero(owner[1:] == owner[:-1]) + 1
    steps[onward] -= units[onward - 1]
    flat = steps.ravel().tolist()
    ends = 2 * np.searchsorted(owner, np.arange(len(geometries) + 1))
    return [flat[start:end] for start, end in pairwise(ends.tolist())]
