"""Different heights and pads for sorties that meet."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence

import numpy as np

from gisplan.layers.projection import Points

Meetings = Collection[tuple[int, int]]
PAD_M = 4.0  # from pad to pad
_ROUNDING_M = 1e-6


def heights_m(
    meetings: Meetings, least_m: Sequence[float], drones: Sequence[Hashable], apart_m: float
) -> dict[int, float]:
    """A height for each sortie that meets another: at least its `least_m`, and as low as may be.

    Drone by drone, equal needs never take more levels than there are drones.
    """
    met = _others(meetings)

    def stacked(order: list[int]) -> dict[int, float]:
        chosen: dict[int, float] = {}
        for sortie in order:
            height = least_m[sortie]
            for taken in sorted(chosen[other] for other in met[sortie] & chosen.keys()):
                if abs(taken - height) < apart_m - _ROUNDING_M:
                    height = taken + apart_m
            chosen[sortie] = height
        return chosen

    by_drone = sorted(met, key=lambda sortie: (drones[sortie], sortie))
    by_need = sorted(by_drone, key=least_m.__getitem__)
    crowded_first = sorted(by_drone, key=lambda sortie: -len(met[sortie]))
    tries = map(stacked, (by_drone, by_need, by_need[::-1], crowded_first))
    return min(tries, key=lambda each: (max(each.values(), default=0), sum(each.values())))


def pad_reach_m(together: int) -> float:
    """How far from a stop the pads may lie, with room to dodge those of a stop beside it."""
    rings = 0
    while together > 1 and 1 + 3 * rings * (rings + 1) < 2 * together:
        rings += 1
    return PAD_M * rings


def pads(meetings: Meetings, ends: Points, reach_m: float) -> Points:
    """`ends` holds each sortie's two stops. Move them apart where sorties that meet share one."""
    rings = range(1, round(reach_m / PAD_M) + 1)
    around = [PAD_M * r * np.exp(2j * np.pi * np.arange(6 * r) / (6 * r)) for r in rings]
    offsets = np.concatenate([[0], *around])
    met, placed = _others(meetings), ends[..., 0] + 1j * ends[..., 1]
    for sortie in sorted(met):
        taken = placed[[other for other in met[sortie] if other < sortie]].ravel()
        for end, stop in enumerate(placed[sortie]):
            room_m = abs((stop + offsets)[:, None] - taken).min(axis=1, initial=PAD_M - 0.01)
            placed[sortie, end] = stop + offsets[room_m.argmax()]
    return np.stack([placed.real, placed.imag], axis=-1)


def _others(meetings: Meetings) -> dict[int, set[int]]:
    met = defaultdict[int, set[int]](set)
    for a, b in meetings:
        met[a].add(b)
        met[b].add(a)
    return met
