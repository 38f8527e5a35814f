"""From the user's files to clean targets, zones and a base."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from gisplan.layers.projection import Points


@dataclass(frozen=True, eq=False)
class Targets:
    points: gpd.GeoSeries
    lonlat: Points
    names: list[str]
    rows: list[int]
    attributes: pd.DataFrame

    def label(self, i: int) -> str:
        return f'row {self.rows[i]} ("{self.names[i]}")'


def read_layer(source: Any, *, layer: Any = None, crs: Any = None, encoding: Any = None) -> Any:
    frame = source if isinstance(source, gpd.GeoDataFrame) else gpd.read_file(source, layer=layer)
    return frame.set_crs(crs, allow_override=True) if crs else frame


def read_targets(source: Any, *, layer: Any = None, crs: Any = None, **_: Any) -> Targets:
    frame = read_layer(source, layer=layer, crs=crs).reset_index(drop=True)
    points = frame.geometry.force_2d().representative_point()
    rows = list(range(1, len(frame) + 1))
    name = next((c for c in frame if c.lower() == "name"), None)
    names = [str(v) for v in (frame[name] if name else rows)]
    lonlat = points.to_crs(4326).get_coordinates().to_numpy()
    return Targets(points, lonlat, names, rows, pd.DataFrame(frame.drop(columns="geometry")))


def read_zones(source: Any) -> Any:
    zones = read_layer(source).geometry.to_crs(4326).make_valid()
    return gpd.GeoDataFrame({"name": [f"Zone {i + 1}" for i in range(len(zones))]}, geometry=zones)


def read_base(base: Any, targets: Targets, *, crs: Any = None) -> tuple[float, float]:
    lon, lat = base.split(",") if isinstance(base, str) else base
    return float(lon), float(lat)


def source_files(path: Any) -> list[Path]:
    return [Path(path)]
