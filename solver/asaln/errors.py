"""The errors that a caller can act on."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any


class Error(Exception):
    """Any failure whose message names the cause and the fix."""


class InputError(Error, ValueError):
    """A file, setting or argument is wrong."""


class InvalidPlanError(InputError):
    """A plan breaks the rules. `faults` has a sentence for each breach."""

    def __init__(self, faults: Iterable[str]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n  ".join(["The plan is not valid:", *self.faults]))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.faults,)


class UnservedError(Error):
    """No plan was found that serves every target.

    `reasons` maps the number of each target left over to why, and to the setting that would help.
    `names` says what each is called, if it has a name.
    """

    def __init__(self, message: str, reasons: Mapping[int, str]) -> None:
        super().__init__(message)
        self.reasons = dict(reasons)
        self.names: dict[int, str] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.reasons), vars(self)


def suggestion(typed: object, names: Iterable[str]) -> str:
    """Ask whether the closest of `names` was meant; empty if none is close."""
    close = difflib.get_close_matches(str(typed), names, n=1)
    return f"Did you mean {close[0]}?" if close else ""
