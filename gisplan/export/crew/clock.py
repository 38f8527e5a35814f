"""The times that the crew reads."""

import datetime
import re
from typing import Any

from gisplan.errors import InputError
from gisplan.mission.record import Record

_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


def start_seconds(start: str | datetime.time | None, mission: Record) -> int | None:
    """An export's `start`, or else the plan's, as seconds after midnight."""
    if start is None:
        return mission.start_s
    typed = f"{start:%H:%M:%S}" if isinstance(start, datetime.time) else str(start).strip()
    if not (found := _CLOCK.fullmatch(typed)):
        raise InputError(f"start (--start) must be a 24-hour time such as 08:00, not {start!r}.")
    hours, minutes, seconds = (int(part or 0) for part in found.groups())
    start_s, targets = hours * 3600 + minutes * 60 + seconds, mission.own("targets")
    if start_s != mission.start_s and targets[["earliest_s", "latest_s"]].notna().any(axis=None):
        raise InputError(
            f"The plan keeps its windows only if it starts at {clock(0, mission.start_s)}. "
            "Export without --start, or plan again with it."
        )
    return start_s


def clock(time_s: float, start_s: int | None, *, with_seconds: bool = True) -> str:
    """The time of day or, without a start, the time elapsed."""
    minutes, seconds = divmod(round(time_s) + (start_s or 0), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = (0, hours) if start_s is None else divmod(hours, 24)
    return f"{hours:02}:{minutes:02}" + f":{seconds:02}" * with_seconds + f" +{days}d" * (days > 0)


def window(target: dict[str, Any], start_s: int | None) -> str:
    """A target's window and the wait for it, in words; empty if it has none."""
    limits = (("from", target["earliest_s"]), ("until", target["latest_s"]))
    words = [
        f"{word} {clock(s, start_s, with_seconds=False)}" for word, s in limits if s is not None
    ]
    wait_s = round(target["wait_s"] or 0)
    waited = f"{round(wait_s / 60)} min" if wait_s >= 90 else f"{wait_s} s"
    return " ".join(["window", *words]) * bool(words) + f", after a wait of {waited}" * bool(wait_s)
