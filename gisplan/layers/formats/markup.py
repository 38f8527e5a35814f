"""Tell KML, GPX and GML apart."""

import re
from pathlib import Path
from tempfile import mkdtemp

from gisplan.layers.formats import gdal, gpx, kml, xml
from gisplan.layers.layer import Layer, Request


def read(path: Path, request: Request, scratch: Path) -> Layer:
    """Read by the root element, whatever the file is called."""
    data = path.read_bytes()
    content = xml.decode(data, request)
    root = re.match(r"\s*<(?:\w+:)?(kml|gpx|Document|Folder|Placemark)[\s>/]", content)
    if re.match(r"\s*<(?:\w+:)?FeatureCollection\s", content):
        (copy := Path(mkdtemp(dir=scratch)) / "reply.gml").write_bytes(data)
        return gdal.read(copy, request, scratch)
    if re.match(r"\s*<osm[\s>]", content):
        raise request.error(
            "this is OpenStreetMap or Overpass XML, which is not read here. Export it as GeoJSON."
        )
    if root is None:
        raise request.error("this is a web page or XML, not KML, GPX or GML. Export it again.")
    tree = xml.parse(content, request)  # GPX too: GDAL would keep what precedes the damage
    return gpx.read(content, request, scratch) if root[1] == "gpx" else kml.read(tree, request)
