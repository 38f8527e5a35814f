"""The street that a stop is on."""

import shapely
from geopandas import GeoDataFrame

_ON_STREET_M = 1.0  # stops lie on their road; a named road further off is another street


def street_at(roads: GeoDataFrame, points: list[shapely.Point]) -> list[str | None]:
    """The name of the road under each point, if it has one. Both are in one CRS of metres."""
    named = roads[roads["name"].fillna("") != ""]
    tree = shapely.STRtree(named.geometry.to_numpy())
    point, road = tree.query_nearest(points, max_distance=_ON_STREET_M, all_matches=False)
    found = dict(zip(point.tolist(), named["name"].iloc[road], strict=True))
    return [found.get(index) for index in range(len(points))]
