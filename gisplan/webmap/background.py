"""What lies under the plan: roads and no-fly zones, thinned to keep the page small."""

from typing import Any

import numpy as np
import shapely
from geopandas import GeoDataFrame

from gisplan.webmap.coordinates import Geometries, in_degrees, packed

_MAIN_ROADS = r"motorway|trunk|primary|secondary"
_DEGREES_PER_M = 1 / 111_000
_MAX_ROAD_POINTS = 350_000  # about 4 MB of the page
_TOLERANCES_M = (1, 4, 16)
_ZONE_REACH_DEGREES = 0.5  # a whole country's zones would outweigh the plan


def roads(layer: GeoDataFrame, plan_box: shapely.Polygon) -> dict[str, list[list[int]]]:
    """The main and the minor roads. Of too many, the main and the nearest ones are kept."""
    if layer.empty:
        return {}
    lines, source = shapely.get_parts(in_degrees(layer, plan_box.centroid.x), return_index=True)
    main = layer["highway"].astype(str).str.contains(_MAIN_ROADS).to_numpy(dtype=bool)[source]
    groups = [_joined(lines[main]), _joined(lines[~main])]
    lines, main = np.concatenate(groups), np.repeat([True, False], [len(g) for g in groups])
    for tolerance_m in _TOLERANCES_M:
        simple = shapely.simplify(lines, tolerance_m * _DEGREES_PER_M, preserve_topology=False)
        points = shapely.get_num_coordinates(simple)
        if points.sum() <= _MAX_ROAD_POINTS:
            break
    order = np.lexsort((shapely.distance(simple, plan_box.centroid), ~main))
    kept = order[np.cumsum(points[order]) <= _MAX_ROAD_POINTS]
    return {"minor": packed(simple[kept[~main[kept]]]), "main": packed(simple[kept[main[kept]]])}


def zones(layer: GeoDataFrame, plan_box: shapely.Polygon) -> list[dict[str, Any]]:
    """Each polygon near the plan, with its name and its rings, the outer one first."""
    polygons, source = shapely.get_parts(in_degrees(layer, plan_box.centroid.x), return_index=True)
    west, _, east, _ = shapely.bounds(polygons).T
    # Unwrapping tears a zone on the far side of the globe into a band right round it.
    near = (east - west < 180) & shapely.dwithin(polygons, plan_box, _ZONE_REACH_DEGREES)
    names = layer["name"].astype(object).fillna("").to_numpy()[source]
    return [
        {"name": str(name), "rings": packed(shapely.get_rings(polygon))}
        for name, polygon in zip(names[near], polygons[near], strict=True)
    ]


def _joined(lines: Geometries) -> Geometries:
    """Streets come in many short pieces, and each piece costs a full coordinate."""
    if not len(lines):
        return lines
    return np.asarray(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))))
