"""Find the points that cannot belong to the same round as the others."""

import numpy as np
from numpy.typing import NDArray

from gisplan.layers.projection import MAX_RADIUS_KM, Points, distance_km, unwrap

FAR_KM = 100.0  # a lone point this far out is refused
DOUBTFUL_KM = 30.0  # and one this far out is mentioned
_LONE = 5  # times the radius that holds three points in four


def find(xy: Points, lonlat: Points) -> tuple[dict[int, str], dict[int, str]]:
    """What is wrong with each stray, and with each doubtful point, by position in the array."""
    strays = {
        i: f"is at ({xy[i, 0]:.10g}, {xy[i, 1]:.10g}), which is no place on Earth"
        for i in _positions(np.isnan(lonlat).any(axis=1))
    }
    at_zero = ~xy.any(axis=1) | (abs(lonlat) < 1e-6).all(axis=1)
    strays |= dict.fromkeys(_positions(at_zero), "is at 0,0")
    placed = np.delete(np.arange(len(xy)), list(strays))
    if not len(placed):
        return strays, {}
    centre = _centre(lonlat[placed])
    km = distance_km(lonlat[placed], centre)
    radius_km = np.quantile(km[km <= MAX_RADIUS_KM], 0.75, method="lower")
    far = km > min(max(FAR_KM, _LONE * radius_km), 2 * MAX_RADIUS_KM)
    doubtful = far | (km > max(DOUBTFUL_KM, _LONE * radius_km))
    notes = {
        i: f"is {away_km:,.0f} km from the others{_cause(lonlat[i], centre, away_km)}"
        for i, away_km in zip(placed[doubtful].tolist(), km[doubtful], strict=True)
    }
    strays |= {i: notes.pop(i) for i in placed[far].tolist()}
    return dict(sorted(strays.items())), notes


def likely_typo(point: Points, lonlat: Points, km: float) -> tuple[str, Points] | None:
    """The typing mistake, if any, without which a point `km` from these would be much nearer."""
    for cause, meant in (
        ("longitude and latitude swapped", point[::-1]),
        ("the longitude's sign wrong", point * (-1, 1)),
        ("the latitude's sign wrong", point * (1, -1)),
    ):
        if distance_km(lonlat, meant).min() < min(FAR_KM, km / 4):
            return cause, meant
    return None


def _cause(point: Points, centre: Points, km: float) -> str:
    found = likely_typo(point, centre[None], km)
    return f" (with {found[0]}?)" if found else ""


def _centre(lonlat: Points) -> Points:
    """The point nearest the median: a real one, even when the layer holds two cities."""
    flat = unwrap(lonlat)
    offset = abs(flat - np.median(flat, axis=0)).sum(axis=1)
    return np.asarray(lonlat[offset.round(9).argmin()])


def _positions(mask: NDArray[np.bool_] | np.bool_) -> list[int]:
    return [int(i) for i in np.flatnonzero(mask)]
