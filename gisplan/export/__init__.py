"""Files made from a plan, one module a format. Each is imported only when asked for."""

from importlib import import_module
from inspect import signature
from typing import TYPE_CHECKING, Any

from asaln.errors import suggestion
from asaln.settings import flag
from gisplan.errors import InputError, warn
from gisplan.storage.files import StrPath

if TYPE_CHECKING:
    from gisplan.mission.record import Record

# Each module has `write(mission, path)`, whose further parameters are the format's options.
FORMATS = {
    "gpkg": "gisplan.storage.gpkg",
    "geojson": "gisplan.export.gis.geojson",
    "shp": "gisplan.export.gis.shp",
    "kml": "gisplan.export.gis.kml",
    "gpx": "gisplan.export.crew.gpx",
    "csv": "gisplan.export.crew.csv",
    "sheet": "gisplan.export.crew.sheet",
    "qgc": "gisplan.export.flights.qgc",
    "wpl": "gisplan.export.flights.wpl",
    "dji": "gisplan.export.flights.dji",
    "litchi": "gisplan.export.flights.litchi",
}


def export(mission: "Record", format: str, path: StrPath, **options: Any) -> None:
    """Write `mission` in one of `FORMATS`. An option that is `None` was not given."""
    if not isinstance(format, str) or format not in FORMATS:
        fix = suggestion(format, FORMATS) or f"Use one of: {', '.join(FORMATS)}."
        raise InputError(f"There is no format {format!r}. {fix}")
    write = import_module(FORMATS[format]).write
    given = {name: value for name, value in options.items() if value is not None}
    for name in sorted(given.keys() - signature(write).parameters.keys()):
        warn(f"The {format} format has no use for {name} ({flag(name)}).")
        del given[name]
    write(mission, path, **given)
