"""Zones near 8° E, 50° N in each format. Places are metres east and north of that point."""

import json
import struct
import warnings

import numpy as np
import pyogrio.raw
import shapely
from geopandas import GeoSeries
from pyproj import Transformer

from gisplan.errors import GisplanWarning
from gisplan.layers.zones import read_zones
from tests.planner.town import METRES, lonlat

UTM = 25832
utm = Transformer.from_crs(METRES, UTM, always_xy=True).transform


def corners(x, y, r, to=lonlat):
    """A square, clockwise."""
    return [
        list(to(x + a * r, y + b * r)) for a, b in [(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]
    ]


def square(x=0, y=0, r=500):
    return {"type": "Polygon", "coordinates": [corners(x, y, r)]}


def point(x=0, y=0, **members):
    return {"type": "Point", "coordinates": lonlat(x, y), **members}


def feature(geometry, **properties):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def ed269(*projections, name="Prison", **heights):
    usual = {"uomDimensions": "M", "lowerLimit": 0, "lowerVerticalReference": "AGL"}
    volumes = [usual | heights | {"horizontalProjection": shape} for shape in projections]
    return {"name": name, "restriction": "PROHIBITED", "geometry": volumes}


def circle(x, y, r):
    return {"type": "Circle", "center": lonlat(x, y), "radius": r}


def ed318(x, y, r, lower=0):
    layer = {"lower": lower, "lowerReference": "AGL", "upper": 900, "uom": "m"}
    return point(x, y, extent={"subType": "Circle", "radius": r}, layer=layer)


def esri(*geometries, **members):
    features = [{"attributes": {"NAME": "Port"}, "geometry": shape} for shape in geometries]
    return json.dumps({"spatialReference": {"wkid": UTM}, "features": features, **members})


def compass(x, y, r):
    """East, south, west, north and east again, on the grid, whose metres are a little long."""
    (x, y), r = utm(x, y), r * 0.9997
    return [[x + r, y], [x, y - r], [x - r, y], [x, y + r], [x + r, y]]


def esri_circle(x, y, r):
    east, south, west, north, _ = compass(x, y, r)
    return {"curveRings": [[east, {"c": [west, south]}, {"c": [east, north]}]]}


def wkt_circle(x, y, r):
    return f"CURVEPOLYGON (CIRCULARSTRING ({', '.join(f'{a} {b}' for a, b in compass(x, y, r))}))"


def write_circle(path, x, y, r, layer="round"):
    """A true curve, which shapely cannot hold."""
    wkb = struct.pack("<BIIBII10d", 1, 10, 1, 1, 8, 5, *np.ravel(compass(x, y, r)))
    kind = "MultiPolygon" if path.suffix == ".gdb" else "Unknown"
    driver = {".gdb": "OpenFileGDB"}.get(path.suffix)
    shapes = np.array([wkb], dtype=object)
    pyogrio.raw.write(
        path, shapes, [], [], layer=layer, driver=driver, geometry_type=kind, crs=f"EPSG:{UTM}"
    )
    return path


def write_square(path, x, y, r, **options):
    GeoSeries([shapely.Polygon(corners(x, y, r))], crs=4326).to_file(path, **options)
    return path


def place(x, y):
    lon, lat = lonlat(x, y)
    return f"{int(lat)}:{lat % 1 * 60:.6f} N {int(lon):03}:{lon % 1 * 60:.6f} E"


def openair(*lines, floor="GND"):
    return "\n".join(["AC R", "AN Range", f"AL {floor}", "AH FL 95", *lines, ""])


def kml_square(x=0, y=0, r=500):
    ring = " ".join(f"{lon},{lat}" for lon, lat in corners(x, y, r))
    return (
        "<Placemark><Polygon><outerBoundaryIs><LinearRing>"
        f"<coordinates>{ring}</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    )


def gpx_ring(x, y, r, outer="rte", inner="rtept", between="{}"):
    points = "".join(f'<{inner} lon="{lon}" lat="{lat}"/>' for lon, lat in corners(x, y, r))
    return f"<{outer}>{between.format(points)}</{outer}>"


def closed(source, where=None):
    """All the ground that a source closes, in metres."""
    return read_zones(source, where).frame.to_crs(METRES).union_all()


def told(source, where=None):
    """The zones, and all that was said while reading them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GisplanWarning)
        zones = read_zones(source, where).frame
    return zones, " ".join(str(warning.message) for warning in caught)


def disc(x, y, r):
    return shapely.Point(x, y).buffer(r, quad_segs=500)


def assert_just_holds(found, true, spare_m=3):
    assert found.covers(true)
    assert true.buffer(spare_m).covers(found)
