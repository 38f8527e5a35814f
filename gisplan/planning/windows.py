"""The start of the day, and the targets' windows as seconds after it."""

import math

from gisplan.errors import InputError, warn
from gisplan.layers.layer import listed
from gisplan.layers.targets import Targets
from gisplan.planning.cell_parsers import time_of_day_s
from gisplan.planning.options import Options
from gisplan.planning.user_columns import parse_column

_DAY_S = 86400
_LONGEST_H = 12  # of a window across midnight, and of a night with no shift


def start_s(options: Options) -> int | None:
    """--start, as seconds after midnight."""
    if options.start is None:
        return None
    try:
        return int(time_of_day_s(str(options.start).strip() or "?") or 0) % _DAY_S
    except ValueError:
        raise InputError(
            f"start (--start) must be a time such as 08:00 or 8 AM, not {options.start!r}."
        ) from None


def read_windows(targets: Targets, options: Options) -> list[tuple[float, float]] | None:
    """For each target. One that is over by the start ends before 0."""
    if (fields := options.window_fields) is None:
        return None
    columns = fields.split(",") if isinstance(fields, str) else fields
    if not isinstance(columns, list | tuple) or len(columns) != 2:
        raise InputError("--window-fields takes two columns, as in --window-fields from,to.")
    if (zero_s := start_s(options)) is None:
        raise InputError("--window-fields needs the time of setting out too, as in --start 08:00.")
    opens, closes = (
        parse_column(targets, "window_fields", str(name).strip() or None, time_of_day_s)
        for name in columns
    )
    night_s = zero_s + 3600 * (options.settings.max_hours or _LONGEST_H) - _DAY_S
    windows, backwards, overnight = [], [], 0
    for target in range(1, len(targets.names) + 1):
        earliest, latest = opens.get(target, 0.0), closes.get(target, math.inf)
        if earliest > latest:
            if latest + _DAY_S - earliest >= 3600 * _LONGEST_H:
                backwards.append(targets.label(target - 1))
            earliest, latest = (0, latest) if zero_s <= latest else (earliest, latest + _DAY_S)
            overnight += 1
        elif target in opens and earliest < night_s and (latest < zero_s or latest == math.inf):
            earliest, latest = earliest + _DAY_S, latest + _DAY_S
        elif target not in opens and latest < min(zero_s, night_s):
            latest += _DAY_S
        windows.append((min(max(earliest, zero_s), latest) - zero_s, latest - zero_s))
    if backwards:
        raise InputError(
            f"These windows (--window-fields) close before they open: {listed(backwards)}. "
            "Write times from 00:00 to 24:00, or with AM and PM, the earlier first."
        )
    if overnight:
        warn(f"{overnight:,} of the windows are read as running across midnight.")
    return windows
