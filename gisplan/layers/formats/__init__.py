"""Tell a file's format, by its content where that is telling, and hand it to its reader.

A reader takes a path, the request and a scratch folder, and returns a Layer.
"""

import os
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from gisplan.errors import ExternalError
from gisplan.layers.companions import SHAPEFILE, sidecars
from gisplan.layers.formats import archive, delimited, gdal, geojson, markup, shapefile, xlsx
from gisplan.layers.layer import Layer, Request
from gisplan.layers.text import marked

Reader = Callable[[Path, Request, Path], Layer]

_KNOWN = "a shapefile, GeoPackage, GeoJSON, KML, GPX, CSV or xlsx"
_GDAL = (".gpkg", ".sqlite", ".fgb", ".gdb", ".gml", ".mif")


def read(source: str | os.PathLike[str], request: Request) -> Layer:
    """The layer in a file, folder or archive. Nothing is written beside it."""
    try:
        path = _existing(source, request)
        with TemporaryDirectory(prefix="gisplan-") as folder:
            path, request = archive.unpack(path, request, Path(folder))
            return _reader(path, request)(path, request, Path(folder))
    except PermissionError as error:
        raise request.error(
            f"it cannot be read ({error.strerror}). Close it elsewhere, or check its permissions."
        ) from None
    except OSError as error:
        raise ExternalError(f"Reading {request.title} failed: {error.strerror or error}.") from None


def _existing(source: str | os.PathLike[str], request: Request) -> Path:
    """The path to read: for any part of a shapefile, its .shp."""
    path = Path(os.path.expanduser(source))
    if "://" in os.fspath(source):
        raise request.error("addresses on the web are not read. Download the file first.")
    if not os.fspath(source) or not os.path.exists(path):
        raise request.error("there is no such file. Check the name and the folder.")
    if path.suffix.lower() in SHAPEFILE[1:]:
        if ".shp" not in (parts := sidecars(path)):
            raise request.error("this is part of a shapefile. Put its .shp in the same folder.")
        return parts[".shp"]
    return path


def _reader(path: Path, request: Request) -> Reader:
    suffix = path.suffix.lower()
    if path.is_dir():
        return gdal.read
    with path.open("rb") as file:
        head = file.read(4096)
    text = head.decode(marked(head) or "latin-1", "replace").lstrip("\ufeff \t\r\n")
    if not text:
        raise request.error("the file is empty. Save or fetch it again.")
    if suffix == ".shp":
        return shapefile.read
    if suffix in _GDAL or head.startswith(b"SQLite") or text.lower().startswith("!table"):
        return gdal.read
    if zipfile.is_zipfile(path):
        return xlsx.read
    if re.match(r"(?i)<([?!]|\w+:|html|kml|gpx|document|folder|placemark)", text):
        return markup.read
    if text[0] in "{\x1e" or "json" in suffix or text[1:].lstrip()[:1] == "{":
        return geojson.read
    if len(re.findall("[\0-\x08]", text.rstrip("\0"))) > 3 or text.startswith("%PDF"):
        raise request.error(f"this format cannot be read. Save it as {_KNOWN}.")
    return delimited.read
