"""The ground that each row of a zone layer closes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from geopandas import GeoSeries

from gisplan.errors import warn
from gisplan.layers import attributes
from gisplan.layers.circles import around
from gisplan.layers.crs import settle
from gisplan.layers.layer import Layer, Request, Shapes, listed
from gisplan.layers.projection import WGS84
from gisplan.layers.shapes import area, parts, unbroken
from gisplan.layers.zones import radii, units

_EDGE_M = 200  # an edge this short is straight in any CRS
_MOST_STEPS = 20_000
_MARK_M = 1.0  # the radius of a point or line that has none


@dataclass
class _Row:
    label: str
    pieces: list[Any] = field(default_factory=list)
    marks: list[Any] = field(default_factory=list)  # points and lines with no radius
    fault: str = ""
    unit_assumed: bool = False


def of_rows(layers: list[tuple[Layer, Request]]) -> list[Any]:
    """One valid area in degrees for each row of each layer. A row that gives none is refused."""
    groups = [(list(_rows(layer, request)), request) for layer, request in layers]
    tree = shapely.STRtree([piece for rows, _ in groups for row in rows for piece in row.pieces])
    for rows, request in groups:
        for row in rows:
            for mark in row.marks:
                if len(tree.query(mark, predicate="covered_by")):
                    _add_circle(row, mark, _MARK_M)
                else:
                    row.fault = row.fault or _no_area(mark)
        _report(rows, request)
    return [_joined(row.pieces) for rows, _ in groups for row in rows]


def _rows(layer: Layer, request: Request) -> Iterator[_Row]:
    names, cells = attributes.row_names(layer.table), units.rows(layer.table)
    shapes = _in_degrees(layer, request)
    for number, name, shape, values in zip(layer.table.index, names, shapes, cells, strict=True):
        row = _Row(attributes.label(number, name[:60]))
        if shape is None or number in layer.faults:
            row.fault = layer.faults.get(number, "has no geometry")
        elif not (abs(shapely.get_coordinates(shape)) <= (360, 90)).all():
            row.fault = "is off the map"
        else:
            _fill(row, [unbroken(part) for part in parts(shape)], values)
        yield row


def _fill(row: _Row, pieces: list[Any], values: units.Row) -> None:
    insides = [area(piece, outlines=True) for piece in pieces]
    row.pieces = [inside for inside in insides if not inside.is_empty]
    bare = [piece for piece, inside in zip(pieces, insides, strict=True) if inside.is_empty]
    thin = [piece for piece in pieces if piece.geom_type != "Polygon"]
    try:
        radius = radii.radius(values) if thin else None
    except ValueError as error:
        row.fault = str(error)
        return
    if radius:
        row.unit_assumed = radius.assumed
        for piece in thin:
            _add_circle(row, piece, radius.metres)
        bare = [piece for piece in bare if piece.geom_type == "Polygon"]
    if bare and not row.pieces and radii.may_give_size(values):
        row.fault = row.fault or _no_area(bare[0])
    row.marks = [piece.exterior if piece.geom_type == "Polygon" else piece for piece in bare]


def _add_circle(row: _Row, shape: Any, radius_m: float) -> None:
    try:
        row.pieces.append(around(shape, radius_m))
    except ValueError:
        row.fault = "has a radius over 1,000 km, or is too near a pole"


def _no_area(shape: Any) -> str:
    return f"is a {shape.geom_type} with no area and no radius"


def _joined(pieces: list[Any]) -> Any:
    return pieces[0] if len(pieces) == 1 else shapely.union_all(pieces)


def _in_degrees(layer: Layer, request: Request) -> Shapes:
    if shapely.is_missing(layer.shapes).all():
        return layer.shapes
    shapes, crs = settle(layer.shapes, layer.crs, request)
    if crs.is_projected:  # an edge that is straight there is bent in degrees
        edge = _EDGE_M / crs.axis_info[0].unit_conversion_factor
        for i in np.flatnonzero(shapely.length(shapes) > edge):
            step = max(edge, shapes[i].length / _MOST_STEPS)
            shapes[i] = _with_short_edges(shapes[i], step)
    return np.array(GeoSeries(shapes, crs=crs).to_crs(WGS84), dtype=object)


def _with_short_edges(shape: Any, step: float) -> Any:
    """Ring by ring, since GEOS would mend a whole polygon in a way that loses ground."""
    pieces = []
    for piece in parts(shape):
        if piece.geom_type == "Polygon" and not (inside := area(piece)).is_empty:
            for polygon in parts(inside):
                shell, *holes = shapely.segmentize(shapely.get_rings(polygon), step)
                pieces.append(shapely.Polygon(shell, holes))
        else:
            is_line = piece.geom_type == "LineString" and piece.length
            pieces.append(piece.segmentize(step) if is_line else piece)
    return shapely.GeometryCollection(pieces)


def _report(rows: list[_Row], request: Request) -> None:
    if faults := [f"{row.label} {row.fault}" for row in rows if row.fault]:
        raise request.error(
            f"a no-fly zone must be a polygon or have a radius, but {listed(faults, 3)}. Draw the "
            "area, give a column radius_m, or leave out what is no zone with --no-fly-where."
        )
    if assumed := sum(row.unit_assumed for row in rows):
        warn(
            f"{request.title}: each radius with no unit ({assumed:,}) was read as metres. "
            "If that is wrong, call the column radius_ft, radius_km or radius_nm."
        )
    if marked := [row.label for row in rows if row.marks]:
        warn(
            f"{request.title}: points and lines with no radius lie in other zones, and close only "
            f"their own place: {listed(marked, 3)}. If they close more, give a column radius_m."
        )
