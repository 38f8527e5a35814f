"""The errors and the warning that gisplan gives. Each error has its own exit code."""

import warnings

from asaln.errors import Error, InputError, UnservedError

__all__ = ["Error", "ExternalError", "GisplanWarning", "InputError", "UnservedError", "warn"]

INTERRUPTED = "The search was interrupted: this is the best plan found by then."


class ExternalError(Error, OSError):
    """Something outside failed: the network or the disk."""


class GisplanWarning(UserWarning):
    """gisplan guessed something, or went on without something."""


def warn(message: str) -> None:
    """Tell the user of a guess or a doubt that does not stop the plan."""
    warnings.warn(message, GisplanWarning, stacklevel=2)
