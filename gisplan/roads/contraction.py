"""Shrink a road graph without changing any distance between its stops.

A point that is no stop is replaced by arcs from each of its predecessors to each of its
successors. Dead ends, bends and plain junctions all go this way, which leaves a search a small
share of the points to visit.
"""

import numpy as np

from gisplan.roads.area import Floats, Ints, Mask
from gisplan.roads.network import Arcs

_MOST_SHORTCUTS = 36  # for one point; beyond this the new arcs cost more than the point did
_LEAST_GAIN = 0.02  # the share of points that a round must remove to be worth its time


def contract(arcs: Arcs, stops: Ints) -> tuple[Arcs, Ints, int]:
    """Return the smaller graph's arcs, the stops' new numbers and the number of points.

    Arcs come and go sorted by tail and then head, with no two in parallel.
    """
    shuffle = np.random.default_rng(0)
    while True:
        points, number = np.unique(np.r_[arcs.tail, arcs.head, stops], return_inverse=True)
        tail, head, stops = np.split(number, [len(arcs.tail), 2 * len(arcs.tail)])
        arcs, size = arcs._replace(tail=tail, head=head), len(points)
        removed = _removable(arcs, stops, shuffle.random(size))
        if removed.sum() <= _LEAST_GAIN * size:
            return arcs, stops, size
        arcs = _bypass(arcs, removed)


def _removable(arcs: Arcs, stops: Ints, tie_break: Floats) -> Mask:
    """Points that need few shortcuts, no two of them neighbours."""
    size = len(tie_break)
    shortcuts = np.bincount(arcs.tail, minlength=size) * np.bincount(arcs.head, minlength=size)
    rank = shortcuts + tie_break
    rank[stops] = np.inf
    removable = rank < _MOST_SHORTCUTS + 1
    removable[np.where(rank[arcs.tail] > rank[arcs.head], arcs.tail, arcs.head)] = False
    return np.asarray(removable)


def _bypass(arcs: Arcs, removed: Mask) -> Arcs:
    entering = np.flatnonzero(removed[arcs.head])
    starts = np.searchsorted(arcs.tail, np.arange(len(removed) + 1))
    via = arcs.head[entering]
    exits = starts[via + 1] - starts[via]
    into = arcs.take(np.repeat(entering, exits))
    out = arcs.take(np.repeat(starts[via + 1] - np.cumsum(exits), exits) + np.arange(exits.sum()))
    kept = arcs.take(~removed[arcs.tail] & ~removed[arcs.head])
    arcs = Arcs(
        np.r_[kept.tail, into.tail],
        np.r_[kept.head, out.head],
        np.r_[kept.weight, into.weight + out.weight],
        np.r_[kept.carried, into.carried + out.carried],
    )
    return arcs.take(arcs.lightest())
