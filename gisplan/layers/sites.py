"""The user's own launch sites, such as car parks and lay-bys."""

import numpy as np
import shapely

from gisplan.layers import attributes, reading
from gisplan.layers.crs import settle, to_lonlat
from gisplan.layers.layer import listed
from gisplan.layers.projection import Points
from gisplan.layers.shapes import visit_points


def read_sites(source: reading.Source) -> tuple[Points, list[str]]:
    """The longitude, latitude and name of each. A polygon or a line gives one point on it."""
    request = reading.request(source, "sites")
    layer = reading.read(source, request)
    rows, names = layer.table.index, attributes.row_names(layer.table)
    if missing := np.flatnonzero(shapely.is_missing(layer.shapes)).tolist():
        found = listed([attributes.label(rows[i], names[i]) for i in missing])
        raise request.error(f"a launch site has no position: {found}. Mend or delete that row.")
    shapes, crs = settle(layer.shapes, layer.crs, request)
    sites = [
        (point, name or f"Site in row {row}")
        for shape, name, row in zip(shapes, names, rows, strict=True)
        for point in visit_points(shape, crs.is_geographic)
    ]
    points, site_names = zip(*sites, strict=True)
    return to_lonlat(shapely.get_coordinates(points), crs), list(site_names)
