"""Place turn restrictions on a network, as the runs of arcs that must not be driven."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gisplan.roads.area import Ints
from gisplan.roads.restrictions import Restriction

Run = tuple[int, ...]  # arcs, one after another


@dataclass(frozen=True, eq=False)
class Layout:
    """A network's arcs: their end points, and the `opposite` arc of a two-way road, or -1."""

    tail: Ints
    head: Ints
    opposite: Ints
    degree: Ints  # the number of roads at each point

    def leaving(self, point: int) -> list[int]:
        """The arcs that start at a point."""
        order, starts = self._by_tail
        return list(order[starts[point] : starts[point + 1]].tolist())

    def after(self, arc: int) -> list[int]:
        """The arcs that start where this one ends."""
        return self.leaving(self.head[arc])

    @cached_property
    def _by_tail(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.tail, kind="stable")
        return order, np.searchsorted(self.tail[order], np.arange(len(self.degree) + 1))


class Bans:
    """The banned `runs`, and how many restrictions are `broken` and could not be placed.

    `way` and `heading` are each arc's way and its direction on it; `node` is each point's number.
    """

    def __init__(
        self,
        restrictions: Sequence[Restriction],
        layout: Layout,
        way: Ints,
        heading: Ints,
        node: Ints,
    ) -> None:
        self._layout, self._way, self._heading, self._node = layout, way, heading, node
        self._arcs: dict[int, list[int]] = defaultdict(list)
        named = [number for each in restrictions for number in each.ways]
        for arc in np.flatnonzero(np.isin(way, named)).tolist():
            self._arcs[int(way[arc])].append(arc)
        placed = [self._place(each) for each in restrictions]
        self.runs = {run for runs in placed for run in runs or ()}
        self.broken = placed.count(None)

    def _place(self, rule: Restriction) -> list[Run] | None:
        if not rule.kind:
            return None
        only, walks = rule.kind.startswith("only_"), list(self._walks(rule))
        routes = [run for run, is_whole in walks if is_whole]
        turns = [(*run, arc) for run in routes for arc in self._exits(rule, run)]
        if only and not routes and (rule.via_ways or not self._arcs_of(rule.ends)):
            routes = [run for run, _ in walks]  # the one way on is closed; the others stay banned
        if not routes:  # which is as it should be if the truck may not use one of the ways
            needed = [rule.starts] if only else [rule.starts, rule.ends, *zip(rule.via_ways)]
            return None if all(self._arcs_of(ways) for ways in needed) else []
        if not only:
            return turns
        lawful = {run[:size] for run in routes + turns for size in range(1, len(run) + 1)}
        begun = {run[:size] for run in routes for size in range(1, len(run) + 1)}
        onward = ((*run, arc) for run in begun for arc in self._layout.after(run[-1]))
        return [run for run in onward if run not in lawful]

    def _walks(self, rule: Restriction) -> Iterator[tuple[Run, bool]]:
        """Each run from a first way along the via ways, and whether it gets to a last way."""
        layout, via, goals = self._layout, set(rule.via_ways), self._points_of(rule.ends)
        entries = self._points_of(rule.via_ways) if via else goals
        for first in self._arcs_of(rule.starts):
            point = layout.head[first]
            meets = (
                point in entries if rule.via_node is None else self._node[point] == rule.via_node
            )
            if not meets or rule.heading not in (0, self._heading[first]):
                continue
            runs: list[Run] = [(first,)]
            seen = {first}
            while runs:
                run = runs.pop()
                onward = [a for a in layout.after(run[-1]) if self._way[a] in via]
                onward = [a for a in onward if a not in seen and layout.opposite[a] not in run]
                passed = {int(self._way[arc]) for arc in run[1:]}
                is_whole = passed == via and layout.head[run[-1]] in goals
                if is_whole or not onward:
                    yield run, is_whole
                else:
                    seen.update(onward)
                    runs += [(*run, arc) for arc in onward]

    def _points_of(self, ways: Sequence[int]) -> set[int]:
        arcs = self._arcs_of(ways)
        return {*self._layout.tail[arcs].tolist(), *self._layout.head[arcs].tolist()}

    def _exits(self, rule: Restriction, run: Run) -> list[int]:
        last = run[-1]
        exits = [arc for arc in self._layout.after(last) if self._way[arc] in rule.ends]
        if len(run) == 1 and self._way[last] in rule.ends and "u_turn" in rule.kind:
            return [arc for arc in exits if arc == self._layout.opposite[last]]  # not straight on
        return exits

    def _arcs_of(self, ways: Sequence[int]) -> list[int]:
        return [arc for way in ways for arc in self._arcs.get(way, ())]
