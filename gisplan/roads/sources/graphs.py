"""Roads from osmnx graphs, and from the GraphML files that osmnx saves."""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import IO, Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gisplan.errors import InputError
from gisplan.layers.projection import WGS84
from gisplan.roads import tags
from gisplan.roads.area import Floats, Ints
from gisplan.roads.sources.base import Source
from gisplan.roads.streets import Streets


class Graph(Source):
    """An osmnx graph: projected or not, simplified or not. It is never changed.

    In a graph `as_mapped`, each road is one edge, and its tags say which ways it may be driven.
    """

    def __init__(
        self, graph: nx.Graph, name: str, service_roads: bool, *, as_mapped: bool = False
    ) -> None:
        self.name = name
        try:
            streets = _streets(graph, service_roads, as_mapped or not graph.is_directed())
        except (KeyError, TypeError, ValueError, shapely.errors.ShapelyError) as error:
            raise InputError(
                f"{name} is not a road graph as osmnx makes them: each node needs numbers x and y, "
                f"and an edge's geometry must be a line ({error})."
            ) from None
        self.whole = streets.projected(WGS84, _crs(graph, streets, name))


def read_graphml(file: IO[bytes], name: str) -> nx.Graph:
    """The graph as osmnx loads it or, where osmnx cannot, with its values left as text."""
    import osmnx as ox  # takes seconds, and a graph in memory does not need it

    try:
        document: Any = file.read()  # as bytes, so that its own encoding is heeded
        # Old files have "nan" for numbers, and other programs' have typed values or named nodes.
        with suppress(AttributeError, TypeError, ValueError, shapely.errors.ShapelyError):
            return ox.load_graphml(graphml_str=document)
        return nx.parse_graphml(document, force_multigraph=True)
    except (ParseError, nx.NetworkXError, LookupError, ValueError, EOFError, OSError) as error:
        raise InputError(
            f"{name} is damaged or cut short ({error}). Save it again with osmnx.save_graphml."
        ) from None


def _crs(graph: nx.Graph, streets: Streets, name: str) -> CRS:
    given = graph.graph.get("crs")
    if given is None and not (np.abs(streets.xy) > (180, 90)).any():
        given = WGS84
    try:
        old_style = re.search(r"init\W+(\w+:\d+)", str(given))  # pyproj warns of these
        return CRS(old_style[1] if old_style else _literal(given))
    except CRSError:
        raise InputError(
            f'{name} has no usable CRS ({given!r}). Set graph.graph["crs"], such as "EPSG:32629".'
        ) from None


def _streets(graph: nx.Graph, service_roads: bool, as_mapped: bool) -> Streets:
    number = {node: i for i, node in enumerate(graph)}
    xy = np.array([(float(each["x"]), float(each["y"])) for each in graph.nodes.values()])
    roads: dict[tuple[int, int, bytes], tuple[tags.Way, Floats]] = {}
    for tail, head, way, line in _arcs(graph, service_roads, as_mapped):
        u, v = number[tail], number[head]
        points = _points(line, xy[u], xy[v])
        twin = (v, u, points[::-1].round(6).tobytes())
        if twin in roads:  # one two-way street, so that a stop on it can be left either way
            roads[twin] = roads[twin][0]._replace(direction=0), roads[twin][1]
        else:
            roads.setdefault((u, v, points.round(6).tobytes()), (way, points))
    sizes = np.array([len(points) for _, points in roads.values()], dtype=np.int64)
    ids = len(number) + np.arange(sizes.sum())
    ids[np.cumsum(sizes) - sizes] = [u for u, _, _ in roads]
    ids[np.cumsum(sizes) - 1] = [v for _, v, _ in roads]
    vertices = np.vstack([np.empty((0, 2)), *(points for _, points in roads.values())])
    streets = Streets.from_lines(vertices, ids, sizes, [way for way, _ in roads.values()])
    signals = [tags.SIGNALS in _values(each.get("highway")) for each in graph.nodes.values()]
    signals_xy = xy.reshape(-1, 2)[np.array(signals, dtype=bool)]
    return replace(streets, ids=_node_ids(graph, len(ids))[streets.ids], signals_xy=signals_xy)


def _node_ids(graph: nx.Graph, bends: int) -> Ints:
    """The graph's own numbers where it has such, then new ones for the bends of its edges."""
    numbered = all(isinstance(node, int) and abs(node) < 2**62 for node in graph)
    own = np.array(list(graph) if numbered else range(len(graph)), dtype=np.int64)
    return np.concatenate([own, own.max(initial=0) + 1 + np.arange(bends)])


def _arcs(
    graph: nx.Graph, service_roads: bool, as_mapped: bool
) -> Iterator[tuple[Any, Any, tags.Way, Any]]:
    """The ends, road and geometry of each edge that the truck may drive."""
    classed = any("highway" in data for _, _, data in graph.edges(data=True))
    allowed = tags.classes(service_roads)
    for u, v, data in graph.edges(data=True):
        found = _tags(data, allowed) if classed else {"highway": "road", **_tags(data, allowed)}
        way = tags.drivable(found, service_roads)
        if way is None:
            continue
        if as_mapped:  # osmnx has turned a road with oneway=-1 round already
            u, v = (v, u) if str(data.get("from")) == str(v) else (u, v)
            yield u, v, way._replace(direction=abs(way.direction)), data.get("geometry")
        elif not _wrong_way(data, found):
            yield u, v, way._replace(direction=1), data.get("geometry")


def _wrong_way(data: Mapping[str, Any], found: tags.Tags) -> bool:
    """osmnx adds a reverse edge to motorways and circular junctions that have no `oneway` tag."""
    two_way = found.get("oneway", "").lower() in tags.NO
    return two_way and tags.implies_one_way(found) and _values(data.get("reversed")) == ["True"]


def _tags(data: Mapping[str, Any], allowed: list[str]) -> dict[str, Any]:
    """A simplified edge lists the tags of all its ways. The strictest holds for the whole edge."""
    found = {"osmid": data["osmid"]} if "osmid" in data else {}
    for key in tags.KEYS:
        if values := _values(data.get(key)):
            found[key] = min(values) if key != "maxspeed" else ";".join(values)
            if key == "highway":
                found[key] = max(values, key=lambda v: (v not in allowed, "motorway" in v, v))
            elif key in tags.STRUCTURE_KEYS:
                found[key] = max(values, key=lambda v: v not in tags.NO)
            elif key in tags.ACCESS_KEYS:
                found[key] = max(values, key=lambda v: v in tags.CLOSED)
    return found


def _values(value: Any) -> list[str]:
    if value is None:
        return []
    value = _literal(value)
    texts = map(str, value if isinstance(value, list | tuple | set) else [value])
    return [text for text in texts if text not in ("", "nan", "None")]


def _literal(value: Any) -> Any:
    """GraphML holds lists and dicts as their Python text."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with suppress(SyntaxError, ValueError):
            return ast.literal_eval(value)
    return value


def _points(line: Any, start: Floats, end: Floats) -> Floats:
    """An edge's vertices from `start` to `end`, whichever way its geometry was drawn."""
    if isinstance(line, str):
        line = shapely.from_wkt(line) if _values(line) else None
    if not isinstance(line, shapely.Geometry) or line.is_empty:
        return np.array([start, end])
    points = shapely.get_coordinates(line)
    if np.abs(points[-1] - start).sum() < np.abs(points[0] - start).sum():
        points = points[::-1]
    points[0], points[-1] = start, end
    return np.asarray(points)
