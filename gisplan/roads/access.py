"""Whether OpenStreetMap's tags let the truck along a way, or past a node."""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from gisplan.roads.measures import conditional_values, measure
from gisplan.roads.truck import MODES, Truck

Tags = Mapping[str, Any]  # text, but for `osmid`

NO = ("no", "false", "0")
OPEN = {"yes", "designated", "permissive", "destination", "official", "discouraged", "public"}
_ALONG, _AGAINST = ("yes", "true", "1"), ("-1", "reverse")
_NO_LIMIT = {"", "none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown"}
_LIMITS = {
    "maxheight": "height", "maxwidth": "width", "maxweight": "weight", "maxweightrating": "weight",
}  # fmt: skip
# Any other barrier, a gate included, stops the truck unless its tags let it through.
_PASSABLE = {
    "no", "entrance", "toll_booth", "border_control", "cattle_grid", "height_restrictor", "arch",
    "sally_port", "bump_gate", "kerb", "coupure",
}  # fmt: skip


def _keys(*parts: tuple[str, ...]) -> frozenset[str]:
    return frozenset(":".join(filter(None, each)) for each in product(*parts))


_WAYS, _WHEN = ("", "forward", "backward"), ("", "conditional")
ACCESS_KEYS = _keys(MODES, _WAYS, _WHEN)
LIMIT_KEYS = _keys(tuple(_LIMITS), ("", "physical", "hgv"), _WAYS, _WHEN)
ONEWAY_KEYS = _keys(("oneway",), ("", *MODES[:-1]), _WHEN)
IMPASSABLE = {"smoothness": "impassable", "status": "impassable", "impassable": "yes"}
WAY_KEYS = ACCESS_KEYS | LIMIT_KEYS | ONEWAY_KEYS | IMPASSABLE.keys()
NODE_KEYS = ACCESS_KEYS | LIMIT_KEYS | {"barrier", "locked", "kerb"}
OBSTACLE_KEYS = LIMIT_KEYS | {"barrier"}


def directions(tags: Tags, truck: Truck, one_way: bool) -> tuple[bool, bool]:
    """Whether the truck may drive along the way's line, and against it.

    `one_way` is what holds if no tag says.
    """
    if any(tags.get(key) == value for key, value in IMPASSABLE.items()):
        return False, False
    flows = set(_one_ways(tags, truck, one_way))
    along, against = (
        flows.isdisjoint((*opposed, "reversible"))
        and _allowed(tags, truck, (side, ""), default=True)
        and _fits(tags, truck, (side, ""))
        for side, opposed in ((":forward", _AGAINST), (":backward", _ALONG))
    )
    return along, against


def obstacle(tags: Tags) -> Tags:
    """The tags of a node that decide who may pass; none if it is in nobody's way."""
    if OBSTACLE_KEYS.isdisjoint(tags):
        return {}
    return {key: value for key, value in tags.items() if key in NODE_KEYS}


def passable(tags: Tags, truck: Truck) -> bool:
    """Whether the truck may pass a node. A rule for one direction is taken to hold for both."""
    if not _fits(tags, truck, (":forward", ":backward", "")):
        return False
    if not (kinds := set(_listed(tags.get("barrier", "")))):
        return True
    unmeasured = "height_restrictor" in kinds and not any("maxheight" in key for key in tags)
    if tags.get("locked") == "yes" or (unmeasured and truck.height_m):
        return False
    default = kinds <= _PASSABLE and tags.get("kerb") != "raised"
    return all(_allowed(tags, truck, (side, ""), default) for side in (":forward", ":backward"))


def closes(value: str) -> bool:
    """Whether an access value shuts the truck out. A list names all who may enter."""
    values = set(_listed(value)) - {"unknown"}
    return bool(values) and (values.isdisjoint(OPEN) or not values.isdisjoint(("no", "private")))


def turned(tags: Tags) -> dict[str, Any]:
    """The same rules, for the way's line drawn from its other end."""
    swaps = {"forward": "backward", "backward": "forward"}
    swaps |= dict.fromkeys(_ALONG, "-1") | dict.fromkeys(_AGAINST, "yes")

    def swap(found: re.Match[str]) -> str:
        return swaps.get(found[0], found[0])

    return {
        re.sub("forward|backward", swap, key): (
            re.sub(r"[\w-]+(?=\s*@)|^[\w-]+$", swap, value.lower()) if key in ONEWAY_KEYS else value
        )
        for key, value in tags.items()
    }


def _one_ways(tags: Tags, truck: Truck, one_way: bool) -> Iterator[str]:
    """The most specific `oneway`, and any that holds at some times."""
    for key in (*(f"oneway:{mode}" for mode in truck.modes[:-1]), "oneway"):
        yield from conditional_values(tags.get(f"{key}:conditional", ""), truck)
        values = set(_listed(tags.get(key, "")))
        if values & {*_ALONG, *_AGAINST, *NO, "reversible", "alternating"}:
            yield from values
            return
    if one_way:
        yield "yes"


def _allowed(tags: Tags, truck: Truck, sides: tuple[str, ...], default: bool) -> bool:
    """The most specific tag decides. A condition can close a road, but never opens one."""
    for key in map("".join, product(truck.modes, sides)):
        if any(map(closes, conditional_values(tags.get(f"{key}:conditional", ""), truck))):
            return False
        if set(_listed(value := tags.get(key, ""))) - {"unknown"}:
            return not closes(value)
    return default


def _fits(tags: Tags, truck: Truck, sides: tuple[str, ...]) -> bool:
    """A limit that cannot be read, such as `below_default`, is taken to be too low."""
    kinds = ("", ":physical", ":hgv") if truck.is_heavy else ("", ":physical")
    for (name, dimension), kind, side in product(_LIMITS.items(), kinds, sides):
        if size := truck.size(dimension):
            key = name + kind + side
            limits = re.split("[;|]", tags.get(key, "").lower())
            limits += conditional_values(tags.get(f"{key}:conditional", ""), truck)
            signed = (each for each in limits if each.strip() not in _NO_LIMIT)
            if any((measure(each, dimension) or 0) < size for each in signed):
                return False
    return True


def _listed(value: str) -> list[str]:
    return [each for part in re.split("[;,]", value.lower()) if (each := part.strip())]
