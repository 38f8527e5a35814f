"""A small town of streets on a grid, with places given in metres east and north of its corner."""

import numpy as np
import shapely
from geopandas import GeoDataFrame
from pyproj import Transformer

METRES = "+proj=aeqd +lon_0=8 +lat_0=50 +datum=WGS84"
BLOCK_M, STREETS = 400, 6
lonlat = Transformer.from_crs(METRES, 4326, always_xy=True).transform


def write_roads(path):
    """Two-way streets, but for the southernmost, which runs east only."""
    grid = np.arange(1, STREETS**2 + 1).reshape(STREETS, STREETS)
    lines = ['<osm version="0.6">']
    for (north, east), node in np.ndenumerate(grid):
        lon, lat = lonlat(east * BLOCK_M, north * BLOCK_M)
        lines.append(f'<node id="{node}" lon="{lon:.7f}" lat="{lat:.7f}"/>')
    for way, nodes in enumerate([*grid, *grid.T], 1):
        tags = {"highway": "residential", "maxspeed": 15, "oneway": "yes" if way == 1 else "no"}
        lines += [f'<way id="{way}">', *(f'<nd ref="{node}"/>' for node in nodes)]
        lines += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    path.write_text("\n".join([*lines, "</osm>"]))
    return path


def places(xy, **columns):
    """Targets in WGS 84, named T1, T2 and so on."""
    columns = {"name": [f"T{n}" for n in range(1, len(xy) + 1)]} | columns
    return GeoDataFrame(columns, geometry=shapely.points(xy), crs=METRES).to_crs(4326)


def kerbside(count, seed=0):
    """Points 10 m north of the east-west streets."""
    rng = np.random.default_rng(seed)
    east = rng.integers(STREETS - 1, size=count) * BLOCK_M + rng.uniform(30, 370, count)
    return np.column_stack([east, rng.integers(STREETS, size=count) * BLOCK_M + 10]).tolist()


def zones(*boxes):
    """No-fly zones from (west, south, east, north), named Z1, Z2 and so on."""
    names = [f"Z{n}" for n in range(1, len(boxes) + 1)]
    shapes = [shapely.box(*box) for box in boxes]
    return GeoDataFrame({"name": names}, geometry=shapes, crs=METRES).to_crs(4326)
