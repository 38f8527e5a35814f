"""XML in any encoding: KML and GPX."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from gisplan.layers import text
from gisplan.layers.formats import gpx, kml
from gisplan.layers.layer import Layer, Request

_PROLOGUE = re.compile(r"(\s|<\?.*?\?>|<!--.*?-->)*", re.DOTALL)


def read(path: Path, request: Request, scratch: Path) -> Layer:
    """Read by the root element, whatever the file is called."""
    data = path.read_bytes()
    label = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)", data)
    content = text.decode(data, request, text.codec(label[1].decode()) if label else None)
    content = _PROLOGUE.sub(lambda found: "\n" * found[0].count("\n"), content, count=1)
    root = re.match(r"\s*<(?:\w+:)?(kml|gpx|Document|Folder|Placemark)[\s>/]", content)
    if root is None:
        raise request.error("this is a web page or XML, not KML or GPX. Export the layer again.")
    tree = _parse(content, request)  # GPX too: GDAL would keep what precedes the damage
    return gpx.read(content, request, scratch) if root[1] == "gpx" else kml.read(tree, request)


def _parse(content: str, request: Request) -> ElementTree.Element:
    """The tree, without namespaces: files mix their versions, and use prefixes undeclared."""
    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(_bare(tag), attributes)
    parser.EndElementHandler = lambda tag: builder.end(_bare(tag))
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        raise request.damaged(f"not valid XML: {error}") from None
    return builder.close()


def _bare(tag: str) -> str:
    return tag.rpartition(":")[2]
