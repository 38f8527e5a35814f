"""Judge a drive by the extract itself. Nothing here comes from gisplan."""

from collections import defaultdict
from itertools import pairwise, product

import numpy as np
import osmium
import shapely
from pyproj import Transformer

CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified")
CLASSES += ("residential", "living_street", "road")
HARMLESS = ("toll_booth", "entrance", "cattle_grid", "border_control")
BY_JUNCTION_M = 25


class Law:
    """A car's rules. A restriction is kept as the paths of nodes that it is about."""

    def __init__(self, path, crs):
        project = Transformer.from_crs(4326, crs, always_xy=True).transform
        self.ways, self.xy, barriers, relations = {}, {}, set(), []
        tagged = osmium.filter.EmptyTagFilter()
        for each in osmium.FileProcessor(str(path)).with_locations().with_filter(tagged):
            tags = dict(each.tags)
            if each.is_node() and "barrier" in tags:
                keys = ("motorcar", "motor_vehicle", "vehicle", "access")
                default = "yes" if tags["barrier"] in HARMLESS else "no"
                access = next((tags[key] for key in keys if key in tags), default)
                if access not in ("yes", "permissive", "designated", "destination"):
                    barriers.add(each.id)
            elif each.is_way() and tags.get("highway", "").removesuffix("_link") in CLASSES:
                self.ways[each.id] = [node.ref for node in each.nodes]
                self.xy |= {node.ref: project(node.lon, node.lat) for node in each.nodes}
            elif "restriction" in tags and "motorcar" not in tags.get("except", ""):
                roles = defaultdict(list)
                for member in each.members if each.is_relation() else ():
                    roles[member.role + member.type].append(member.ref)
                relations.append((tags["restriction"], roles))
        self.barriers = barriers & self.xy.keys()
        pairs = (pair for nodes in self.ways.values() for pair in pairwise(nodes))
        self.segments = sorted({tuple(sorted(pair)) for pair in pairs if pair[0] != pair[1]})
        self.neighbours = defaultdict(set)
        for a, b in self.segments:
            self.neighbours[a].add(b)
            self.neighbours[b].add(a)
        lines = shapely.linestrings([(self.xy[a], self.xy[b]) for a, b in self.segments])
        self.tree = shapely.STRtree(lines)
        self.rules = defaultdict(list)  # by their first two nodes
        for kind, roles in relations:
            for lead, exits in self._paths(roles):
                self.rules[lead[:2]].append((kind, lead, exits))

    def _paths(self, roles):
        """The nodes up to the turn, and those that the last way goes on to."""
        middles = [[node] for node in roles["vian"]]
        if roles["viaw"]:
            chain = [self.ways.get(way, []) for way in roles["viaw"]]
            for signs in product((1, -1), repeat=len(chain)):
                parts = [nodes[::sign] for nodes, sign in zip(chain, signs, strict=True)]
                if all(parts) and all(a[-1] == b[0] for a, b in pairwise(parts)):
                    middles.append(parts[0][:1] + [n for part in parts for n in part[1:]])
        for middle in middles:
            if exits := self._next_to(middle[-1], roles["tow"]):
                for before in self._next_to(middle[0], roles["fromw"]):
                    yield (before, *middle), {before} if roles["tow"] == roles["fromw"] else exits

    def _next_to(self, node, ways):
        pairs = [pair for way in ways for pair in pairwise(self.ways.get(way, []))]
        return {a if b == node else b for a, b in pairs if node in (a, b)}

    def broken(self, nodes):
        """The restrictions that a path of nodes breaks."""
        found = []
        for i in range(len(nodes) - 2):
            for kind, lead, exits in self.rules.get(tuple(nodes[i : i + 2]), ()):
                driven, after = tuple(nodes[i : i + len(lead)]), nodes[i + len(lead) :][:1]
                if kind.startswith("no_"):
                    wrong = driven == lead and after and after[0] in exits
                else:
                    wrong = driven != lead[: len(driven)] or (after and after[0] not in exits)
                found += [(kind, lead)] * bool(wrong)
        return found

    def faults(self, legs):
        """What is wrong with driving these lines one after another."""
        steps, turning_stops = [], []  # a step is a segment, in the direction driven
        for leg in legs:
            own = self._steps(shapely.get_coordinates(leg))
            if steps and own and steps[-1] == own[0][::-1]:
                turning_stops.append((len(steps), leg.coords[0]))
            steps += own[1:] if steps[-1:] == own[:1] else own
        assert all(a[1] == b[0] for a, b in pairwise(steps)), "the drive has a gap"
        nodes = [step[0] for step in steps] + [step[1] for step in steps[-1:]]
        # A truck that turns round at a stop well short of a node never gets to that node.
        short = {at for at, xy in turning_stops if self._metres(nodes[at], xy) > BY_JUNCTION_M}
        found = self.broken([None if at in short else node for at, node in enumerate(nodes)])
        for at, xy in turning_stops:
            found += self._dodged(nodes, at, xy)
        line = shapely.GeometryCollection(list(legs))
        driven = self.barriers.intersection(nodes)
        return found + [
            ("barrier", n) for n in driven if shapely.dwithin(line, shapely.Point(self.xy[n]), 0.2)
        ]

    def _dodged(self, nodes, at, stop_xy):
        """Turning round at a stop just past a junction counts as a turn at that junction."""
        if len(self.neighbours[nodes[at]]) != 2 and self._metres(nodes[at], stop_xy) < 0.05:
            return []
        back = 1
        while back < min(at, len(nodes) - at - 1) and nodes[at - back] == nodes[at + back]:
            if self._metres(junction := nodes[at - back], stop_xy) > BY_JUNCTION_M:
                break
            if len(self.neighbours[junction]) > 2:
                before = nodes[max(at - back - 1, 0) : at - back]
                return self.broken([*before, junction, nodes[at + back + 1]])
            back += 1
        return []

    def _metres(self, node, xy):
        return float(np.hypot(*np.subtract(self.xy[node], xy)))

    def _steps(self, xy):
        steps = []
        for a, b in pairwise(xy):
            if np.hypot(*(b - a)) > 1e-3:
                middle = shapely.Point((a + b) / 2)
                near = self.tree.query_nearest(middle, max_distance=0.05)[0]
                u, v = self.segments[near]
                step = (u, v) if np.dot(np.subtract(self.xy[v], self.xy[u]), b - a) > 0 else (v, u)
                steps += [step] * (steps[-1:] != [step])
        return steps
