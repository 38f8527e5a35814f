"""Made-up ground for the town, as a formula and as rasters."""

import numpy as np
import rasterio
from pyproj import Transformer

from tests.planner import town


def rolling(x, y):
    return 200 + 45 * np.sin(x / 230) * np.cos(y / 310) + 0.03 * x


def write(path, ground=rolling, crs="EPSG:32632", cell=10, box=(-1200, 3200), unit="m", **more):
    """`ground` maps the town's metres to heights. `box` is where it starts and ends, both ways."""
    there = Transformer.from_crs(town.METRES, crs, always_xy=True)
    west, south, east, north = there.transform_bounds(
        *np.repeat(np.reshape(box, (2, -1)), 2 // np.size(box[0]), axis=1).ravel()
    )
    x, y = np.meshgrid(np.arange(west, east, cell), np.arange(north, south, -cell))
    cells = ground(*there.transform(x + cell / 2, y - cell / 2, direction="INVERSE"))
    grid = rasterio.Affine(cell, 0, west, 0, -cell, north)
    about = {"height": len(x), "width": len(x[0]), "count": 1, "dtype": "float32"} | more
    with rasterio.open(path, "w", crs=crs, transform=grid, **about) as raster:
        raster.write(cells.astype(about["dtype"]), 1)
        raster.units = [unit]
    return path
