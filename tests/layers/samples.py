"""Three places in Washington, and ways to save them."""

import json
import warnings
import zipfile

import numpy as np
import openpyxl
from geopandas import GeoDataFrame, points_from_xy

from gisplan.errors import GisplanWarning
from gisplan.layers.targets import read_targets

NAMES = ["Café São João", "Main St & 1st", "Park"]
LONLAT = np.array([[-77.03125, 38.90625], [-77.0125, 38.8875], [-77.05, 38.92]])
ROWS = [[name, lon, lat] for name, (lon, lat) in zip(NAMES, LONLAT.tolist(), strict=True)]


def frame(lonlat=LONLAT, crs=4326, **columns):
    columns = columns or {"name": NAMES}
    return GeoDataFrame(columns, geometry=points_from_xy(*np.transpose(lonlat)), crs=crs)


def save(path, content, encoding="utf-8"):
    path.write_bytes(content.encode(encoding))
    return path


def csv(rows=ROWS, header="name,lon,lat", delimiter=","):
    return "\n".join([header, *(delimiter.join(map(str, row)) for row in rows)]) + "\n"


def geojson(lonlat=LONLAT, properties=None, **members):
    properties = properties or [{"name": name} for name in NAMES]
    features = [
        {
            "type": "Feature",
            "properties": p,
            "geometry": xy and {"type": "Point", "coordinates": xy},
        }
        for p, xy in zip(properties, [xy if xy is None else list(xy) for xy in lonlat], strict=True)
    ]
    return json.dumps(
        {"type": "FeatureCollection", "features": features, **members}, ensure_ascii=False
    )


def placemarks(rows=ROWS, extra=""):
    return "".join(
        f"<Placemark><name><![CDATA[{name}]]></name>{extra}"
        f"<Point><coordinates>{lon},{lat},12</coordinates></Point></Placemark>"
        for name, lon, lat in rows
    )


def kml(body=None, encoding="UTF-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?><kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document>{placemarks() if body is None else body}</Document></kml>"
    )


def gpx(tag="wpt", around="{}"):
    body = "".join(
        f'<{tag} lat="{lat}" lon="{lon}"><name>{name.replace("&", "&amp;")}</name></{tag}>'
        for name, lon, lat in ROWS
    )
    return (
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{around.format(body)}</gpx>'
    )


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def shapefile(folder, layer=None, name="sites", without=(), **options):
    (frame() if layer is None else layer).to_file(folder / f"{name}.shp", **options)
    for suffix in without:
        (folder / f"{name}{suffix}").unlink()
    return folder / f"{name}.shp"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def write_any(folder, suffix, layer):
    """A frame of points with a `name`, in any format."""
    path = folder / f"sites.{suffix}"
    if suffix in ("csv", "xlsx"):
        table = layer.drop(columns="geometry").assign(lon=layer.geometry.x, lat=layer.geometry.y)
        (table.to_csv if suffix == "csv" else table.to_excel)(path, index=False)
    else:
        layer.to_file(path, driver="LIBKML" if suffix == "kml" else None)
    return path


def said(source, **options):
    """The targets, and all that was said while reading them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GisplanWarning)
        targets = read_targets(source, **options)
    return targets, " ".join(str(warning.message) for warning in caught)


def assert_sites(targets, names=NAMES, lonlat=LONLAT, degrees=1e-7):
    assert targets.names == names
    np.testing.assert_allclose(targets.lonlat, lonlat, rtol=0, atol=degrees)
