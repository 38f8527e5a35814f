"""Generate launch sites: safe places along the roads, from which the targets can be flown."""

from collections.abc import Callable

import numpy as np
import shapely
from scipy.spatial import KDTree

from asaln.limits import MAX_SITES
from gisplan.roads import tags
from gisplan.roads.access import NO
from gisplan.roads.area import Floats, Ints, Mask
from gisplan.roads.network import Network

_THROUGH_ROADS = ("secondary", "tertiary")
_SIDE_ROADS = ("unclassified", "residential", "living_street", "road", "service")
_JUNCTION_M = 20.5  # the rule is 20 m, and a stop may snap by half a metre
_BRIDGE_M = 15.0  # nearer than this, a place may lie under it
_STEP_M = 10.0  # between the places that are looked at
_FEWEST = 3  # sites for each target
_APART_M = 40.0  # sites nearer than this are no real choice
_CELLS_IN_REACH = 3
_SPARE_SITES = 1500  # beyond one a target; every site is a row and a column of the matrix


def launch_sites(
    network: Network, targets_xy: Floats, reach_m: float, is_closed: Callable[[Floats], Mask]
) -> tuple[Floats, list[str]]:
    """The positions and street names of sites within `reach_m` of the targets.

    A target with too few of those gets the nearest places. `is_closed` marks no-fly zones.
    """
    xy, edge = _safe_places(network, targets_xy, reach_m)
    is_open = ~is_closed(xy)
    xy, ways = xy[is_open], network.streets.way[network.first[edge[is_open]]]
    if not len(xy):
        return xy, []
    through = np.array([way.highway in _THROUGH_ROADS for way in network.streets.ways])[ways]
    chosen = _spread(xy, through, targets_xy, reach_m)
    chosen = _topped_up(chosen, xy, targets_xy, reach_m)
    return xy[chosen], [network.streets.ways[way].name for way in ways[chosen]]


def _may_launch(way: tags.Way) -> bool:
    plain = all(way.tags.get(key, "no") in NO for key in tags.STRUCTURE_KEYS)
    small = way.highway in _THROUGH_ROADS + _SIDE_ROADS
    return small and plain and way.stoppable and "junction" not in way.tags


def _safe_places(network: Network, targets_xy: Floats, reach_m: float) -> tuple[Floats, Ints]:
    """Places a step apart on the roads near the targets, each with its edge."""
    ways = [network.streets.ways[way] for way in network.streets.way[network.first]]
    edges = np.flatnonzero(network.main & np.array([_may_launch(way) for way in ways]))
    if not len(edges):
        return np.empty((0, 2)), edges
    roads, points = shapely.STRtree(network.lines[edges]), shapely.points(targets_xy)
    _, nearest_m = roads.query_nearest(points, return_distance=True, all_matches=False)
    radius_m = np.maximum(reach_m, nearest_m + 200)  # the nearest road may be all junction
    edges = edges[np.unique(roads.query(points, "dwithin", radius_m)[1])]

    counts = np.ceil(network.length_m[edges] / _STEP_M).astype(np.int64)
    edge = np.repeat(edges, counts)
    place = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    share = (place + 0.5) / np.repeat(counts, counts)
    places = shapely.line_interpolate_point(network.lines[edge], share, normalized=True)
    xy = shapely.get_coordinates(places)

    junctions = network.xy[np.bincount(np.r_[network.tail, network.head]) > 2]
    safe = KDTree(junctions).query(xy, distance_upper_bound=_JUNCTION_M)[0] == np.inf
    bridges = network.lines[[way.tags.get("bridge", "no") not in NO for way in ways]]
    safe[shapely.STRtree(bridges).query(places, "dwithin", _BRIDGE_M)[0]] = False
    return xy[safe], edge[safe]


def _spread(xy: Floats, through: Mask, targets_xy: Floats, reach_m: float) -> Ints:
    """In each cell of a grid, the place that reaches most targets. Cells grow if too many."""
    targets = KDTree(targets_xy)
    reached = targets.query_ball_point(xy, reach_m, return_length=True)
    # Of equals, one on a through road costs the least detour; then the nearest to a target.
    order = np.lexsort((targets.query(xy)[0], ~through, -reached))[: np.count_nonzero(reached)]
    cell_m = max(reach_m / _CELLS_IN_REACH, _APART_M)
    while True:
        column, row = np.floor(xy[order] / cell_m).astype(np.int64).T
        chosen = order[np.unique((column << 32) + row, return_index=True)[1]]
        if len(chosen) <= min(len(targets_xy) + _SPARE_SITES, MAX_SITES // 2):
            return np.asarray(chosen)
        cell_m *= 1.1


def _topped_up(chosen: Ints, xy: Floats, targets_xy: Floats, reach_m: float) -> Ints:
    """Give each target that has too few sites its nearest places, those with none first."""
    sites, places = chosen.tolist(), KDTree(xy)
    counts = KDTree(xy[chosen]).query_ball_point(targets_xy, reach_m, return_length=True)
    for fewest in (1, _FEWEST):
        for target_xy in targets_xy[counts < fewest]:
            metres, nearest = places.query(target_xy, k=range(1, min(len(xy), 60) + 1))
            within_m = max(reach_m, metres[0] + 1e-6)
            near = [sites[i] for i in np.flatnonzero(_metres(xy[sites], target_xy) <= within_m)]
            for place in nearest[metres <= within_m].tolist():
                if len(near) >= fewest or len(sites) == MAX_SITES:
                    break
                if _metres(xy[near], xy[place]).min(initial=np.inf) >= _APART_M:
                    near.append(place)
                    sites.append(place)
    return np.array(sites, dtype=np.int64)


def _metres(xy: Floats, origin: Floats) -> Floats:
    return np.asarray(np.hypot(*(xy - origin).T))
