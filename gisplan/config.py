"""Settings as people write them, in a TOML file, an instance or a flag."""

import math
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

from asaln.settings import Settings, updated
from gisplan.errors import InputError
from gisplan.stored import FORMAT, blaming, check_format, read_text

# The settings that can be lifted, and the value that lifts each.
NO_LIMIT = {
    each.name: None if each.default is None else math.inf
    for each in fields(Settings)
    if each.default is None or each.metadata.get("endless")
}
_NO_LIMIT_WORDS = ("none", "no limit", "unlimited", "null", "inf")


def setting_value(name: str, written: Any) -> Any:
    """The value that `written` stands for. What makes no sense is left for `Settings` to refuse."""
    word = str(written).strip().lower()
    if name in NO_LIMIT and word in _NO_LIMIT_WORDS:
        return NO_LIMIT[name]
    if not isinstance(written, str):
        return written
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return word


def checked_changes(written: Mapping[str, Any]) -> dict[str, Any]:
    """Changes for `asaln.settings.updated`, with all their faults reported together."""
    changes = {name: setting_value(name, value) for name, value in written.items()}
    updated(Settings(), changes)
    return changes


def read_config(path: str | PathLike[str]) -> dict[str, Any]:
    """The settings that a TOML file changes."""
    with blaming(Path(path)):
        try:
            written = tomllib.loads(read_text(Path(path)))
        except (ValueError, RecursionError) as error:
            raise InputError(
                f'not a TOML file: {error}. Write lines such as drones = 4 and rules = "field".'
            ) from None
        check_format(written.pop("format", FORMAT))
        return checked_changes(written)
