"""A city's intersections as a layer of targets."""

from pathlib import Path

import numpy as np
import pyogrio
import shapely
from geopandas import GeoDataFrame

from asaln.progress import Progress, Reporter, silent
from gisplan.errors import InputError, warn
from gisplan.files import cannot_write, replacing
from gisplan.roads.area import LONLAT, transform
from gisplan.roads.junctions import Intersection, find_intersections
from gisplan.roads.network import Network
from gisplan.roads.source import Source
from gisplan.roads.sources import area_of
from gisplan.roads.survey import LEAST_PAD_M
from gisplan.spreadsheet import inert

_DRIVERS = {
    ".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG", ".shp": "ESRI Shapefile",
    ".kml": "KML", ".csv": "CSV",
}  # fmt: skip
_DECIMALS = 7  # OpenStreetMap's own precision, about a centimetre


def intersections(
    source: Source,
    within: shapely.Geometry | None = None,
    *,
    signals: bool = False,
    progress: Reporter = silent,
) -> GeoDataFrame:
    """The intersections inside a polygon in degrees, from north to south, in EPSG:4326."""
    progress(Progress(source.stage))
    area = area_of(source, within and within.bounds).padded(LEAST_PAD_M)
    streets = source.read(area)
    progress(Progress("Finding intersections"))
    found = find_intersections(Network(streets)) if len(streets) else []
    lonlat = transform(np.array([each.xy for each in found]).reshape(-1, 2), area.crs, LONLAT)
    columns = {
        "name": [_name(each) for each in found],
        "arms": [each.arms for each in found],
        "signals": np.array([each.signals for each in found], dtype=bool),
    }
    layer = GeoDataFrame(columns, geometry=shapely.points(lonlat.round(_DECIMALS)), crs=LONLAT)
    layer = layer.iloc[np.lexsort((lonlat[:, 0], -lonlat[:, 1]))]
    if within is not None:
        layer = layer[layer.intersects(within)]
    if layer.empty:
        raise InputError(
            f"There is no intersection of drivable roads in {source.name}"
            + (" in that area. --bbox is W,S,E,N: longitudes first." if within else ".")
        )
    if signals and not layer["signals"].any():
        raise InputError(
            f"None of the {len(layer):,} intersections has traffic signals in {source.name}. "
            "Only OpenStreetMap data marks them; leave out --signals."
        )
    return (layer[layer["signals"]] if signals else layer).reset_index(drop=True)


def sample(layer: GeoDataFrame, size: int, seed: int) -> GeoDataFrame:
    """That many rows at random, in their order."""
    if size > len(layer):
        warn(f"--sample asks for {size:,} intersections, but there are only {len(layer):,}.")
    rows = np.random.default_rng(seed).permutation(len(layer))[:size]
    return layer.iloc[np.sort(rows)].reset_index(drop=True)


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
        layer = layer.assign(name=layer["name"].map(inert, na_action="ignore"))
    several = kind == "ESRI Shapefile"
    with replacing(path.parent if several else path) as draft:
        if several:
            draft.mkdir()
        file = draft / path.name if several else draft
        try:
            pyogrio.write_dataframe(layer, file, driver=kind, layer_options=options)
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            raise cannot_write(path, error) from None


def _name(intersection: Intersection) -> str:
    if len(intersection.streets) == 1:
        return f"{intersection.streets[0]} (junction)"
    return " & ".join(intersection.streets) or "Unnamed junction"
