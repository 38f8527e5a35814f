"""Curves as straight edges, with how far the edges may stray, so that a zone can allow for it."""

import cmath
import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from gisplan.layers.shapes import MALFORMED, area, parts

CURVED_TYPES = ("CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE")
STEP = math.radians(2)  # a chord then strays by 0.015% of the radius

_CURVED = re.compile(rf"(?i)\b({'|'.join(CURVED_TYPES)})\s*[ZM]*\s*\(")
_BEZIER_STEPS = 90


@dataclass
class Trace:
    """A line of points, as x + yj, that is nowhere further than `error` from the true one."""

    points: list[complex] = field(default_factory=list)
    error: float = 0.0

    @property
    def xy(self) -> list[tuple[float, float]]:
        """The points as shapely takes them."""
        if not all(map(cmath.isfinite, self.points)):
            raise ValueError
        return [(point.real, point.imag) for point in self.points]

    def arc_through(self, middle: complex, end: complex) -> None:
        """Go on along a circle. If it ends where it starts, `middle` is the opposite point."""
        start = self.points[-1]
        a, b = middle - start, end - start
        cross = (a.conjugate() * b).imag
        if not b:
            self.arc_round(start + a / 2, end, clockwise=True)
        elif abs(cross) <= 1e-9 * abs(a) * abs(b):
            self.points += [middle, end]
        else:
            centre = start + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * cross)
            self.arc_round(centre, end, clockwise=cross < 0)

    def arc_round(self, centre: complex, end: complex, *, clockwise: bool) -> None:
        """Go on round a centre: all the way, if it ends where it starts."""
        first, last = self.points[-1] - centre, end - centre
        sign = -1 if clockwise else 1
        sweep = sign * (cmath.phase(last) - cmath.phase(first)) % math.tau or math.tau
        steps = math.ceil(sweep / STEP)
        turns = np.exp(1j * sign * sweep * np.arange(1, steps) / steps)
        self.points += [*(centre + first * turn for turn in turns.tolist()), end]
        sag = abs(first) * (1 - math.cos(sweep / steps / 2))
        self.error = max(self.error, sag + abs(abs(last) - abs(first)))

    def bezier(self, b: complex, c: complex, end: complex) -> None:
        """Go on along a cubic curve with these two control points."""
        a = self.points[-1]
        for t in (step / _BEZIER_STEPS for step in range(1, _BEZIER_STEPS + 1)):
            s = 1 - t
            self.points.append(s**3 * a + 3 * s * s * t * b + 3 * s * t * t * c + t**3 * end)
        bend = 6 * max(abs(a - 2 * b + c), abs(b - 2 * c + end))
        self.error = max(self.error, bend / (8 * _BEZIER_STEPS**2))


def grown(shape: Any, traces: list[Trace]) -> Any:
    """A shape drawn from these traces, with its areas grown to hold the true curves."""
    if not (error := max((trace.error for trace in traces), default=0)):
        return shape
    pieces = []
    for piece in parts(shape):
        inside = area(piece, outlines=True)
        # GEOS may first smooth the outline by a hundredth of the distance.
        pieces.append(piece if inside.is_empty else inside.buffer(1.1 * error, join_style="mitre"))
    return pieces[0] if len(pieces) == 1 else shapely.GeometryCollection(pieces)


def is_curved(cell: Any) -> bool:
    """Whether this is WKT with a curve in it."""
    return isinstance(cell, str) and _CURVED.search(cell) is not None


def from_wkt(text: str) -> Any:
    """Straight edges that hold the curved WKT of a zone; None if it cannot be read."""
    tokens = [token.strip() for token in re.findall(r"[(),]|[^(),\s][^(),]*", text.upper())][::-1]
    traces: list[Trace] = []
    try:
        with np.errstate(all="ignore"):
            shape = _shape(_node(tokens), "", traces)
            return None if tokens else grown(shape, traces)
    except MALFORMED:
        return None


def _node(tokens: list[str]) -> Any:
    """A point, or a type's name and its members. The tokens are last first."""
    head = "" if tokens[-1] == "(" else tokens.pop()
    if head and not head[0].isalpha():
        x, y, *_ = map(float, head.split())
        return complex(x, y)
    if tokens.pop() != "(":
        raise ValueError
    members = [_node(tokens)]
    while (mark := tokens.pop()) == ",":
        members.append(_node(tokens))
    if mark != ")":
        raise ValueError
    return re.sub(r"\s*Z?M?$", "", head), members


def _shape(node: Any, usual: str, traces: list[Trace]) -> Any:
    kind, members = node[0] or usual, node[1]
    if kind == "POINT":
        return shapely.Point(Trace(members).xy)
    if kind in ("POLYGON", "CURVEPOLYGON"):
        shell, *holes = (_shape(ring, "LINESTRING", traces).coords for ring in members)
        return shapely.Polygon(shell, holes)
    if kind.startswith("MULTI") or kind == "GEOMETRYCOLLECTION":
        usual = {"MULTISURFACE": "POLYGON", "MULTICURVE": "LINESTRING"}.get(kind, kind[5:])
        return shapely.GeometryCollection([_shape(member, usual, traces) for member in members])
    traces.append(trace := Trace())
    for name, points in members if kind == "COMPOUNDCURVE" else [(kind, members)]:
        if name == "CIRCULARSTRING":
            trace.points.append(points[0])
            for middle, end in zip(points[1::2], points[2::2], strict=True):
                trace.arc_through(middle, end)
        elif name in ("", "LINESTRING"):
            trace.points += points
        else:
            raise ValueError
    return shapely.LineString(trace.xy)
