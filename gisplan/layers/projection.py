"""The local metric projection, and distances over the globe."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS, Geod

from gisplan.errors import InputError

Points = NDArray[np.float64]

WGS84 = CRS.from_epsg(4326)
# A stereographic map is too large by (d / 2R)² at d from its centre: 0.075% here, and 0.1% only
# 50 km further out, which leaves room for detours.
MAX_RADIUS_KM = 350.0


def local_crs(lonlat: ArrayLike) -> CRS:
    """A projection in metres round these points, within 0.1% of the geodesic."""
    points = np.asarray(lonlat, dtype=np.float64).reshape(-1, 2)
    lon, lat = (unwrap(points).min(axis=0) + unwrap(points).max(axis=0)) / 2
    lon = (lon + 180) % 360 - 180
    radius_km = distance_km(points, (lon, lat)).max()
    if not radius_km <= MAX_RADIUS_KM:
        raise InputError(
            f"The points lie up to {radius_km:,.0f} km from their centre, and one plan covers "
            f"at most {MAX_RADIUS_KM:.0f} km. Plan each city by itself, choosing it with --where."
        )
    return CRS.from_proj4(f"+proj=stere +lon_0={lon:.4f} +lat_0={lat:.4f} +datum=WGS84 +units=m")


def unwrap(lonlat: Points) -> Points:
    """The same points with no jump at the 180th meridian: longitudes may pass ±180."""
    radians = np.radians(lonlat[:, 0])
    middle = np.degrees(np.arctan2(np.sin(radians).sum(), np.cos(radians).sum()))
    turns = np.round((middle - lonlat[:, 0]) / 360)
    return np.column_stack([lonlat[:, 0] + 360 * turns, lonlat[:, 1]])


def distance_km(lonlat: Points, origin: ArrayLike) -> NDArray[np.float64]:
    """The geodesic from `origin` to each point; NaN where a latitude is impossible."""
    start = np.broadcast_to(np.asarray(origin, dtype=np.float64), lonlat.shape)
    metres = Geod(ellps="WGS84").inv(*start.T.tolist(), *lonlat.T.tolist())[2]
    return np.asarray(metres, dtype=np.float64) / 1000
