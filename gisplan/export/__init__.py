"""Files made from a `Mission`, one module a format. Each is imported only when asked for."""

import datetime
from importlib import import_module
from typing import TYPE_CHECKING

from asaln.settings import flag
from gisplan.errors import InputError, warn
from gisplan.files import StrPath

if TYPE_CHECKING:
    from gisplan.mission import Mission

# Each is a module here with `write(mission, path, **options)`, and the options that it takes.
_OPTIONS = {
    "gpkg": (),
    "geojson": (),
    "shp": (),
    "kml": (),
    "gpx": (),
    "csv": ("start",),
    "qgc": ("altitude_m",),
    "wpl": ("altitude_m",),
}
FORMATS = tuple(_OPTIONS)
DEFAULT_ALTITUDE_M = 60.0


def export(
    mission: "Mission",
    format: str,
    path: StrPath,
    *,
    start: str | datetime.time | None = None,
    altitude_m: float = DEFAULT_ALTITUDE_M,
) -> None:
    """Write `mission` in one of `FORMATS`; `qgc` and `wpl` make a folder with one file a sortie.

    `start`, such as "08:00", gives the `csv` run sheet clock times. `altitude_m` is the flying
    height above take-off in `qgc` and `wpl`.
    """
    if format not in FORMATS:
        raise InputError(f"There is no format {format!r}. Use one of: {', '.join(FORMATS)}.")
    given = {"start": start, "altitude_m": altitude_m}
    for name, default in (("start", None), ("altitude_m", DEFAULT_ALTITUDE_M)):
        if name not in _OPTIONS[format] and given[name] != default:
            warn(f"The {format} format has no use for {name} ({flag(name)}).")
    options = {name: given[name] for name in _OPTIONS[format]}
    import_module(f"{__name__}.{format}").write(mission, path, **options)
