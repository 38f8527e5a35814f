"""The heights of one flight: over the ground and the tall targets, with few waypoints."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gisplan.airspace.surface import Surface
from gisplan.airspace.terrain import Metres
from gisplan.layers.projection import Points

FOLLOW_M = 15.0  # a flight stays within this of its height above the ground
UNDER_CEILING_M = 7.0  # over terrain, the room for a straight leg to pass a hollow
_BETWEEN_STEPS_M = 2.0  # what the ground may rise or fall between two points that are looked at


class Profile(NamedTuple):
    """A flight's waypoints. `given` says which of them are the points of its path.

    `needs_m` is the least height above the ground that would clear the tall targets all the way.
    """

    xy: Points
    ground_m: Metres
    elevation_m: Metres
    given: list[int]
    needs_m: float = 0.0


def profile(
    surface: Surface, path: Points, altitude_m: float, leeway_m: float = FOLLOW_M
) -> Profile:
    """Fly `path` at `altitude_m`, or higher over a tall target.

    Between waypoints it strays at most `leeway_m` from that. Over a gap, elevations are NaN.
    """
    if surface.is_plain:
        flat = np.zeros(len(path))
        return Profile(path, flat, flat + altitude_m, list(range(len(path))))
    xy, given = _stepped(path, surface.step_m)
    ground, least, most = surface.ground_range_m(xy)
    if np.isnan(ground).any():
        return Profile(path, ground[given], np.full(len(path), np.nan), list(range(len(path))))
    slack_m = _BETWEEN_STEPS_M if surface.terrain else 0.0
    follow_m = min(FOLLOW_M, altitude_m / 2) - slack_m
    floor = surface.floor_m(xy)
    cruise_m = min(altitude_m, surface.ceiling_m - UNDER_CEILING_M * bool(surface.terrain))
    wanted = np.maximum(ground + cruise_m, floor)
    low = np.maximum(most + altitude_m - follow_m, floor)
    high = np.maximum(least + altitude_m + follow_m, floor)
    high = np.maximum(np.minimum(high, least + surface.ceiling_m - slack_m), floor)
    wanted = np.minimum(np.maximum(wanted, low), high)  # at a cliff, the ceiling wins
    low = np.clip(low, wanted - leeway_m, wanted)
    high = np.minimum(high, wanted + leeway_m)

    along_m = np.r_[0, np.cumsum(np.hypot(*np.diff(xy, axis=0).T))]
    kept = [0]
    for last in given[1:]:
        while kept[-1] < last:
            kept.append(_furthest(along_m, wanted, low, high, kept[-1], last))
    return Profile(
        xy[kept],
        ground[kept],
        wanted[kept],
        np.searchsorted(kept, given).tolist(),
        float((floor - ground).max(initial=0)),
    )


def _stepped(path: Points, step_m: float) -> tuple[Points, list[int]]:
    """Points at most a step apart along a path, and where the path's own are among them."""
    pieces, given = [path[:1]], [0]
    for start, end in pairwise(path):
        steps = max(1, int(np.ceil(np.hypot(*(end - start)) / step_m)))
        pieces.append(np.linspace(start, end, steps + 1)[1:])
        given.append(given[-1] + steps)
    return np.vstack(pieces), given


def _furthest(
    along_m: Metres, wanted: Metres, low: Metres, high: Metres, first: int, last: int
) -> int:
    """The last point that a straight line from `first` can reach while it stays in the band."""
    ahead = slice(first + 1, last + 1)
    run_m = np.maximum(along_m[ahead] - along_m[first], 1e-9)
    slope, least, most = ((each[ahead] - wanted[first]) / run_m for each in (wanted, low, high))
    fits = (np.maximum.accumulate(least) <= slope + 1e-12) & (
        slope - 1e-12 <= np.minimum.accumulate(most)
    )
    return first + 1 + int(np.flatnonzero(fits).max(initial=0))
