"""A layer of named points, such as intersections, in the format that its file name asks for."""

from pathlib import Path

import pyogrio
from geopandas import GeoDataFrame

from gisplan.errors import InputError
from gisplan.export.spreadsheet import escape_formula
from gisplan.storage.files import cannot_write, replacing

_DRIVERS = {
    ".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile",
    ".kml": "KML", ".csv": "CSV",
}  # fmt: skip


def driver(path: Path) -> str:
    """GDAL's name for the format that the file's extension asks for."""
    if path.suffix.lower() not in _DRIVERS:
        raise InputError(f"Cannot tell the format of {path}. End -o with {', '.join(_DRIVERS)}.")
    return _DRIVERS[path.suffix.lower()]


def write(layer: GeoDataFrame, path: Path) -> None:
    """Save the layer. An earlier file is replaced only when the new one is whole."""
    kind = driver(path)
    options = {
        "GeoJSON": {"RFC7946": "YES"},
        "CSV": {"GEOMETRY": "AS_XY", "WRITE_BOM": "YES"},
    }.get(kind, {})
    if kind == "CSV":
        layer = layer.assign(name=layer["name"].map(escape_formula, na_action="ignore"))
    several = kind == "ESRI Shapefile"
    with replacing(path.parent if several else path) as draft:
        if several:
            draft.mkdir()
        file = draft / path.name if several else draft
        try:
            pyogrio.write_dataframe(layer, file, driver=kind, layer_options=options)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise cannot_write(path, error) from None
