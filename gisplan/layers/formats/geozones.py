"""ED-269 and ED-318 zones as plain GeoJSON features, one for each volume.

A volume's heights and its circle's radius become columns, and are read as any file's are.
"""

from collections.abc import Iterator
from typing import Any

from gisplan.errors import warn
from gisplan.layers.layer import Request

Feature = dict[str, Any]

_RADIUS_UNITS = ("radiusUom", "radiusUnit", "uom", "unit", "units")


def volumes(features: list[Feature], request: Request) -> list[Feature]:
    """Any other feature comes back as it is."""
    found, in_feet = [], 0
    for feature in features:
        own = feature.get("properties")
        if not isinstance(own, dict):  # ED-269 has its columns beside the geometry
            own = {k: v for k, v in feature.items() if k not in ("geometry", "properties")}
        own = {name: _plain(value) for name, value in own.items()}
        for geometry, columns in _split(feature.get("geometry"), {}):
            unit = str(columns.get("uomDimensions", columns.get("uom")))
            in_feet += unit.lower() == "ft" and str(columns.get("radius")).endswith(" metres")
            found.append(feature | {"geometry": geometry, "properties": own | columns})
    if in_feet:
        warn(
            f"{request.title}: circles with heights in feet ({in_feet:,}) give no unit for their "
            "radius. It was read as metres, which is the larger zone."
        )
    return found


def _split(geometry: Any, columns: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    if isinstance(geometry, list) and geometry:
        for volume in geometry:
            yield from _split(volume, columns)
        return
    if not isinstance(geometry, dict):
        yield geometry, columns
        return
    if "horizontalProjection" in geometry:
        heights = {k: v for k, v in geometry.items() if k != "horizontalProjection"}
        yield from _split(geometry["horizontalProjection"], heights)
        return
    if isinstance(geometry.get("layer"), dict):
        columns = geometry["layer"]
    members = geometry.get("geometries")
    if isinstance(members, list) and any(map(_is_volume, members)):
        yield from _split(members, columns)
        return
    circle = geometry.get("extent") or geometry
    if "radius" in geometry or geometry.get("type") == "Circle" or isinstance(circle, dict):
        columns = columns | _radius(geometry, circle if isinstance(circle, dict) else geometry)
    if geometry.get("type") == "Circle":
        centre = geometry.get("center", geometry.get("coordinates"))
        geometry = {"type": "Point", "coordinates": centre}
    yield geometry, columns


def _is_volume(member: Any) -> bool:
    marks = {"layer", "extent", "radius", "geometries"}
    return isinstance(member, dict) and bool(marks & member.keys())


def _radius(geometry: dict[str, Any], circle: dict[str, Any]) -> dict[str, str]:
    """A circle or extent without a radius still gets the column, so that it is refused."""
    if circle is geometry and "radius" not in circle and circle.get("type") != "Circle":
        return {}
    unit = next((circle[name] for name in _RADIUS_UNITS if circle.get(name)), "metres")
    return {"radius": f"{circle['radius']} {unit}" if "radius" in circle else "missing"}


def _plain(value: Any) -> Any:
    """ED-318 gives a text in several languages: take English, or else the first."""
    if not isinstance(value, list) or not value:
        return value
    if not all(isinstance(item, dict) and "text" in item for item in value):
        return value
    return min(value, key=lambda item: not str(item.get("lang")).startswith("en"))["text"]
