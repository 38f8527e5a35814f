"""One GeoJSON FeatureCollection in longitude and latitude; `layer` tells the features apart."""

import json
from typing import Any

import numpy as np
import shapely

from gisplan.export.tables import DECIMALS, EXCHANGED, features
from gisplan.export.text import distinct
from gisplan.files import StrPath, replacing
from gisplan.mission import Mission


def write(mission: Mission, path: StrPath) -> None:
    """Write the plan's layers, without the road background."""
    collection = {
        "type": "FeatureCollection",
        "attribution": mission.roads_credit,
        "features": [feature for name in EXCHANGED for feature in _layer(mission, name)],
    }
    with replacing(path) as draft:
        draft.write_bytes(json.dumps(collection, ensure_ascii=False).encode() + b"\n")


def _layer(mission: Mission, name: str) -> list[dict[str, Any]]:
    rows = features(getattr(mission, name))
    keys = distinct(rows[0][0], taken=["layer"]) if rows else []
    return [
        {
            "type": "Feature",
            "properties": {"layer": name} | dict(zip(keys, values.values(), strict=True)),
            "geometry": _geometry(shape),
        }
        for values, shape in rows
    ]


def _geometry(shape: Any) -> Any:
    rounded = shapely.transform(shape, lambda lonlat: np.round(lonlat, DECIMALS))
    return shapely.geometry.mapping(shapely.orient_polygons(rounded))
