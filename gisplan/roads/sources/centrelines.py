"""Roads from a GIS layer of street centre lines."""

from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoDataFrame

from gisplan.errors import InputError
from gisplan.layers.projection import WGS84
from gisplan.layers.reading import read_layer
from gisplan.roads import tags
from gisplan.roads.area import Area
from gisplan.roads.sources.base import Source
from gisplan.roads.sources.line_tags import line_tags
from gisplan.roads.sources.noding import joined
from gisplan.roads.streets import Streets


class CentreLines(Source):
    """Any layer of lines, in any CRS."""

    def __init__(
        self, layer: Path | GeoDataFrame, service_roads: bool, oneway_field: str | None
    ) -> None:
        self.name = str(layer) if isinstance(layer, Path) else "the road layer"
        frame = read_layer(layer)
        parts, row = shapely.get_parts(frame.geometry.to_numpy(), return_index=True)
        is_line = (shapely.get_dimensions(parts) == 1) & ~shapely.is_empty(parts)
        if not is_line.any():
            raise InputError(
                f"There are no lines in {self.name}. Give --roads a layer of street centre lines, "
                "an OpenStreetMap extract or a GraphML file."
            )
        found = line_tags(frame.drop(columns=frame.geometry.name), oneway_field, self.name)
        roads = [tags.drivable(each, service_roads) for each in found]
        kept = is_line & np.array([each is not None for each in roads])[row]
        parts, row = parts[kept], row[kept]
        xy, sizes = shapely.get_coordinates(parts), shapely.get_num_coordinates(parts)
        ways = [way for each in row if (way := roads[each])]
        streets = Streets.from_lines(xy, np.arange(len(xy)), sizes, ways)
        self.whole = streets.projected(WGS84, frame.crs)
        bridge = np.array(["bridge" in each for each in found])[row]
        self._apart = bridge | ~np.array([way.stoppable for way in ways], dtype=bool)
        if not any(str(column).lower().startswith("osm") for column in frame.columns):
            self.credit = f"Roads: {layer.name}" if isinstance(layer, Path) else ""

    def read(self, area: Area) -> Streets:
        return joined(super().read(area), self._apart)
