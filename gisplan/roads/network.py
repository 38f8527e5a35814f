"""Streets as a directed graph whose edges run from junction to junction."""

from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from gisplan.roads.area import Floats, Ints, Mask
from gisplan.roads.streets import Streets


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

    def arcs(self, weight: Floats, carried: Floats) -> Arcs:
        """Each way of driving each edge, given a weight and a value for each edge."""
        tail = np.r_[self.tail, self.head[self.two_way]]
        head = np.r_[self.head, self.tail[self.two_way]]
        return Arcs(tail, head, weight[self.arc_edges], carried[self.arc_edges])

    def parts(self, linked: Mask | None = None) -> Ints:
        """A number for each edge's strongly connected part, or -1 if it leads out of one.

        The points marked in `linked` count as one.
        """
        point = np.arange(len(self.nodes))
        if linked is not None:
            point[linked] = linked.argmax()
        ones = np.ones(len(self.tail))
        arcs = self.arcs(ones, ones)
        graph = arcs._replace(tail=point[arcs.tail], head=point[arcs.head]).sparse(len(point))
        part = connected_components(graph, connection="strong")[1][point]
        return np.where(part[self.tail] == part[self.head], part[self.tail], -1)

    @cached_property
    def main(self) -> Mask:
        """The edges of the strongly connected part that has the greatest length of road."""
        part = self.parts()
        inside = part >= 0
        largest = np.bincount(part[inside], self.length_m[inside], minlength=1).argmax()
        return np.asarray(part == largest)
