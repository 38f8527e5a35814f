"""Give a plain table its shapes, from coordinate columns or a column of WKT."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gisplan.errors import InputError, warn
from gisplan.layers import headers, numbers
from gisplan.layers.attributes import cells, require, words
from gisplan.layers.crs import declared
from gisplan.layers.headers import Fields
from gisplan.layers.layer import Layer, Request, listed, quoted
from gisplan.layers.numbers import Coordinate

_SRID = re.compile(r"^\s*SRID=(\d+);", re.IGNORECASE)


def locate(layer: Layer, request: Request) -> Layer:
    """The layer with a shape for each row that has a position, and a fault for each other."""
    table = layer.table
    fields = _fields(table, request)
    values = [cells(table[name]) for name in fields]
    crs = None
    if len(fields) == 2:
        shapes = _from_two(table, fields, request)
    else:
        shapes = _from_one(values[0], fields[0], request)
        codes = {found[1] for cell in values[0] if (found := _SRID.match(str(cell)))}
        if len(codes) > 1:
            raise request.error(f"its rows are in several CRSs ({quoted(codes)}). Use only one.")
        crs = declared(f"EPSG:{codes.pop()}") if codes else None
    faults = dict(layer.faults)
    for i, row in enumerate(table.index):
        if row in faults:
            shapes[i] = None
        elif shapes[i] is None and any(column[i] is not None for column in values):
            typed = (
                f'{n} "{"" if v[i] is None else v[i]!s:.40}"'
                for n, v in zip(fields, values, strict=True)
            )
            faults[row] = f"has an unreadable position ({', '.join(typed)})"
    return replace(layer, shapes=np.array(shapes, dtype=object), crs=crs, faults=faults)


def is_position(values: Sequence[Any]) -> bool:
    """Whether these cells, one or two, can be read as a position."""
    if len(values) == 2:
        return all(numbers.coordinate(value) for value in values)
    return _shape(values[0]) is not None or numbers.pair(values[0]) is not None


def _no_positions(names: Sequence[str], request: Request) -> InputError:
    fix = request.fix(
        "Name them with --x-field and --y-field, or number them if there is no header",
        "Call them lon and lat, or WKT",
    )
    return request.error(
        f"no coordinates were found in the columns {quoted(names)}. {fix}. "
        "Addresses must be geocoded first."
    )


def _fields(table: pd.DataFrame, request: Request) -> Fields:
    flags = {"--x-field": request.x_field, "--y-field": request.y_field}
    if given := [require(name, table, flag, request) for flag, name in flags.items() if name]:
        fields = tuple(dict.fromkeys(given))
        if len(fields) == 1 and not _holds_positions(table, fields):
            raise request.error(
                f'"{fields[0]}" holds no WKT and no pairs. Give both --x-field and --y-field.'
            )
        return fields
    groups = headers.candidates(list(table.columns), request)
    for group in groups:
        filled = [fields for fields in group if _holds_positions(table, fields)]
        if len(filled) > 1:
            choices = listed([" with ".join(f'"{name}"' for name in pair) for pair in filled])
            fix = request.fix("Choose with --x-field and --y-field.", "Keep only the right ones.")
            raise request.error(f"several columns hold coordinates: {choices}. {fix}")
        if filled:
            return filled[0]
    if groups and len(groups[0][0]) == 2:
        return groups[0][0]  # the rows will be named, with what they hold
    raise _no_positions(list(table.columns), request)


def _holds_positions(table: pd.DataFrame, fields: Fields) -> bool:
    filled = table[list(fields)].dropna().head(200)
    return any(map(is_position, filled.itertuples(index=False)))


def _from_two(table: pd.DataFrame, fields: Fields, request: Request) -> list[Any]:
    projected = request.crs is not None and request.crs.is_projected
    xs, ys = (cells(table[name]) for name in fields)
    mark = numbers.thousands_mark(xs + ys) if projected else ""
    x_signs = _signs(table, fields, headers.LON, ("w", "west"))
    y_signs = _signs(table, fields[::-1], headers.LAT, ("s", "south"))
    return [
        _point(
            _signed(numbers.coordinate(x, mark), west), _signed(numbers.coordinate(y, mark), south)
        )
        for x, y, west, south in zip(xs, ys, x_signs, y_signs, strict=True)
    ]


def _signs(table: pd.DataFrame, fields: Fields, axis: Fields, side: Fields) -> list[bool]:
    """The rows that are west or south by their header, `Lon (W)`, or by a column, `lon_ref`."""
    own, other = (set(words(name)) for name in fields)
    if own & set(axis) and (own - other) & set(side):
        return [True] * len(table)
    for name in table.columns:
        parts = words(name)
        if set(parts) & set(axis) or "".join(parts) in ("ns", "ew"):
            marked = [str(value).strip().lower() in side for value in table[name]]
            if any(marked):
                return marked
    return [False] * len(table)


def _signed(given: Coordinate | None, negative: bool) -> Coordinate | None:
    return Coordinate(-abs(given.value)) if given and negative and not given.side else given


def _point(x: Coordinate | None, y: Coordinate | None) -> Any:
    if x is None or y is None:
        return None
    if x.side in ("N", "S") or y.side in ("E", "W"):  # the letters outrank the columns
        x, y = y, x
    return None if x.side in ("N", "S") or y.side in ("E", "W") else shapely.Point(x.value, y.value)


def _from_one(values: list[Any], name: str, request: Request) -> list[Any]:
    shapes = [_shape(value) for value in values]
    pairs = {i: p for i, v in enumerate(values) if shapes[i] is None and (p := numbers.pair(v))}
    lat_first = headers.latitude_first(name)
    if request.crs is not None and (request.crs.is_projected or request.order):
        lat_first = False  # as typed: the CRS settles the order
    elif lat_first is None and (bare := [i for i, pair in pairs.items() if not pair[0].side]):
        # Web maps show latitude first; GeoJSON's [x, y] and Chinese maps put it second.
        chinese = request.datum is not None
        lat_first = not chinese and not str(values[bare[0]]).lstrip().startswith("[")
        order, flag = ("latitude", "lonlat") if lat_first else ("longitude", "latlon")
        fix = request.fix(f"pass --crs {flag}", "split it into lon and lat columns")
        warn(f'{request.title}: "{name}" was read with {order} first. If it is not, {fix}.')
    for i, (first, second) in pairs.items():
        shapes[i] = _point(second, first) if lat_first else _point(first, second)
    return shapes


def _shape(cell: Any) -> Any:
    """A cell of WKT, GeoJSON or hexadecimal WKB."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, shapely.Geometry) else None
    text = _SRID.sub("", cell).strip()
    is_hex = re.fullmatch("0[01][0-9A-Fa-f]{40,}", text)
    read = shapely.from_wkb if is_hex else shapely.from_wkt
    try:
        return (shapely.from_geojson if text[:1] == "{" else read)(text, on_invalid="ignore")
    except NotImplementedError:  # curves
        return None
