"""The shortest ways between stops: all their lengths and times, and the line of any one."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from shapely import LineString

from asaln.progress import Progress, Reporter
from gisplan.roads.area import Floats, Ints
from gisplan.roads.contraction import contract
from gisplan.roads.network import Arcs, Network

_CELLS = 1_000_000  # distances held at once, besides the matrix
# Of two equally short ways the quicker is taken, so the matrix and the legs agree on which.
_TIE_M_PER_S = 1e-6


class Router:
    """Searches a network between its points `stops`. `edge_s` is the time to drive each edge."""

    def __init__(self, network: Network, stops: Ints, edge_s: Floats | None) -> None:
        self._network, self._stops, self._timed = network, stops, edge_s is not None
        seconds = np.zeros_like(network.length_m) if edge_s is None else edge_s
        arcs = network.arcs(network.length_m + _TIE_M_PER_S * seconds, seconds)
        self._chosen = arcs.lightest()
        self._arcs = arcs.take(self._chosen)
        self._graph = self._arcs.sparse(len(network.nodes))

    def matrices(self, progress: Reporter) -> tuple[Floats, Floats | None]:
        """Kilometres from each stop to each, and seconds if the edges have times."""
        arcs, stops, size = contract(self._arcs, self._stops)
        graph = arcs.sparse(size)
        km = np.empty((len(stops), len(stops)))
        seconds = np.empty_like(km) if self._timed else None
        step = max(1, _CELLS // size)
        for start in range(0, len(stops), step):
            progress(Progress("Measuring driving distances", start / len(stops)))
            rows = slice(start, start + step)
            if seconds is None:
                km[rows] = dijkstra(graph, indices=stops[rows])[:, stops] / 1000
            else:
                weight, before = dijkstra(graph, indices=stops[rows], return_predecessors=True)
                seconds[rows] = _carried(arcs, before)[:, stops]
                km[rows] = (weight[:, stops] - _TIE_M_PER_S * seconds[rows]) / 1000
        return km, seconds

    def line(self, a: int, b: int, km: float) -> LineString:
        """The way from stop `a` to stop `b`. Its known length keeps the search short."""
        start, point = self._stops[a], self._stops[b]
        _, before = dijkstra(
            self._graph, indices=start, limit=km * 1001 + 1, return_predecessors=True
        )
        pieces = [self._network.nodes[[point]]]
        while point != start:
            pieces.append(self._nodes_before(before[point], point))
            point = before[point]
        nodes = np.concatenate(pieces[::-1])
        return LineString(self._network.streets.xy[nodes if len(nodes) > 1 else nodes.repeat(2)])

    def _nodes_before(self, tail: int, head: int) -> Ints:
        """The nodes along the arc between two neighbouring points, but for the last."""
        network = self._network
        first, last = self._graph.indptr[tail : tail + 2]
        arc = self._chosen[first + np.searchsorted(self._arcs.head[first:last], head)]
        edge = network.arc_edges[arc]
        run = slice(network.runs[edge], network.runs[edge + 1])
        return network.streets.tail[run] if arc == edge else network.streets.head[run][::-1]


def _carried(arcs: Arcs, before: Ints) -> Floats:
    """Add up the arcs' values from the root to every point, in each row's tree of predecessors."""
    rows, size = before.shape
    point = np.broadcast_to(np.arange(size), before.shape)
    parent = np.where(before < 0, point, before)  # a root is its own parent, at no cost
    values: csr_array = arcs._replace(weight=arcs.carried).sparse(size)
    total = np.asarray(values[parent.ravel(), point.ravel()])
    parent = (parent + size * np.arange(rows)[:, None]).ravel()
    while not np.array_equal(above := parent[parent], parent):  # each pass doubles the reach
        total += total[parent]
        parent = above
    return total.reshape(before.shape)
