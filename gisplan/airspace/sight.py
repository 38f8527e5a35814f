"""Keeping a loop in sight where it bends round no-fly zones."""

import numpy as np
from scipy.spatial.distance import cdist

from asaln.problem import Matrix
from gisplan.airspace.flights import Airspace
from gisplan.layers.projection import Points

_STRAIGHT_KM = 1e-6  # a flight that is no longer than this beyond the straight line has no bend


def keep_in_sight(
    airspace: Airspace,
    targets: Points,
    stops: Points,
    between: Matrix,
    hops: Matrix,
    sight_m: float,
) -> Matrix:
    """How far from each stop its flight to each target gets, at most, in kilometres.

    Also closes, in `between`, each way from target to target that bends out of the sight of a stop
    that sees both: the solver knows one such way, whichever stop the loop is from.
    """
    sight_km, furthest = sight_m / 1000, hops.copy()
    doubtful = (cdist(stops, targets) <= sight_m) & (hops > sight_km) & np.isfinite(hops)
    for stop, target in np.argwhere(doubtful):
        path = np.vstack([airspace.bends(stops[stop], targets[target]), targets[target]])
        furthest[stop, target] = cdist(stops[[stop]], path).max() / 1000
    sees, straight_km = furthest <= sight_km + _STRAIGHT_KM, cdist(targets, targets) / 1000
    bent = (straight_km <= 2 * sight_km) & (between > straight_km + _STRAIGHT_KM)
    for a, b in np.argwhere(np.triu(bent & np.isfinite(between))):
        if (both := sees[:, a] & sees[:, b]).any():
            bends = airspace.bends(targets[a], targets[b])
            if cdist(stops[both], bends).max(initial=0) > sight_m:
                between[a, b] = between[b, a] = np.inf
    return furthest
