"""XML in any encoding, as a tree."""

import re
from xml.etree import ElementTree
from xml.parsers import expat

from gisplan.layers import text
from gisplan.layers.layer import Request

_PROLOGUE = re.compile(r"(\s|<\?.*?\?>|<!--.*?-->)*", re.DOTALL)


def decode(data: bytes, request: Request) -> str:
    """The text from the root element on, with its lines where they were."""
    label = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w-]+)", data)
    content = text.decode(data, request, text.codec(label[1].decode()) if label else None)
    return _PROLOGUE.sub(lambda found: "\n" * found[0].count("\n"), content, count=1)


def parse(content: str, request: Request) -> ElementTree.Element:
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
