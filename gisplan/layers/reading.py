"""Read any source, a file or a frame, into a Layer."""

import os
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from gisplan.errors import InputError, warn
from gisplan.layers import attributes, curves, formats, nesting, where
from gisplan.layers.crs import declared, settle, with_crs
from gisplan.layers.layer import Layer, Request, Role, listed
from gisplan.layers.locate import locate
from gisplan.layers.names import unique_names
from gisplan.layers.shapes import blank_unusable
from gisplan.layers.text import check_encoding

Source: TypeAlias = str | os.PathLike[str] | GeoDataFrame

_EMPTY = "the layer is empty: it has no rows. Check the file, or its export."


def read_layer(source: Source) -> GeoDataFrame:
    """Every row of a layer, flat and in a settled CRS. A row without a shape has None."""
    asked = request(source, "lines")
    found = read(source, asked)
    shapes, settled = settle(found.shapes, found.crs, asked)
    table = found.table.reset_index(drop=True)
    table.columns = unique_names(table.columns, taken=["geometry"], ignore_case=False)
    return GeoDataFrame(table, geometry=shapes, crs=settled)


def request(source: Source, role: Role, crs: Any = None, **options: Any) -> Request:
    """The checked options for reading this source."""
    if isinstance(source, str | os.PathLike):
        title = os.fspath(source)
    elif isinstance(source, pd.DataFrame | GeoSeries):
        title = f"The {type(source).__name__} of {role}"
    else:
        raise InputError(
            f"Give the {role} as a path or a GeoDataFrame, not a {type(source).__name__}."
        )
    options["encoding"] = check_encoding(options.get("encoding"))
    return with_crs(Request(title=title, role=role, **options), crs)


def read(source: Source, asked: Request) -> Layer:
    """The wanted rows, each with a shape or None. The CRS is still as the source labels it."""
    if isinstance(source, str | os.PathLike):
        layer = formats.read(source, asked)
    else:
        layer = _from_frame(source)
    if not len(layer.table):
        raise asked.error(_EMPTY)
    layer = replace(layer, table=nesting.flattened(layer.table))
    if not where.needs_shapes(asked):  # a large table is then cut before its positions are read
        layer = where.select(layer, asked)
        asked.check_count(len(layer.table), filtered=True)
    layer = _with_shapes(layer, asked)
    return where.select(layer, asked) if where.needs_shapes(asked) else layer


def read_every(source: Source) -> list[tuple[Layer, Request]]:
    """Every layer of every file in a source of zones, each with the request that names it."""
    asked = request(source, "zones")
    if isinstance(source, str | os.PathLike):
        layers = formats.read_every(source, asked)
    else:
        layers = [(_from_frame(source), asked)]
    if not (filled := [(layer, part) for layer, part in layers if len(layer.table)]):
        raise asked.error(_EMPTY)
    if empty := [part.title for layer, part in layers if not len(layer.table)]:
        warn(f"There are no rows, and so no zones, in {listed(empty, 3)}.")
    return [(_with_shapes(_for_zones(layer), part), part) for layer, part in filled]


def _for_zones(layer: Layer) -> Layer:
    table = nesting.flattened(layer.table)
    for name in table.columns if not len(layer.shapes) else ():
        if any(map(curves.is_curved, table[name])):
            table = table.assign(**{name: list(map(_straight, attributes.cells(table[name])))})
    return replace(layer, table=table)


def _straight(cell: Any) -> Any:
    """Curved WKT as WKT that shapely reads."""
    if not curves.is_curved(cell):
        return cell
    srid, _, text = cell.rpartition(";")
    shape = curves.from_wkt(text)
    return cell if shape is None else f"{srid};{shape.wkt}".lstrip(";")


def _with_shapes(layer: Layer, asked: Request) -> Layer:
    if not len(layer.shapes) or asked.x_field or asked.y_field:
        layer = locate(layer, asked)
    elif shapely.is_missing(layer.shapes).all():
        with suppress(InputError):  # the rows are then named as having no geometry
            layer = locate(layer, asked)
    return replace(layer, shapes=blank_unusable(layer.shapes))


def _from_frame(frame: Any) -> Layer:
    if isinstance(frame, GeoSeries):
        frame = GeoDataFrame(geometry=frame)
    shapes, crs, table = np.empty(0, dtype=object), None, pd.DataFrame(frame)
    if isinstance(frame, GeoDataFrame) and frame.active_geometry_name in frame.columns:
        shapes, crs = np.array(frame.geometry, dtype=object), declared(frame.crs)
        table = table.drop(columns=frame.active_geometry_name)
    levels = [name for name in table.index.names if name is not None and name not in table]
    table = table.reset_index(levels) if levels else table.copy()
    table.columns = unique_names(table.columns, ignore_case=False)
    return Layer(table.set_axis(range(1, len(table) + 1)), shapes, crs)
