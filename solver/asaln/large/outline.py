"""A plan seen from afar: tours of stops, each stop with the sorties that take off there."""

from collections.abc import Mapping

import numpy as np

from asaln.chain import Chain
from asaln.decode import Draft, read_drafts
from asaln.kernel.state import NONE
from asaln.problem import drive_s
from asaln.solution import Route, Sortie


class Outline:
    """Stops count from 1. What happens at a route's start or end goes with the stop next to it.

    Routes that fly only from there have no stop, and are left as they are.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._drafts = list(read_drafts(chain.state.model, chain.state.plan))
        self.tours: dict[int, list[int]] = {}  # by the kernel's number for the route
        self.points = [0]
        self.stay_s: list[float] = []
        self.batteries: list[int] = []
        self.airborne: list[float] = []  # drones, on the legs before and after
        used = {draft.slot for draft in self._drafts}
        self.empty = [slot for slot in range(chain.state.model.routes) if slot not in used]
        for draft in self._drafts:
            if len(draft.nodes) > 2:
                self._add(draft)

    def _add(self, draft: Draft) -> None:
        nodes, points = self._chain.state.plan.nodes[draft.nodes], draft.route.stops
        count, launches = len(points) - 2, [sortie.launch for sortie in draft.route.sorties]
        owners = np.clip(np.arange(len(points)), 1, count) - 1
        driven_s = drive_s(self._chain.problem, list(points[:-1]), list(points[1:]))
        stay_s = np.maximum(nodes["span_s"] - [0, *driven_s], 0)
        self.tours[draft.slot] = list(range(len(self.points), len(self.points) + count))
        self.points += points[1:-1]
        self.stay_s += np.bincount(owners, stay_s).tolist()
        self.batteries += np.bincount(owners[launches], minlength=count).tolist()
        self.airborne += ((nodes["airborne"][:-2] + nodes["airborne"][1:-1]) / 2).tolist()

    def impose(self, tours: Mapping[int, list[int]]) -> None:
        """Give the chain these tours. A sortie whose stops are parted finds itself a new dock."""
        place = {stop: (slot, at) for slot in tours for at, stop in enumerate(tours[slot], 1)}
        sorties: dict[int, list[Sortie]] = {slot: [] for slot in tours}
        routes = {draft.slot: draft.route for draft in self._drafts}
        for old, tour in self.tours.items():
            for sortie in routes.pop(old).sorties:
                ends = (min(max(at, 1), len(tour)) for at in (sortie.launch, sortie.land))
                (slot, launch), (other, land) = (place[tour[at - 1]] for at in ends)
                if tours[slot] == tour:
                    sorties[slot].append(sortie)
                elif slot != other or abs(land - launch) != sortie.land - sortie.launch:
                    sorties[slot].append(Sortie(0, launch, NONE, sortie.targets))
                else:
                    targets = sortie.targets if launch <= land else sortie.targets[::-1]
                    sorties[slot].append(Sortie(0, min(launch, land), max(launch, land), targets))
        for slot, tour in tours.items():
            routes[slot] = Route((0, *(self.points[stop] for stop in tour), 0), (*sorties[slot],))
        self._chain.restore(routes)
