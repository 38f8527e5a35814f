"""OpenStreetMap text that osmium cannot read, or would misread, as Overpass's elements."""

import json
import re
import zlib
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, iterparse

from gisplan.errors import InputError, warn

# osmium keeps what an editor deleted, and overlooks positions inside ways and a server's remark.
_MISREAD = (
    rb"action\s*=\s*.delete",
    rb"visible\s*=\s*.false",
    rb"<nd [^>]{0,60}lat=",
    rb"<remark",
)
_DAMAGE = (
    ParseError, LookupError, TypeError, ValueError, RecursionError, EOFError, OSError, zlib.error,
)  # fmt: skip
_CHUNK, _OVERLAP = 1 << 20, 100


def read(file: IO[bytes], kind: str, name: str) -> list[Any] | None:
    """The elements of a `json` or `osm` file; `None` for plain XML, which osmium reads faster."""
    try:
        if kind == "json":
            reply = json.load(file)
            elements, remark = list(reply["elements"]), reply.get("remark")
        elif _is_plain(file, name):
            return None
        else:
            file.seek(0)
            elements, remark = _from_xml(file)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{name} is damaged or cut short ({error}). Download or export it again."
        ) from None
    if remark:
        warn(f'{name} may be cut short: Overpass says "{str(remark).strip()[:200]}".')
    return elements


def _is_plain(file: IO[bytes], name: str) -> bool:
    text = file.read(_CHUNK)
    if b"<osmChange" in text[:4096]:
        raise InputError(f"{name} lists changes to a map, not a map. Give --roads an extract.")
    if re.search(rb"<osm(?![^>]*version=.0\.6)[^>]*generator=.OSMnx", text[:4096], re.IGNORECASE):
        raise InputError(
            f"{name} was saved by an old osmnx, whose XML is not OpenStreetMap's and may have "
            "wrong one-way streets. Save the graph with osmnx.save_graphml instead."
        )
    while not any(re.search(pattern, text) for pattern in _MISREAD):
        if not (more := file.read(_CHUNK)):
            return True
        text = text[-_OVERLAP:] + more
    return False


def _from_xml(file: IO[bytes]) -> tuple[list[Any], str | None]:
    elements, remark = [], None
    for _, item in iterparse(file):
        if item.tag == "remark":
            remark = item.text
        elif item.tag in ("node", "way", "relation"):
            if item.get("action") != "delete" and item.get("visible") != "false":
                elements.append(_element(item))
            item.clear()
    return elements, remark


def _element(item: Element) -> dict[str, Any]:
    element: dict[str, Any] = {key: item.get(key) for key in ("id", "lon", "lat") if item.get(key)}
    if tags := {tag.attrib["k"]: tag.attrib["v"] for tag in item.findall("tag")}:
        element["tags"] = tags
    nodes = [dict(node.attrib) for node in item.findall("nd")]
    if item.tag == "way" and all("ref" in node for node in nodes):
        element["nodes"] = [node["ref"] for node in nodes]
        element["geometry"] = [node if "lat" in node else None for node in nodes]
    if item.tag == "relation":
        element["members"] = [dict(member.attrib) for member in item.findall("member")]
    return element | {"type": item.tag}
