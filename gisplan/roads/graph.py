"""The roads that a truck can use, as an osmnx graph that users can save, edit and plan on."""

from collections import Counter

import networkx as nx
import numpy as np
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from gisplan.errors import InputError
from gisplan.layers.projection import WGS84, transform
from gisplan.roads import tags
from gisplan.roads.area import Mask
from gisplan.roads.network import Network
from gisplan.roads.region import Region
from gisplan.roads.streets import Streets


def road_graph(region: Region) -> nx.MultiDiGraph:
    """The region's connected roads. A signal is a node, so that intersections keep theirs."""
    streets = region.streets
    if len(streets):
        network = Network(streets, np.flatnonzero(_at_signals(streets)))
        if graph := to_graph(network, region.crs):
            return graph
    raise InputError(f"There are no connected, drivable roads {region.where}")


def to_graph(network: Network, crs: CRS) -> nx.MultiDiGraph:
    """The main part of a network in the metres of `crs`, as a simplified graph in WGS 84."""
    streets, graph = network.streets, nx.MultiDiGraph(crs="epsg:4326", simplified=True)
    in_degrees = streets.projected(WGS84, crs)
    lines = shapely.transform(in_degrees.lines(network.runs), lambda xy: xy.round(tags.DECIMALS))
    ids, street_count = streets.ids[network.nodes].tolist(), Counter[int]()
    for edge in np.flatnonzero(network.main).tolist():
        number = int(streets.way[network.first[edge]])
        way, u, v = streets.ways[number], ids[network.tail[edge]], ids[network.head[edge]]
        data = {"osmid": number, **way.tags, "oneway": bool(way.direction)}
        data["length"] = float(network.length_m[edge])
        graph.add_edge(u, v, geometry=lines[edge], reversed=False, **data)
        if not way.direction:
            # On a motorway, `reversed` marks the edge that osmnx adds by mistake.
            marked = not tags.implies_one_way(way.tags)
            graph.add_edge(v, u, geometry=lines[edge].reverse(), reversed=marked, **data)
        street_count.update((u, v))
    lonlat = transform(network.xy, crs, WGS84).round(tags.DECIMALS).tolist()
    for node, (x, y), signal in zip(ids, lonlat, _at_signals(streets)[network.nodes], strict=True):
        if node in graph:
            marks = {"highway": tags.SIGNALS} if signal else {}
            graph.add_node(node, x=x, y=y, street_count=street_count[node], **marks)
    return graph


def _at_signals(streets: Streets) -> Mask:
    signals_xy = streets.signals_xy[np.isfinite(streets.signals_xy).all(axis=1)]
    return np.asarray(KDTree(signals_xy).query(streets.xy, distance_upper_bound=0.01)[0] < np.inf)
