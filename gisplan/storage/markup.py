"""XML in which users' text stays text."""

from typing import Any
from xml.etree import ElementTree

from gisplan.layers.names import NOT_XML
from gisplan.mission.values import text


def element(
    parent: ElementTree.Element, tag: str, content: Any = None, /, **attributes: Any
) -> ElementTree.Element:
    """Add an XML child. A character that XML cannot hold becomes U+FFFD."""
    child = ElementTree.SubElement(
        parent, tag, {key: NOT_XML.sub("\ufffd", text(value)) for key, value in attributes.items()}
    )
    if content is not None:
        child.text = NOT_XML.sub("\ufffd", text(content))
    return child


def xml_bytes(root: ElementTree.Element) -> bytes:
    """An indented UTF-8 document."""
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return document.replace(b"\r", b"&#13;") + b"\n"  # a parser would turn a bare one into \n
