"""No-fly zones."""

from typing import Any

import shapely
from geopandas import GeoDataFrame, GeoSeries

from gisplan.errors import warn
from gisplan.layers import attributes, reading
from gisplan.layers.crs import settle
from gisplan.layers.layer import listed
from gisplan.layers.projection import WGS84
from gisplan.layers.shapes import area, unbroken


def read_zones(source: reading.Source) -> GeoDataFrame:
    """Valid polygons in EPSG:4326, with a `name`. A row that is no area is refused, not skipped."""
    request = reading.request(source, "zones")
    layer = reading.read(source, request)
    shapes, crs = settle(layer.shapes, layer.crs, request)
    placed = list(GeoSeries(shapes, crs=crs).to_crs(WGS84))
    zones = [_zone(shape) for shape in placed]
    names = attributes.row_names(layer.table)
    covered = _covered(placed, zones)
    faults = [
        f"{attributes.label(row, names[i])} {_fault(shapes[i])}"
        for i, row in enumerate(layer.table.index)
        if zones[i] is None and i not in covered
    ]
    if faults:
        raise request.error(
            f"a no-fly zone must be a polygon, but {listed(faults)}. "
            "Buffer points and lines into polygons, or delete those rows."
        )
    names = [name or f"Zone {number}" for number, name in enumerate(names, 1)]
    if covered:
        warn(f"{request.title}: pins and lines in its zones ({len(covered):,}) count as labels.")
    return GeoDataFrame({"name": names}, geometry=zones, crs=WGS84).dropna(ignore_index=True)


def _covered(shapes: list[Any], zones: list[Any]) -> set[int]:
    """The rows with no area that lie in a zone, as the pins of a KML file do."""
    tree = shapely.STRtree(zones)
    others = (i for i, zone in enumerate(zones) if zone is None)
    return {i for i in others if len(tree.query(shapes[i], predicate="covered_by"))}


def _zone(shape: Any) -> Any:
    if shape is None or not (abs(shapely.get_coordinates(shape)) <= (360, 90)).all():
        return None
    zone = area(unbroken(shape), outlines=True)
    return None if zone.is_empty else zone


def _fault(shape: Any) -> str:
    if shape is None:
        return "has no geometry"
    return "is off the map" if shape.area else f"is a {shape.geom_type} with no area"
