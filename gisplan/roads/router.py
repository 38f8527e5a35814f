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
    """Searches a network between its points `stops`. `edge_s` is the time to drive each edge.

    In `graph`, the way from stop a to stop b runs from node `starts[a]` to node `ends[b]`.
    """

    def __init__(self, network: Network, stops: Ints, edge_s: Floats | None) -> None:
        self._network, self._stops, self._timed = network, stops, edge_s is not None
        turns = network.turns
        self.starts, self.ends, links = _terminals(network, stops)
        edge, free = network.arc_edges[turns.arc], np.zeros(len(links))
        seconds = np.zeros(len(edge)) if edge_s is None else edge_s[edge]
        arcs = Arcs(
            np.r_[turns.tail, links[:, 0]],
            np.r_[turns.head, links[:, 1]],
            np.r_[network.length_m[edge] + _TIE_M_PER_S * seconds, free],
            np.r_[seconds, free],
        )
        self._chosen = arcs.lightest()
        self._arcs = arcs.take(self._chosen)
        self.graph = self._arcs.sparse(max(len(turns.point), links.max(initial=0) + 1))

    def matrices(self, progress: Reporter) -> tuple[Floats, Floats | None]:
        """Kilometres from each stop to each, and seconds if the edges have times."""
        arcs, terminals, size = contract(self._arcs, np.r_[self.starts, self.ends])
        starts, stops = np.split(terminals, 2)
        graph = arcs.sparse(size)
        km = np.empty((len(stops), len(stops)))
        seconds = np.empty_like(km) if self._timed else None
        step = max(1, _CELLS // size)
        for start in range(0, len(stops), step):
            progress(Progress("Measuring driving distances", start / len(stops)))
            rows = slice(start, start + step)
            if seconds is None:
                km[rows] = dijkstra(graph, indices=starts[rows])[:, stops] / 1000
            else:
                weight, before = dijkstra(graph, indices=starts[rows], return_predecessors=True)
                seconds[rows] = _carried(arcs, before)[:, stops]
                km[rows] = (weight[:, stops] - _TIE_M_PER_S * seconds[rows]) / 1000
        return km, seconds

    def line(self, a: int, b: int, km: float) -> LineString:
        """The way from stop `a` to stop `b`. Its known length keeps the search short."""
        start, state = self.starts[a], self.ends[b]
        _, before = dijkstra(
            self.graph, indices=start, limit=km * 1001 + 1, return_predecessors=True
        )
        pieces = [self._network.nodes[[self._stops[b]]]]
        while state != start:
            pieces.append(self._nodes_before(before[state], state))
            state = before[state]
        nodes = np.concatenate(pieces[::-1])
        return LineString(self._network.streets.xy[nodes if len(nodes) > 1 else nodes.repeat(2)])

    def _nodes_before(self, tail: int, head: int) -> Ints:
        """The nodes along the arc between two neighbouring states, but for the last."""
        network = self._network
        first, last = self.graph.indptr[tail : tail + 2]
        move = self._chosen[first + np.searchsorted(self._arcs.head[first:last], head)]
        if move >= len(network.turns.arc):  # a link to a stop's own node
            return network.nodes[:0]
        arc = network.turns.arc[move]
        edge = network.arc_edges[arc]
        run = slice(network.runs[edge], network.runs[edge + 1])
        return network.streets.tail[run] if arc == edge else network.streets.head[run][::-1]


def _terminals(network: Network, stops: Ints) -> tuple[Ints, Ints, Ints]:
    """The node where ways from each stop start, where those to it end, and links of no length.

    A stop with several states gets two nodes of its own, so that no other way can pass through.
    """
    points, which = np.unique(stops, return_inverse=True)
    starts, ends, node = points.copy(), points.copy(), len(network.turns.point)
    links: list[tuple[int, int]] = []
    for i, point in enumerate(points.tolist()):
        arrivals, departures = network.turns.at_stop(point, network.main_states)
        if len(arrivals) == 1:
            starts[i] = ends[i] = arrivals[0]
            continue
        starts[i], ends[i] = node, node + 1
        links += [(node, state) for state in departures] + [(state, node + 1) for state in arrivals]
        node += 2
    return starts[which], ends[which], np.array(links, dtype=np.int64).reshape(-1, 2)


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
