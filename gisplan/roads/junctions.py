"""Find the intersections of a road network, each as one point."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from gisplan.roads.area import Floats
from gisplan.roads.network import Network
from gisplan.roads.tags import Way

_LINK_M = 30.0  # junctions joined by a road this short are one crossing
_NAMESAKE_M = 60.0  # and so are those where the same streets meet, across a wide median
_WIDEST_M = 80.0  # or a dense old town would merge into one point
_SIGNAL_M = 40.0  # signals are often mapped at the stop line, short of the junction


class Intersection(NamedTuple):
    """`arms` counts the roads that lead away."""

    xy: Floats
    name: str
    arms: int
    signals: bool


def find_intersections(network: Network) -> list[Intersection]:
    """Where three or more roads meet, at a place that a truck can reach and stop at."""
    ways = [network.streets.ways[each] for each in network.streets.way[network.first]]
    edges_at: dict[int, list[int]] = defaultdict(list)
    for edge, ends in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
        for point in ends:
            edges_at[point].append(edge)
    usable = network.stoppable & network.main
    junctions = {
        p: edges for p, edges in edges_at.items() if len(edges) > 2 and usable[edges].any()
    }
    names = {p: {ways[edge].name for edge in edges} - {""} for p, edges in junctions.items()}
    signalled = _signalled(network, list(junctions))
    found = []
    for points in _clusters(network, names):
        touches = Counter(edge for point in points for edge in junctions[point])
        roads = [ways[edge] for edge in touches]
        arms = [e for e, n in touches.items() if n == 1 or network.length_m[e] > _WIDEST_M]
        signals = not signalled.isdisjoint(points)
        if len(arms) > 2 and (signals or not _is_fork([ways[edge] for edge in arms], roads)):
            xy = network.xy[points].mean(axis=0)
            found.append(Intersection(xy, _name(roads), len(arms), signals))
    return found


def _clusters(network: Network, names: dict[int, set[str]]) -> list[list[int]]:
    """Merge junctions, the closest first, for as long as each group stays small."""
    group = {point: [point] for point in names}
    for _, a, b in sorted(_close_pairs(network, names)):
        both = group[a] + group[b]
        if group[a] is not group[b] and np.hypot(*np.ptp(network.xy[both], axis=0)) <= _WIDEST_M:
            group.update(dict.fromkeys(both, both))
    return [points for point, points in group.items() if point == points[0]]


def _close_pairs(network: Network, names: dict[int, set[str]]) -> Iterator[tuple[float, int, int]]:
    for edge in np.flatnonzero(network.length_m <= _LINK_M):
        a, b = int(network.tail[edge]), int(network.head[edge])
        if a in names and b in names:
            yield network.length_m[edge], a, b
    points = list(names)
    for i, j in KDTree(network.xy[points]).query_pairs(_NAMESAKE_M):
        a, b = points[i], points[j]
        # Not a short edge alone, as a way may end in the middle of a median.
        metres = float(np.hypot(*(network.xy[a] - network.xy[b])))
        if len(shared := names[a] & names[b]) > 1 or (shared and metres <= _LINK_M):
            yield metres, a, b


def _signalled(network: Network, points: list[int]) -> set[int]:
    """The junction nearest to each traffic signal."""
    if not points:
        return set()
    xy = network.streets.signals_xy
    metres, nearest = KDTree(network.xy[points]).query(xy[np.isfinite(xy).all(axis=1)])
    return {points[each] for each in nearest[metres <= _SIGNAL_M]}


def _is_fork(arms: list[Way], roads: list[Way]) -> bool:
    """One street that divides into two carriageways or sheds a slip road, and meets no other."""
    streets = {way.name for way in roads if not way.highway.endswith("_link")}
    return len(streets) <= 1 and len(arms) == 3 and sum(bool(way.direction) for way in arms) > 1


def _name(roads: list[Way]) -> str:
    """The streets that meet, the one with the most arms first."""
    counts = Counter(way.name for way in roads if way.name)
    names = sorted(counts, key=lambda name: (-counts[name], name))
    return f"{names[0]} (junction)" if len(names) == 1 else " & ".join(names) or "Unnamed junction"
