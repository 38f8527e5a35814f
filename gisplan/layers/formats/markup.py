"""KML and GPX, passed to GDAL as UTF-8."""

import re
from dataclasses import replace
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pyogrio

from gisplan.errors import warn
from gisplan.layers import columns, text
from gisplan.layers.formats import gdal
from gisplan.layers.layer import Layer, Request, quoted
from gisplan.layers.projection import WGS84

_DRAWING = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}


def read(path: Path, request: Request, scratch: Path) -> Layer:
    """Read by the root element, whatever the file is called."""
    data = path.read_bytes()
    label = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)", data)
    content = text.decode(data, request, text.codec(label[1].decode()) if label else None)
    root = re.search(r"<(?:\w+:)?(kml|gpx|Document|Folder|Placemark)[\s>]", content)
    if root is None:
        raise request.error("this is a web page or XML, not KML or GPX. Export the layer again.")
    content = re.sub(
        r"^\s*(<\?xml[^>]*>)?", '<?xml version="1.0" encoding="UTF-8"?>', content, count=1
    )
    try:
        expat.ParserCreate().Parse(content, True)  # GDAL would keep what precedes the damage
    except expat.ExpatError as error:
        raise request.damaged(f"not valid XML: {error}") from None
    copy = scratch / ("layer.gpx" if root[1] == "gpx" else "layer.kml")
    copy.write_text(content[: content.index(">") + 1] + _from_root(content), "utf-8")
    with gdal.session(request, LIBKML_READ_GROUND_OVERLAY="NO"):
        layer = _gpx(copy, request) if root[1] == "gpx" else _kml(copy, request)
    if re.search(r"<(\w+:)?NetworkLink[\s>]", content):
        warn(f"{request.title} links to other files, which are not read. Export their places.")
    return replace(layer, table=layer.table.dropna(axis="columns", how="all"))


def _from_root(content: str) -> str:
    """Without the comments before the root, since GDAL looks only at a file's start."""
    return re.sub(r"^<\?xml[^>]*>(\s|<!--.*?-->)*", "", content, count=1, flags=re.DOTALL)


def _gpx(path: Path, request: Request) -> Layer:
    """Waypoints, or else the stops of routes. A track is seldom a list of targets."""
    kinds = ["waypoints", "route_points", "routes", "tracks", "track_points"]
    filled = [kind for kind in kinds if gdal.count(path, kind)] or kinds[:1]
    if request.role in ("zones", "lines"):
        likely = [kind for kind in filled if kind in ("routes", "tracks")]
    else:
        likely = [kind for kind in filled if kind in kinds[:2]][:1]
    if likely == kinds[:1] and "route_points" in filled and request.layer is None:
        warn(f"{request.title}: its waypoints were read, not its routes (--layer route_points).")
    return gdal.read_one(path, request.choose(filled, likely), request)


def _kml(path: Path, request: Request) -> Layer:
    """Every folder, as Google Earth shows them, unless --layer names one."""
    names = [name for name, _ in pyogrio.list_layers(path) if gdal.count(path, name)]
    if request.layer is not None:
        names = [request.choose(names, [])]
    records, shapes = [], []
    for name in names:
        layer = gdal.read_one(path, name, request)
        cells = {c: columns.cells(layer.table[c]) for c in layer.table if c not in _DRAWING}
        folder = {"folder": name} if len(names) > 1 else {}
        records += [
            folder | dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)
        ]
        shapes += list(layer.shapes)
    if len(names) > 1 and request.role == "targets":
        warn(f"{request.title}: all its folders were read ({quoted(names)}); --layer takes one.")
    return Layer(columns.from_records(records), np.array(shapes, dtype=object), WGS84)
