"""The height of the ground, from a raster or a folder of tiles."""

import math
import warnings
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from scipy.ndimage import map_coordinates

from gisplan.errors import InputError, warn
from gisplan.layers.projection import Points

Metres = NDArray[np.float64]
UNITS_M = {"m": 1.0, "ft": 0.3048}
_SUFFIXES = (
    ".tif",
    ".tiff",
    ".vrt",
    ".hgt",
    ".asc",
    ".img",
    ".dem",
    ".bil",
    ".dt1",
    ".dt2",
    ".jp2",
)
_MOST_CELLS = 40_000_000
_LOWEST_M, _HIGHEST_M = -450, 8900  # any other value stands for a gap, declared or not


@dataclass(frozen=True, eq=False)
class Terrain:
    """A window of the raster, in metres, with NaN for gaps. Positions are in the plan's metres."""

    heights_m: NDArray[np.float32]
    to_raster: Transformer
    to_cells: Points  # a 3 × 3 matrix, from the raster's CRS to columns and rows

    def cells(self, xy: Points) -> Points:
        """Rows and columns, counted from the centre of the first cell."""
        x, y = self.to_raster.transform(*(xy.T.tolist() if len(xy) == 1 else xy.T))
        column, row, _ = self.to_cells @ [x, y, np.ones(len(xy))]
        return np.column_stack([row - 0.5, column - 0.5])

    def at_cells(self, cells: Points, *, smooth: bool = True) -> Metres:
        """The ground between the four nearest cells or, if not `smooth`, of the nearest."""
        heights = map_coordinates(self.heights_m, cells.T, order=int(smooth), mode="nearest")
        inside = ((cells >= -0.5) & (cells <= np.subtract(self.heights_m.shape, 0.5))).all(axis=1)
        return np.asarray(np.where(inside, heights, np.nan), dtype=np.float64)

    def at(self, xy: Points) -> Metres:
        """The ground at points; NaN over a gap or beyond the raster."""
        return self.at_cells(self.cells(xy))

    @cached_property
    def cell_m(self) -> float:
        """The shorter side of a cell."""
        origin, *moved = self.cells(np.array([[0.0, 0], [1, 0], [0, 1]]))
        return float(1 / np.hypot(*(moved - origin).T).max())


def read_terrain(path: Any, unit: str | None, crs: CRS, low: Points, high: Points) -> Terrain:
    """Read only the window between the corners `low` and `high`, which are in `crs`."""
    import rasterio  # slow to import, and seldom needed

    files = _files(Path(path).expanduser())
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            tiles = [stack.enter_context(rasterio.open(file)) for file in files]
            raster_crs = _one_crs(tiles, path)
            to_raster = Transformer.from_crs(crs, raster_crs.to_2d(), always_xy=True)
            bounds = to_raster.transform_bounds(low[0], low[1], high[0], high[1])
            needed = [t for t in tiles if not rasterio.coords.disjoint_bounds(bounds, t.bounds)]
            if not needed:
                raise InputError(f"{path} does not cover the targets. Check --terrain and its CRS.")
            scale_m = UNITS_M[unit] if unit else _declared_unit_m(needed, raster_crs, path)
            heights_m, grid = _mosaic(needed, bounds, scale_m)
    except rasterio.errors.RasterioError as error:
        raise InputError(
            f"{path} cannot be read as a raster ({error.__cause__ or error}). "
            "Give --terrain a whole GeoTIFF of ground heights, or a folder of them."
        ) from None
    return Terrain(heights_m, to_raster, np.linalg.inv(grid))


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"There is no terrain {path}. Check the path given to --terrain.")
    if not path.is_dir():
        return [path.absolute()]  # which GDAL never takes for an address
    found = sorted(
        each.absolute() for each in path.rglob("[!.]*") if each.suffix.lower() in _SUFFIXES
    )
    if not found:
        raise InputError(f"{path} holds no raster. Unpack its tiles, as .tif or .hgt files.")
    return found


def _one_crs(tiles: list[Any], path: Any) -> CRS:
    for tile in tiles:
        if not tile.crs:
            raise InputError(f"{tile.name} has no CRS. Assign one in a GIS, and save it again.")
        if tile.count > 2:
            raise InputError(f"{tile.name} has {tile.count} bands, as a picture does, not heights.")
        if tile.crs != tiles[0].crs:
            raise InputError(f"The tiles in {path} have different CRSs. Merge them in a GIS.")
    return CRS(tiles[0].crs.to_wkt())


def _declared_unit_m(tiles: list[Any], crs: CRS, path: Any) -> float:
    """Metres in a unit of height. A raster seldom says, and feet for metres would be a crash."""
    said = {(tile.units[0] or "").lower() for tile in tiles} - {""}
    said = said or {axis.unit_name.lower() for axis in crs.axis_info if axis.direction == "up"}
    scales = {
        0.3048 if any(word in name for word in ("ft", "foot", "feet")) else
        1.0 if name in ("m", "metre", "meter", "metres", "meters") else math.nan
        for name in said
    }  # fmt: skip
    if len(scales) == 1 and not math.isnan(scale := scales.pop()):
        return scale
    if said or "foot" in crs.axis_info[0].unit_name.lower():
        why = f"its heights are in {', '.join(sorted(said))}" if said else "its map is in feet"
        raise InputError(f"{path}: {why}. Say which they are, with --terrain-unit m or ft.")
    warn(f"{path} gives no unit, so its heights are read as metres. --terrain-unit says which.")
    return 1.0


def _mosaic(tiles: list[Any], bounds: tuple[float, ...], scale_m: float) -> tuple[Any, Any]:
    """The tiles on the finest one's grid, or on a coarser one if that has too many cells."""
    from rasterio import Affine, band
    from rasterio.enums import Resampling
    from rasterio.warp import reproject

    finest = min(tiles, key=lambda tile: tile.res[0])
    west, south, east, north = bounds
    own = np.reshape(tuple(finest.transform), (3, 3))
    corners = np.array([[west, west, east, east], [south, north] * 2, [1] * 4])
    columns, rows, _ = np.linalg.solve(own, corners)
    first, size = np.floor([min(columns), min(rows)]), np.ceil([np.ptp(columns), np.ptp(rows)]) + 1
    step = math.ceil(math.sqrt(size.prod() / _MOST_CELLS))
    grid = own @ [[step, 0, first[0]], [0, step, first[1]], [0, 0, 1]]
    width, height = (math.ceil(each / step) for each in size)
    if step > 1:
        warn(f"The terrain is very fine: the highest of each {step} × {step} cells counts.")
    heights_m = np.full((height, width), np.nan, dtype=np.float32)
    for tile in tiles:
        how = Resampling.max if step > 1 else Resampling.nearest
        raw = np.full_like(heights_m, np.nan)
        reproject(
            band(tile, 1),
            raw,
            dst_transform=Affine(*grid[:2].flat),
            dst_crs=tile.crs,
            dst_nodata=np.nan,
            resampling=how,
        )
        part = (raw * tile.scales[0] + tile.offsets[0]) * scale_m
        known = (part >= _LOWEST_M) & (part <= _HIGHEST_M)
        heights_m[known] = part[known]
    return heights_m, grid
