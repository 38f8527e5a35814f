"""Streets as a directed graph whose edges run from junction to junction."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from gisplan.roads.area import Floats, Ints, Mask
from gisplan.roads.bans import Bans, Layout
from gisplan.roads.streets import Streets
from gisplan.roads.turns import Turns


class Arcs(NamedTuple):
    """Directed links between numbered points, each with a weight and a value carried along."""

    tail: Ints
    head: Ints
    weight: Floats
    carried: Floats

    def take(self, which: Ints | Mask) -> Self:
        """Some of the arcs."""
        return type(self)(
            self.tail[which], self.head[which], self.weight[which], self.carried[which]
        )

    def lightest(self) -> Ints:
        """The lightest of each set of parallel arcs, by tail and then head, without loops."""
        order = np.lexsort((self.weight, self.tail << 32 | self.head))
        tail, head = self.tail[order], self.head[order]
        first = np.ones(len(order), dtype=bool)
        first[1:] = (tail[1:] != tail[:-1]) | (head[1:] != head[:-1])
        return np.asarray(order[first & (tail != head)])

    def sparse(self, size: int) -> csr_array:
        """The weights as scipy's graph. It adds up parallel arcs, so take the `lightest` first."""
        ends = (self.tail.astype(np.int32), self.head.astype(np.int32))
        return csr_array((self.weight, ends), shape=(size, size))


class Network:
    """Edge i is the segments from `runs[i]` to `runs[i + 1]`, between points `tail[i]`, `head[i]`.

    Points are the junctions, the ends of ways and the nodes in `kept`; point p is node `nodes[p]`.
    """

    def __init__(self, streets: Streets, kept: Ints | None = None) -> None:
        breaks = np.bincount(np.r_[streets.tail, streets.head], minlength=len(streets.xy)) != 2
        if kept is not None:
            breaks[kept] = True
        self.streets = streets
        self.runs = streets.runs(breaks)
        self.first = self.runs[:-1]
        ends = np.r_[streets.tail[self.first], streets.head[self.runs[1:] - 1]]
        self.nodes, points = np.unique(ends, return_inverse=True)
        self.tail, self.head = np.split(points, 2)
        self.xy = streets.xy[self.nodes]
        self.length_m = np.add.reduceat(streets.length_m, self.first)
        self.two_way = streets.column("direction", int)[self.first] == 0

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        """The LineString of each edge."""
        return self.streets.lines(self.runs)

    @cached_property
    def stoppable(self) -> Mask:
        """The edges on which a truck may stop."""
        return np.asarray(self.streets.column("stoppable", bool)[self.first])

    @cached_property
    def arc_edges(self) -> Ints:
        """The edge of each arc: every edge forward, then the two-way edges backward."""
        return np.concatenate([np.arange(len(self.tail)), np.flatnonzero(self.two_way)])

    @cached_property
    def layout(self) -> Layout:
        """How the arcs meet."""
        forward, edges = np.flatnonzero(self.two_way), len(self.tail)
        opposite = np.r_[np.full(edges, -1), forward]
        opposite[forward] = edges + np.arange(len(forward))
        tail, head = np.r_[self.tail, self.head[forward]], np.r_[self.head, self.tail[forward]]
        return Layout(tail, head, opposite, np.bincount(np.r_[self.tail, self.head]))

    @cached_property
    def bans(self) -> Bans:
        """The turn restrictions, placed on the arcs."""
        streets, segment = self.streets, self.first[self.arc_edges]
        way = heading = np.empty(0, dtype=np.int64)
        if streets.restrictions:
            backward = np.arange(len(segment)) >= len(self.tail)
            way = streets.way_ids[segment]
            heading = np.where(backward | (streets.column("direction", int)[segment] < 0), -1, 1)
        return Bans(streets.restrictions, self.layout, way, heading, streets.ids[self.nodes])

    @cached_property
    def turns(self) -> Turns:
        """The lawful moves."""
        return Turns(self.layout, self.length_m[self.arc_edges], self.bans.runs)

    def parts(self, linked: Mask | None = None) -> Ints:
        """A number for the strongly connected part of each state of `turns`.

        The points marked in `linked` count as one.
        """
        turns = self.turns
        state = np.arange(len(turns.point))
        if linked is not None:
            state[linked[turns.point]] = linked.argmax()
        ones = np.ones(len(turns.arc))
        graph = Arcs(state[turns.tail], state[turns.head], ones, ones).sparse(len(state))
        return np.asarray(connected_components(graph, connection="strong")[1][state], np.int64)

    def edges_among(self, states: Mask) -> Mask:
        """The edges that lead from one of these states to another."""
        turns, edges = self.turns, np.zeros(len(self.tail), dtype=bool)
        edges[self.arc_edges[turns.arc[states[turns.tail] & states[turns.head]]]] = True
        return edges

    @cached_property
    def main_states(self) -> Mask:
        """The strongly connected part that has the greatest length of road."""
        turns, part = self.turns, self.parts()
        inside = part[turns.tail] == part[turns.head]
        pairs = np.sort(part[turns.tail[inside]] << 32 | self.arc_edges[turns.arc[inside]])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # an edge counts once in a part
        length_m = np.bincount(pairs >> 32, self.length_m[pairs & 0xFFFFFFFF], minlength=1)
        return np.asarray(part == length_m.argmax())

    @cached_property
    def main(self) -> Mask:
        """The edges of that part."""
        return self.edges_among(self.main_states)
