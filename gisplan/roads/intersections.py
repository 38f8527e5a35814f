"""A city's intersections as a layer of targets."""

import numpy as np
import shapely
from geopandas import GeoDataFrame

from gisplan.errors import InputError, warn
from gisplan.layers.projection import WGS84, transform
from gisplan.roads.junctions import find_intersections
from gisplan.roads.network import Network
from gisplan.roads.region import Region
from gisplan.roads.tags import DECIMALS


def intersections(region: Region, *, signals: bool = False) -> GeoDataFrame:
    """The region's intersections from north to south, in EPSG:4326."""
    found = find_intersections(Network(region.streets)) if len(region.streets) else []
    lonlat = transform(np.array([each.xy for each in found]).reshape(-1, 2), region.crs, WGS84)
    columns = {
        "name": [each.name for each in found],
        "arms": [each.arms for each in found],
        "signals": np.array([each.signals for each in found], dtype=bool),
    }
    layer = GeoDataFrame(columns, geometry=shapely.points(lonlat.round(DECIMALS)), crs=WGS84)
    layer = layer.iloc[np.lexsort((lonlat[:, 0], -lonlat[:, 1]))]
    if region.outline is not None:
        layer = layer[layer.intersects(region.outline)]
    if layer.empty:
        raise InputError(f"There is no intersection of drivable roads {region.where}")
    if signals and not layer["signals"].any():
        raise InputError(
            f"None of the {len(layer):,} intersections has traffic signals in "
            f"{region.source.name}. Only OpenStreetMap data marks them; leave out --signals."
        )
    return (layer[layer["signals"]] if signals else layer).reset_index(drop=True)


def sample(layer: GeoDataFrame, size: int, seed: int) -> GeoDataFrame:
    """That many rows at random, in their order."""
    if size > len(layer):
        warn(f"--sample asks for {size:,} intersections, but there are only {len(layer):,}.")
    rows = np.random.default_rng(seed).permutation(len(layer))[:size]
    return layer.iloc[np.sort(rows)].reset_index(drop=True)
