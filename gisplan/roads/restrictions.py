"""Turn restrictions as a source states them, by the numbers of its ways and nodes."""

from collections.abc import Iterable
from typing import NamedTuple

from gisplan.roads.access import Tags
from gisplan.roads.measures import conditional_values
from gisplan.roads.truck import Truck


class Restriction(NamedTuple):
    """From any of the ways `starts`, by a node or by ways, onto any of the ways `ends`.

    `kind` is such as `no_left_turn` or `only_straight_on`, or empty if it cannot be understood.
    With a `heading`, it holds only along (1) or against (-1) the line of the first way.
    """

    kind: str
    starts: tuple[int, ...]
    ends: tuple[int, ...]
    via_node: int | None = None
    via_ways: tuple[int, ...] = ()
    heading: int = 0

    @property
    def ways(self) -> tuple[int, ...]:
        """All the ways that it names."""
        return self.starts + self.via_ways + self.ends


def is_restriction(tags: Tags) -> bool:
    """Whether a relation is a turn restriction, for any vehicle."""
    return bool(tags.get("type", "").partition(":")[0] == "restriction")


def from_relation(
    tags: Tags, members: Iterable[tuple[str, int, str]], truck: Truck
) -> list[Restriction]:
    """What a relation forbids the truck. A member is `w` or `n`, a number and a role."""
    refs: dict[tuple[str, str], tuple[int, ...]] = {}
    for element, ref, role in members:
        refs[element, role] = (*refs.get((element, role), ()), ref)
    starts, ends, ways = (refs.get(("w", role), ()) for role in ("from", "to", "via"))
    nodes = () if ways else refs.get(("n", "via"), ())
    # With no via, it holds where the two ways meet.
    clear = starts and ends and len(nodes) < 2 and (nodes or ways or {*starts}.isdisjoint(ends))
    node = nodes[0] if nodes else None
    return [
        Restriction(
            each if clear and each.startswith(("no_", "only_")) else "", starts, ends, node, ways
        )
        for each in _kinds(tags, truck)
    ]


def _kinds(tags: Tags, truck: Truck) -> list[str]:
    """One that holds only at some times is taken to hold always."""
    if not is_restriction(tags):
        return []
    exempt = {each.strip() for each in tags.get("except", "").replace(",", ";").split(";")}
    if exempt & {truck.modes[0], "motor_vehicle", "vehicle"}:
        return []
    if tags["type"].partition(":")[2] not in ("", "conditional", *truck.modes):
        return []
    if not any(key.startswith("restriction") for key in tags):
        return [""]
    kinds = []
    for key in (*(f"restriction:{mode}" for mode in truck.modes[:-1]), "restriction"):
        kinds += conditional_values(tags.get(f"{key}:conditional", ""), truck)
        if key in tags:
            kinds += [each.strip() for each in tags[key].lower().split(";")]
            break
    # Waiting for a green light is no detour.
    return [each for each in dict.fromkeys(kinds) if each != "none" and "_on_red" not in each]
