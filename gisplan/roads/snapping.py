"""Where the truck stops for each point: the nearest place on a road, part-way along an edge."""

import numpy as np
import shapely

from gisplan.roads.area import Floats, Ints, Mask
from gisplan.roads.network import Network

# A stop a hair past a junction on a one-way street would force a drive round the block.
_AT_JUNCTION_M = 0.5


def nearest_edges(network: Network, xy: Floats, among: Mask) -> tuple[Ints, Floats]:
    """The nearest of the marked edges to each point, and the metres to it."""
    edges = np.flatnonzero(among)
    (point, found), metres = shapely.STRtree(network.lines[edges]).query_nearest(
        shapely.points(xy), return_distance=True
    )
    order = np.lexsort((found, point))  # of equally near edges, always the same one
    first = order[np.unique(point[order], return_index=True)[1]]
    return edges[found[first]], metres[first]


def with_stops(network: Network, xy: Floats, edge: Ints) -> tuple[Network, Ints]:
    """The network with a stop for each point on its `edge`, and the stops' numbers in it."""
    streets = network.streets
    along_m = shapely.line_locate_point(network.lines[edge], shapely.points(xy))
    before_m = np.r_[0, np.cumsum(streets.length_m)]
    first, last = network.runs[edge], network.runs[edge + 1] - 1
    place_m = before_m[first] + along_m
    segment = np.clip(np.searchsorted(before_m, place_m) - 1, first, last)
    share = (place_m - before_m[segment]) / np.maximum(streets.length_m[segment], 1e-9)

    left_m = network.length_m[edge] - along_m
    at_junction = np.minimum(along_m, left_m) < _AT_JUNCTION_M
    segment = np.where(at_junction, np.where(along_m < left_m, first, last), segment)
    share = np.where(at_junction, along_m >= left_m, share)

    streets, nodes = streets.split(segment, share)
    network = Network(streets, nodes)
    return network, np.searchsorted(network.nodes, nodes)
