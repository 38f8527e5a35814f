"""The graph that is searched: a network in which no banned turn can be made.

Its nodes are *states*: a point, and as much of the way there as decides where the truck may go
next. Nearly everywhere that is nothing, and state p is simply point p. Only the points round a
restriction get more states, so the graph is hardly larger than the network.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gisplan.roads.area import Floats, Mask
from gisplan.roads.bans import Layout, Run

_BY_JUNCTION_M = 30.0  # turning round at a stop this near is part of the turn at the junction


class Turns:
    """Move i drives `arc[i]`, from state `tail[i]` to `head[i]`. State s is at `point[s]`."""

    def __init__(self, layout: Layout, length_m: Floats, banned: set[Run]) -> None:
        self._layout, self._banned = layout, banned
        self._begun = {run[:size] for run in banned for size in range(1, len(run))}
        self._mid_road, self._keep_on = self._approaches(length_m)
        self._size = size = len(layout.degree)
        self._runs: list[Run] = []  # what each state from `size` on remembers
        self._states: dict[Run, int] = {}

        head = layout.head.copy()
        remembered = np.isin(head, list(self._mid_road))
        remembered[[run[0] for run in banned]] = True
        for arc in np.flatnonzero(remembered).tolist():
            head[arc] = self._state((arc,))
        moves = [  # the list of runs grows while it is gone through
            (state, self._state((*run, arc)), arc)
            for state, run in enumerate(self._runs, size)
            for arc in self._exits(run)
        ]
        plain = np.column_stack([layout.tail, head, np.arange(len(head))])
        more = np.array(moves, dtype=np.int64).reshape(-1, 3)
        self.tail, self.head, self.arc = np.vstack([plain, more]).T
        self.point = np.r_[np.arange(size), layout.head[[run[-1] for run in self._runs]]]
        self._at: dict[int, list[int]] = defaultdict(list)
        for state, point in enumerate(self.point[size:].tolist(), size):
            self._at[point].append(state)

    def at_stop(self, point: int, usable: Mask) -> tuple[list[int], list[int]]:
        """The states in which the truck may arrive at a stop, and those in which it may leave.

        The matrix forgets how the truck came, so every such pair must be lawful. Both lists have
        one of the `usable` states, which are those with a way to and from all the stops.
        """
        states = [point] * (point not in self._mid_road) + self._at.get(point, [])
        free = [state for state in states if not self._is_bound(state)]
        bound = [state for state in states if state not in free and usable[state]]
        if not bound or (self._layout.degree[point] > 2 and usable[point]):
            return free, free
        # A truck that came freely can do all that this one can.
        host = max(bound, key=lambda state: len(self._exits(self._runs[state - self._size])))
        return [*free, host], [host]

    def _is_bound(self, state: int) -> bool:
        run = self._runs[state - self._size] if state >= self._size else ()
        return bool(run) and (run in self._begun or run[-1] in self._keep_on)

    def _approaches(self, length_m: Floats) -> tuple[set[int], set[int]]:
        """The points between a restriction and the next junctions, and the arcs to keep on from.

        Only at those points could turning round in mid-road shorten a way, so only there must it
        be ruled out. After those arcs, the truck may not turn round even at a stop.
        """
        layout = self._layout
        sites = {int(layout.head[run[-1]]) for run in self._begun}
        points = {point for point in sites if layout.degree[point] == 2}
        keep_on: set[int] = set()
        for first in (arc for point in sites for arc in layout.leaving(point)):
            metres, no_u_turn = 0.0, (layout.opposite[first], first) in self._banned
            for arc in self._stretch(first, sites):
                points.add(int(layout.head[arc]))
                if (metres := metres + length_m[arc]) < _BY_JUNCTION_M:
                    keep_on.add(arc)
                    if no_u_turn:  # nor just before the junction
                        keep_on.update(layout.opposite[layout.after(arc)].tolist())
        return points, keep_on

    def _stretch(self, arc: int, sites: set[int]) -> Iterator[int]:
        """The arcs from this one on, while the road is two-way and comes to no junction."""
        layout = self._layout
        while layout.opposite[arc] >= 0 and layout.degree[layout.head[arc]] == 2:
            yield arc
            onward = [each for each in layout.after(arc) if each != layout.opposite[arc]]
            if not onward or layout.head[arc] in sites:
                return
            arc = onward[0]

    def _exits(self, run: Run) -> list[int]:
        layout, last = self._layout, run[-1]
        exits = [
            arc
            for arc in layout.after(last)
            if not any((*run[start:], arc) in self._banned for start in range(len(run)))
        ]
        if layout.degree[layout.head[last]] == 2:  # it turns round only if it cannot go on
            return [arc for arc in exits if arc != layout.opposite[last]] or exits
        return exits

    def _state(self, run: Run) -> int:
        """Where a lawful run of arcs leaves the truck."""
        point = int(self._layout.head[run[-1]])
        kept = next((run[i:] for i in range(len(run)) if run[i:] in self._begun), None)
        if kept is None and point not in self._mid_road:
            return point
        kept = kept or run[-1:]
        if kept not in self._states:
            self._states[kept] = self._size + len(self._runs)
            self._runs.append(kept)
        return self._states[kept]
