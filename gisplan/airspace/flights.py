"""The two tables of flight distances, and the paths that they measure."""

from collections.abc import Mapping

import numpy as np
import shapely
from geopandas import GeoDataFrame
from scipy.spatial.distance import cdist

from asaln.problem import Matrix
from asaln.progress import Progress, Reporter, silent
from gisplan.airspace.detours import Detours, View
from gisplan.airspace.walls import Mask, places
from gisplan.airspace.zones import in_the_way, obstacles
from gisplan.layers.projection import Points

_BLOCK = 256  # targets searched from at a time
_GROWN_M = 2.0  # what `obstacles` adds to a shape without a margin


class Airspace:
    """The sky over `points`, less the `zones` and their margin. All are in one CRS, in metres.

    `keep_off` maps further shapes, which get no margin, to the words for being in them.
    """

    def __init__(
        self,
        zones: GeoDataFrame,
        margin_m: float,
        points: Points,
        progress: Reporter = silent,
        keep_off: Mapping[shapely.Geometry, str] | None = None,
    ) -> None:
        self._zones, self._keep_off = zones, keep_off or {}
        shapes = obstacles(np.asarray(zones.geometry.values), margin_m)
        if self._keep_off:
            shapes = obstacles(np.array([*shapes, *self._keep_off]), 0)
        shapes = in_the_way(shapes, points)
        self._closed = shapely.multipolygons(shapes)
        self._detours = Detours(shapes, progress) if len(shapes) else None

    def closed(self, xy: Points) -> Mask:
        """Which points no drone may be over."""
        shapely.prepare(self._closed)
        return np.asarray(shapely.intersects_xy(self._closed, xy), dtype=bool)

    @property
    def is_clear(self) -> bool:
        """Whether every flight is straight."""
        return self._detours is None

    def why_closed(self, xy: Points) -> str:
        """Name the zone that closes one point."""
        away_m = shapely.distance([*self._keep_off], shapely.points(xy))
        if away_m.min(initial=np.inf) < _GROWN_M or self._zones.empty:
            return str([*self._keep_off.values()][away_m.argmin()])
        [[_], [zone]], [metres] = self._zones.sindex.nearest(
            shapely.points(xy), return_all=False, return_distance=True
        )
        where = "within the margin of" if metres else "inside"
        return f'{where} the no-fly zone "{self._zones["name"].iloc[zone]}"'

    def tables(
        self, targets: Points, stops: Points, progress: Reporter = silent
    ) -> tuple[Matrix, Matrix]:
        """Kilometres from target to target, and from stop to target; `inf` for no way."""
        between, from_stops = cdist(targets, targets), cdist(stops, targets)
        if self._detours:
            self._lengthen(self._detours, between, from_stops, targets, stops, progress)
        between /= 1000
        from_stops /= 1000
        return between, from_stops

    def bends(self, start: Points, end: Points) -> Points:
        """Where the flight between two points turns, in order."""
        if not self._detours:
            return np.empty((0, 2))
        corners = self._detours.bends(complex(*start), complex(*end))
        return np.column_stack([corners.real, corners.imag])

    def _lengthen(
        self,
        detours: Detours,
        between: Matrix,
        from_stops: Matrix,
        targets: Points,
        stops: Points,
        progress: Reporter,
    ) -> None:
        count, stage = len(targets), "Measuring flights round the no-fly zones"
        origins, closed = places(np.vstack([targets, stops])), self.closed(targets)
        # Of `between`, only the part right of the diagonal is worked out, and then mirrored.
        rows = [*between, *from_stops]
        views: dict[int, View] = {}
        for i, (row, shut) in enumerate(zip(rows, [*closed, *self.closed(stops)], strict=True)):
            if i % _BLOCK == 0:
                progress(Progress(stage, i / len(rows) / 2))
            first = i + 1 if i < count else 0
            if shut:
                row[first:] = np.inf
            else:
                row[first:][detours.walls.hide(origins[i], origins[first:count])] = np.inf
                views[i] = detours.view(origins[i])
        between[:, closed] = from_stops[:, closed] = np.inf

        free = np.flatnonzero(~closed)
        for start in range(0, len(free), _BLOCK):
            progress(Progress(stage, (1 + start / len(free)) / 2))
            block = free[start : start + _BLOCK]
            to_corners = detours.metres_to_corners([views[i] for i in block])
            for i, (corners, metres) in views.items():
                if not block[-1] <= i < count and (hidden := np.isinf(rows[i][block])).any():
                    round_m = (to_corners[corners] + metres[:, None]).min(axis=0, initial=np.inf)
                    rows[i][block[hidden]] = round_m[hidden]
        for i in range(count):
            between[i + 1 :, i] = between[i, i + 1 :]
        np.fill_diagonal(between, 0)
