"""Column names that do not collide, for every table that is read or written."""

import re
from collections.abc import Iterable

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def unique_names(
    names: Iterable[object],
    *,
    taken: Iterable[str] = (),
    first_suffix: int = 2,
    ignore_case: bool = True,
    most_bytes: int | None = None,
) -> list[str]:
    """The names, with a number after each that is `taken` or came before: `a`, `a_2`."""
    key = str.casefold if ignore_case else str
    wanted = [NOT_XML.sub("_", str(name)) or f"column_{n}" for n, name in enumerate(names, 1)]
    used = set(map(key, taken))
    reserved = set(map(key, wanted))  # a new name must not take another column's own
    chosen = []
    for name in wanted:
        choice, number = clipped(name, most_bytes), first_suffix
        while key(choice) in used or (choice != name and key(choice) in reserved):
            suffix = f"_{number}"
            choice = clipped(name, most_bytes and most_bytes - len(suffix)) + suffix
            number += 1
        used.add(key(choice))
        chosen.append(choice)
    return chosen


def clipped(text: str, most_bytes: int | None) -> str:
    """The start of `text` that fits, never ending in half a character."""
    return text.encode()[:most_bytes].decode(errors="ignore")
