"""What the ground and the tall targets do to all the flights that the search may choose from."""

from collections.abc import Iterator

import numpy as np
import shapely

from asaln.problem import Matrix
from gisplan.airspace.surface import Surface
from gisplan.airspace.terrain import Metres, Terrain
from gisplan.airspace.walls import Indices, Mask
from gisplan.layers.projection import Points

_MOST_LOOKS = 4_000_000  # at the ground, for one table; longer flights are estimated
_LOOKS_AT_ONCE = 1_000_000
_MOST_LINES = 200_000
_EYE_M = 1.7


def climbs_m(
    surface: Surface, starts: Points, ends: Points, km: Matrix, most_km: float, altitude_m: float
) -> Matrix:
    """About how far each flight of a table rises and falls in all; `inf` if it crosses a gap.

    The short ones are measured along the straight line, and the rest estimated from those.
    """
    sample = np.sort(km[:: 1 + km.size // _MOST_LINES], axis=None)
    share = min(1, _MOST_LINES / km.size)
    pairs = np.argwhere(km <= min(most_km, sample[int(share * (len(sample) - 1))]))
    pairs = pairs[np.argsort(km[tuple(pairs.T)], kind="stable")]
    table = np.zeros_like(km)
    if surface.terrain:
        _add(table, _over_the_ground(surface.terrain, starts, ends, pairs), pairs, starts, ends, km)
    if len(surface.tall_xy):
        rises_m = _over_tall_targets(surface, starts[pairs[:, 0]], ends[pairs[:, 1]], altitude_m)
        _add(table, rises_m, pairs, starts, ends, km)
    return table


def _add(
    table: Matrix, measured_m: Metres, pairs: Indices, starts: Points, ends: Points, km: Matrix
) -> None:
    """The first `pairs` as measured, and a generous rate for their bends and all other flights."""
    rows, columns = pairs[: len(measured_m)].T
    straight_km = np.hypot(*(ends[columns] - starts[rows]).T) / 1000
    known = np.isfinite(measured_m)
    rate = 1.5 * measured_m[known].sum() / max(straight_km[known].sum(), 0.001)
    table += rate * np.nan_to_num(km, posinf=0)
    table[rows, columns] += measured_m - rate * straight_km


def hidden(terrain: Terrain, eyes: Points, targets: Points, altitude_m: float) -> Mask:
    """For pairs of points, whether the ground hides a drone over the second from the first."""
    found = np.zeros(len(eyes), dtype=bool)
    from_cells, to_cells = terrain.cells(eyes), terrain.cells(targets)
    steps = 1 + int(2 * np.hypot(*(targets - eyes).T).max(initial=0) / terrain.cell_m)
    for some, share, ground in _transects(terrain, from_cells, to_cells, np.full(len(eyes), steps)):
        line = (ground[:, :1] + _EYE_M) * (1 - share) + (ground[:, -1:] + altitude_m) * share
        found[some] = ~(ground <= line).all(axis=1)  # what a gap hides cannot be told
    return found


def _transects(
    terrain: Terrain, from_cells: Points, to_cells: Points, steps: Indices
) -> Iterator[tuple[Indices, Metres, Metres]]:
    """The ground along lines, a row each, with which lines they are and the share of the way."""
    for count in np.unique(steps).tolist():
        lines, share = np.flatnonzero(steps == count), np.linspace(0, 1, count + 1)
        for some in np.array_split(lines, 1 + len(lines) * count // _LOOKS_AT_ONCE):
            start, end = from_cells[some, None], to_cells[some, None]
            cells = (start + share[:, None] * (end - start)).reshape(-1, 2)
            yield some, share, terrain.at_cells(cells).reshape(len(some), count + 1)


def _over_the_ground(terrain: Terrain, starts: Points, ends: Points, pairs: Indices) -> Metres:
    """For as many of the first pairs as can be afforded."""
    straight_m = np.hypot(*(ends[pairs[:, 1]] - starts[pairs[:, 0]]).T)
    steps = 1 + (straight_m / max(terrain.cell_m, 10)).astype(np.intp)
    count = int(np.searchsorted(np.cumsum(steps + 1), _MOST_LOOKS))
    from_cells, to_cells = (
        terrain.cells(starts)[pairs[:count, 0]],
        terrain.cells(ends)[pairs[:count, 1]],
    )
    climbed_m = np.empty(count)
    for some, _, ground in _transects(terrain, from_cells, to_cells, steps[:count]):
        climbed_m[some] = np.abs(np.diff(ground)).sum(axis=1)
    return np.nan_to_num(climbed_m, nan=np.inf, posinf=np.inf)


def _over_tall_targets(surface: Surface, a: Points, b: Points, altitude_m: float) -> Metres:
    """Up and down again for each one passed. At an end, the next flight has the other half."""
    above_m = np.where(surface.can_be_cleared, surface.needed_m - altitude_m, 0)
    tall_xy, above_m = surface.tall_xy[above_m > 0], above_m[above_m > 0]
    lines = shapely.linestrings(np.stack([a, b], axis=1))
    line, passed = shapely.STRtree(shapely.points(tall_xy)).query(lines, "dwithin", surface.reach_m)
    times = 2 - sum((end[line] == tall_xy[passed]).all(axis=1) for end in (a, b))
    return np.bincount(line, times * above_m[passed], len(a)).astype(np.float64)
