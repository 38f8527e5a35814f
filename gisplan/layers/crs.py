"""Settle a layer's CRS and the order of its axes, checking the label against the numbers."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gisplan.errors import InputError, warn
from gisplan.layers import china
from gisplan.layers.layer import Request, Shapes
from gisplan.layers.projection import WGS84, Points, transform, unwrap

_ORDERS = ("lonlat", "latlon")
_SOUTHMOST_TOWN, _NORTHMOST_CITY = -60, 72
_WIDEST_CITY_DEG = 5  # a wider spread near the origin is metres on a local grid, not degrees
_ASSIGN = "Assign the right CRS in a GIS, and save it again."


def with_crs(request: Request, value: Any) -> Request:
    """The request with what --crs says."""
    if value is None:
        return request
    word = re.sub(r"[\W_]", "", value).lower() if isinstance(value, str) else ""
    if word in china.DATUMS:
        return replace(request, crs=WGS84, datum=word)
    if word in _ORDERS:
        return replace(request, crs=WGS84, order=word)
    if (crs := declared(value)) is None:
        raise InputError(
            f'--crs "{value}" is not a known map CRS. Give a code such as EPSG:2248, WKT, '
            "a PROJ string, or one of gcj02, bd09, lonlat and latlon."
        )
    return replace(request, crs=crs)


def declared(value: Any) -> CRS | None:
    """The horizontal CRS that `value` names; None if it does not place points on the Earth."""
    try:
        crs = CRS.from_user_input(value)
        crs = crs.to_2d() if len(crs.axis_info) > 2 else crs
        Transformer.from_crs(crs, WGS84)
    except ProjError:
        return None
    if crs.name.lower().startswith("undefined") or not (crs.is_geographic or crs.is_projected):
        return None
    return WGS84 if crs.equals(WGS84, ignore_axis_order=True) else crs


def settle(shapes: Shapes, crs: CRS | None, request: Request) -> tuple[Shapes, CRS]:
    """Flat shapes with x first, and the CRS that they are truly in."""
    shapes, crs = shapely.force_2d(shapes), request.crs or crs
    x, y = middle(shapes)
    if crs is not None and crs.is_projected:
        swap = _grid_is_swapped(x, y, _width(shapes), crs, request)
    else:
        swap = _degrees_are_swapped(x, y, crs, request)
    if swap:
        shapes, x, y = shapely.transform(shapes, lambda xy: xy[:, ::-1]), y, x
    if crs is None:
        fix = request.fix("pass --crs", "save it with its CRS")
        warn(f"{request.title} has no CRS; read as longitude and latitude (WGS 84). If not, {fix}.")
    if datum := request.datum:
        if not china.covers(x, y):
            raise request.error(
                f"--crs {datum} is for China, but it lies at {_at(x, y)}. Leave it out."
            )
        shapes = shapely.transform(shapes, lambda xy: china.to_wgs84(xy, datum))
    return shapes, crs or WGS84


def middle(shapes: Shapes) -> tuple[float, float]:
    """A typical position, which a few strays or placeholders at 0,0 do not move."""
    xy = shapely.get_coordinates(shapes)
    xy = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    x, y = np.quantile(xy, 0.5, axis=0, method="lower") if len(xy) else (0, 0)
    return float(x), float(y)


def _width(shapes: Shapes) -> float:
    """How far the middle half of the positions spreads, in their own unit."""
    xy = shapely.get_coordinates(shapes)
    xy = xy[np.isfinite(xy).all(axis=1)]
    return float(np.ptp(np.quantile(xy, [0.25, 0.75], axis=0), axis=0).max()) if len(xy) else 0.0


def fits_degrees(x: float, y: float) -> bool:
    """Whether these could be a longitude and a latitude, in either order."""
    return min(abs(x), abs(y)) <= 90 and max(abs(x), abs(y)) <= 360


def to_lonlat(xy: Points, crs: CRS) -> Points:
    """WGS 84 longitudes from -180 to 180, and latitudes; NaN where there is no such place."""
    lonlat = transform(xy, crs, WGS84)
    lonlat[~(abs(lonlat) <= (360, 90)).all(axis=1)] = np.nan
    return unwrap(lonlat, near_lon=0)


def _degrees_are_swapped(x: float, y: float, crs: CRS | None, request: Request) -> bool:
    if not fits_degrees(x, y):
        label = "it has no CRS" if crs is None else f"it is labelled as degrees ({crs.name})"
        raise request.error(
            f"{label}, but positions such as {_at(x, y)} are not longitude and latitude. "
            + request.fix("Name their CRS with --crs, such as --crs EPSG:2248.", _ASSIGN)
        )
    if request.order:
        return request.order == "latlon"
    antarctic = y < _SOUTHMOST_TOWN < x < _NORTHMOST_CITY
    if abs(y) > 90 or antarctic:
        why = "is impossible" if abs(y) > 90 else "is in Antarctica"
        keep = request.fix(" To keep them, pass --crs lonlat.", "") if abs(y) <= 90 else ""
        warn(
            f"{request.title}: latitude {y:g} {why}, so longitude and latitude were taken to be "
            f"swapped, and were put right.{keep}"
        )
        return True
    if y > _NORTHMOST_CITY > abs(x):
        fix = request.fix("pass --crs latlon", "put longitude first")
        warn(f"{request.title} lies in the Arctic, at {_at(x, y)}. If its axes are swapped, {fix}.")
    return False


def _grid_is_swapped(x: float, y: float, width: float, crs: CRS, request: Request) -> bool:
    """Surveyors in many countries call the northing X. The CRS's area of use tells."""
    fix = request.fix("Name the right CRS with --crs", _ASSIGN.rstrip("."))
    if (x or y) and fits_degrees(x, y) and width < _WIDEST_CITY_DEG:
        raise request.error(
            f"positions such as {_at(x, y)} are too small for {crs.name}, whose unit is the "
            f"{crs.axis_info[0].unit_name}. {fix}; for degrees that is EPSG:4326."
        )
    given, swapped = to_lonlat(np.array([[x, y], [y, x]]), crs)
    if _is_used_at(crs, given, margin_deg=3):
        return False
    if _is_used_at(crs, swapped, margin_deg=0.5):
        warn(f"{request.title}: x and y fit {crs.name} only if swapped, so they were put right.")
        return True
    if np.isnan(given).any():
        raise request.error(f"positions such as {_at(x, y)} are impossible in {crs.name}. {fix}.")
    if _is_used_at(crs, given, margin_deg=10):  # a country may use one zone throughout
        return False
    warn(
        f"{request.title} lies at {_at(*given.round(3))}, outside the area where {crs.name} is "
        f"used. {fix}, if that is the wrong place."
    )
    return False


def _is_used_at(crs: CRS, lonlat: Points, margin_deg: float) -> bool:
    area = crs.area_of_use
    if area is None and (code := crs.to_epsg()):  # a .prj does not state its area
        area = CRS.from_epsg(code).area_of_use
    if area is None:
        return bool(np.isfinite(lonlat).all())
    width = (area.east - area.west) % 360 or 360
    along = (lonlat[0] - area.west + margin_deg) % 360 <= width + 2 * margin_deg
    return bool(along and area.south - margin_deg <= lonlat[1] <= area.north + margin_deg)


def _at(x: float, y: float) -> str:
    return f"({x:.10g}, {y:.10g})"
