"""Decide whether roads beyond the area that was read could change the stops or the distances."""

import numpy as np

from gisplan.roads.area import Area, Floats, Ints
from gisplan.roads.network import Network

_ROWS = 100  # of the matrix at a time


def may_join_outside(network: Network, area: Area, edges: Ints) -> bool:
    """Whether any of these edges is cut off from the main part only by the border of the area."""
    cut_off = edges[~network.main[edges]]
    if not len(cut_off):
        return False
    part = network.parts(linked=~area.holds(network.xy))
    joined = network.edges_among(part == part[network.main_states.argmax()])
    return bool(joined[cut_off].any())


def area_of_shortcuts(area: Area, stops_xy: Floats, km: Floats, detour: float) -> Area:
    """The area that holds every way between stops that is shorter than `km` over `detour`.

    A way of length d between two stops lies in the ellipse that has them as foci and d as its
    major axis. That reaches sqrt(d² - dy²) / 2 east and west of its centre, and likewise north.
    """
    low, high = stops_xy.min(axis=0), stops_xy.max(axis=0)
    for start in range(0, len(km), _ROWS):
        rows = slice(start, start + _ROWS)
        squared_m = (km[rows] * (1000 / detour)) ** 2
        for axis, (along, across) in enumerate((stops_xy.T, stops_xy.T[::-1])):
            width = np.sqrt(np.maximum(squared_m - (across[rows, None] - across) ** 2, 0))
            twice_centre = along[rows, None] + along
            low[axis] = min(low[axis], (twice_centre - width).min() / 2)
            high[axis] = max(high[axis], (twice_centre + width).max() / 2)
    return Area(low, high, area.crs)
