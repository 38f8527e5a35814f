"""Read the columns of a centre-line layer as the OpenStreetMap tags that mean the same."""

import re
from typing import Any

import pandas as pd

from gisplan.errors import InputError, warn
from gisplan.roads import tags

_NAMES = ("name", "fullname", "streetname", "stname", "roadname", "street")
# The US Census Bureau's road classes. Its other codes are trails, walkways and private roads.
_MTFCC = {
    "S1100": "motorway", "S1200": "primary", "S1400": "residential", "S1630": "motorway_link",
    "S1640": "unclassified", "S1730": "service", "S1780": "service",
}  # fmt: skip
_NO = (*tags.NO, "n", "f")
_DIRECTIONS = {
    "yes": ("yes", "y", "true", "1", "ft", "f", "forward", "oneway"),
    "-1": ("-1", "tf", "t", "reverse", "backward"),
    "no": (*tags.NO, "n", "b", "both", "twoway", "alternating"),
    "": ("", "reversible"),
}
_ONEWAY = {value: tag for tag, values in _DIRECTIONS.items() for value in values}


def line_tags(frame: pd.DataFrame, oneway_field: str | None, name: str) -> list[dict[str, str]]:
    """Each row's tags. A line of no known class is a `road`."""
    columns = {_key(column): column for column in reversed(frame.columns)}

    def texts(*keys: str) -> list[str]:
        column = next((columns[_key(key)] for key in keys if _key(key) in columns), None)
        return [""] * len(frame) if column is None else [_text(each) for each in frame[column]]

    table = {key: [each.lower() for each in texts(key)] for key in tags.KEYS}
    table["name"], table["ref"] = texts(*_NAMES), texts("ref")
    for key in tags.STRUCTURE_KEYS:
        table[key] = ["" if each.lower() in _NO else each and "yes" for each in texts(key)]
    table["highway"] = _classes(texts("highway", "fclass"), texts("mtfcc"))
    if oneway_field is not None and _key(oneway_field) not in columns:
        raise InputError(
            f"There is no column {oneway_field!r} in {name} (--oneway-field). "
            f"It has: {', '.join(map(str, frame.columns))}."
        )
    try:
        table["oneway"] = _one_ways(texts(oneway_field or "oneway"))
    except ValueError as error:
        fault = f"The column {columns[_key(oneway_field or 'oneway')]!r} of {name} {error}"
        if oneway_field is not None:
            raise InputError(fault) from None
        warn(f"{fault} The column is ignored.")
        table["oneway"] = [""] * len(frame)
    for row, oneway in enumerate(table["oneway"]):
        if oneway == "closed":
            table["motorcar"][row] = "no"
        elif not oneway and "highway" not in columns:  # only OpenStreetMap draws with the traffic
            table["oneway"][row] = "no"
    rows = zip(*table.values(), strict=True)
    return [{key: value for key, value in zip(table, row, strict=True) if value} for row in rows]


def _classes(highways: list[str], codes: list[str]) -> list[str]:
    highways = [each.lower() for each in highways]
    if {"residential", "unclassified", "tertiary"} & {*highways} or (
        {*highways} <= {*tags.CLASS_KMH, "footway", "path", "cycleway"}
    ):
        return highways
    if _MTFCC.keys() & codes:
        return [_MTFCC.get(code, "") for code in codes]
    return ["road"] * len(highways)


def _one_ways(texts: list[str]) -> list[str]:
    values = [text.lower() if text == "-1" else _key(text) for text in texts]
    seen = set(values)
    fix = "Use yes or FT along the line, -1 or TF against it, and no or B for both ways."
    if odd := sorted({text for text, v in zip(texts, values, strict=True) if v not in _ONEWAY}):
        raise ValueError(f"holds {', '.join(map(repr, odd[:5]))}, which is no direction. {fix}")
    if seen & {"t", "f"} and "b" not in seen:
        raise ValueError(f"holds T or F, which may mean true and false, or to and from. {fix}")
    esri = seen & {"ft", "tf"} and seen & {"", "b"}  # where N is neither way, rather than no
    return ["closed" if esri and value == "n" else _ONEWAY[value] for value in values]


def _key(name: object) -> str:
    return re.sub(r"[\s_-]", "", str(name)).lower()


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        value = value[0] if value else None
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value).strip()
