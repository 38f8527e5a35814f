"""The times that the crew reads."""

import datetime
import re

from gisplan.errors import InputError

_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


def start_seconds(start: str | datetime.time | None) -> int | None:
    """An export's `start` as seconds after midnight."""
    if start is None:
        return None
    typed = f"{start:%H:%M:%S}" if isinstance(start, datetime.time) else str(start).strip()
    if not (found := _CLOCK.fullmatch(typed)):
        raise InputError(f"start (--start) must be a 24-hour time such as 08:00, not {start!r}.")
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return hours * 3600 + minutes * 60 + seconds


def clock(time_s: float, start_s: int | None, *, with_seconds: bool = True) -> str:
    """The time of day or, without a start, the time elapsed."""
    minutes, seconds = divmod(round(time_s) + (start_s or 0), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = (0, hours) if start_s is None else divmod(hours, 24)
    return f"{hours:02}:{minutes:02}" + f":{seconds:02}" * with_seconds + f" +{days}d" * (days > 0)
