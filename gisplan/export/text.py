"""Users' values as text, and names that do not collide."""

import datetime
import json
import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_UTF8 = re.compile("[\ud800-\udfff]")


def is_missing(value: Any) -> bool:
    """Whether a cell is None, NaN or one of pandas's nulls. A list is never missing."""
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def plain(value: Any) -> Any:
    """A cell as JSON holds it. What JSON has no type for becomes text."""
    if is_missing(value):
        return None
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {text(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.hex()
    if isinstance(value, int) or (isinstance(value, float) and np.isfinite(value)):
        return value
    return _NOT_UTF8.sub("\ufffd", str(value))


def text(value: Any) -> str:
    """A cell as people read it: empty if missing, and JSON if a list."""
    value = plain(value)
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)


def clipped(value: str, most_bytes: int | None) -> str:
    """The start of `value` that fits, never ending in half a character."""
    return value.encode()[:most_bytes].decode(errors="ignore")


def distinct(
    names: Iterable[Any], taken: Iterable[str] = (), most_bytes: int | None = None
) -> list[str]:
    """Column names that differ, even without case, from each other and from `taken`."""
    wanted = [NOT_XML.sub("_", text(name)) or "column" for name in names]
    used = {name.casefold() for name in taken}
    reserved = {name.casefold() for name in wanted}  # a new name must not take another's own
    chosen = []
    for name in wanted:
        choice, number = clipped(name, most_bytes), 1
        while choice.casefold() in used or (choice != name and choice.casefold() in reserved):
            number += 1
            suffix = f"_{number}"
            choice = clipped(name, most_bytes and most_bytes - len(suffix)) + suffix
        used.add(choice.casefold())
        chosen.append(choice)
    return chosen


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
