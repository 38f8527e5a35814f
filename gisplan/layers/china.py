"""Undo the shift that Chinese web maps add to GPS positions, some hundreds of metres.

GCJ-02 is that of Amap and Tencent; Baidu's BD-09 shifts it once more. Only the forward formulas
are known, so they are inverted by iteration.
"""

import numpy as np

from gisplan.layers.projection import Points

DATUMS = ("gcj02", "bd09")

_AXIS_M = 6378245.0  # Krasovsky's ellipsoid
_ECCENTRICITY_2 = 0.00669342162296594323


def covers(lon: float, lat: float) -> bool:
    """Whether a point is in the box round China; outside it the maps shift nothing."""
    return 72.004 <= lon <= 137.8347 and 0.8293 <= lat <= 55.8271


def to_wgs84(lonlat: Points, datum: str) -> Points:
    """The true positions of points taken from a map in this datum."""
    true = lonlat.copy()
    for _ in range(6):  # each round gains two digits
        shown = _to_gcj02(true)
        true += lonlat - (_to_bd09(shown) if datum == "bd09" else shown)
    return true


def _to_gcj02(lonlat: Points) -> Points:
    x, y = (lonlat - (105, 35)).T
    ripple = _waves(x, {1 / 6: 20, 1 / 2: 20})
    east_m = 300 + x + 2 * y + 0.1 * (x * x + x * y + np.sqrt(abs(x))) + ripple
    east_m += _waves(x, {1: 20, 3: 40, 12: 150, 30: 300})
    north_m = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.1 * x * y + 0.2 * np.sqrt(abs(x)) + ripple
    north_m += _waves(y, {1: 20, 3: 40, 12: 160, 30: 320})
    lat = np.radians(lonlat[:, 1])
    flattened = 1 - _ECCENTRICITY_2 * np.sin(lat) ** 2
    parallel_m = _AXIS_M * np.cos(lat) / np.sqrt(flattened)
    meridian_m = _AXIS_M * (1 - _ECCENTRICITY_2) / flattened**1.5
    shift: Points = np.degrees(np.column_stack([east_m / parallel_m, north_m / meridian_m]))
    return lonlat + shift


def _waves(degrees: Points, heights: dict[float, float]) -> Points:
    """A sum of sines, given as the height for each half period."""
    sines = [height * np.sin(np.pi * degrees / half) for half, height in heights.items()]
    return np.asarray(np.sum(sines, axis=0) * 2 / 3)


def _to_bd09(gcj02: Points) -> Points:
    x, y = gcj02.T
    rate = np.pi * 3000 / 180
    radius = np.hypot(x, y) + 2e-5 * np.sin(rate * y)
    angle = np.arctan2(y, x) + 3e-6 * np.cos(rate * x)
    return np.column_stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006])
