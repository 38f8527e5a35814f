"""A planning problem as bare matrices."""

from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from asaln.errors import InputError
from asaln.settings import MAX_TARGETS, Settings

Matrix = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Problem:
    """Point 0 is the base and 1 to n are the targets; every matrix is (n + 1) × (n + 1).

    truck_km: from stop to stop; may be asymmetric.
    drone_km: from target to target; symmetric. `inf` where there is no way to fly.
    stop_km: flown between a stop (row) and a target (column); by default `drone_km`.
    truck_s: driving times; by default `truck_km` at `settings.truck_kmh`.
    drone_only, truck_only: targets that only one kind of vehicle may visit.
    no_launch: points at whose stop no drone takes off or lands.

    Matrices are shared, never changed, so `dataclasses.replace(problem, settings=...)` is cheap.
    """

    truck_km: Matrix
    drone_km: Matrix
    _: KW_ONLY
    settings: Settings = field(default_factory=Settings)
    stop_km: Matrix | None = None
    truck_s: Matrix | None = None
    drone_only: Collection[int] = ()
    truck_only: Collection[int] = ()
    no_launch: Collection[int] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.settings, Settings):
            raise InputError("settings must be a Settings, such as Settings(drones=4).")
        drive = _matrix("truck_km", self.truck_km, None, driven=True)
        object.__setattr__(self, "truck_km", drive)
        for name in ("drone_km", "stop_km", "truck_s"):
            if (given := getattr(self, name)) is not None or name == "drone_km":
                matrix = _matrix(name, given, len(drive), driven=name == "truck_s")
                object.__setattr__(self, name, matrix)
        if not _is_symmetric(self.drone_km):
            raise InputError("drone_km must be symmetric: a flight is as long either way.")
        for name, first in (("drone_only", 1), ("truck_only", 1), ("no_launch", 0)):
            object.__setattr__(self, name, _points(name, getattr(self, name), first, self.size))

    @classmethod
    def from_points(
        cls, xy_km: ArrayLike, *, truck_km: ArrayLike | None = None, **options: Any
    ) -> Self:
        """Drones fly straight between `xy_km`, and so does the truck without `truck_km`."""
        xy = _numbers("xy_km", xy_km)
        if xy.ndim != 2 or xy.shape[1] != 2 or not len(xy) or not np.isfinite(xy).all():
            raise InputError("xy_km must be a list of finite [x, y] pairs, the base first.")
        check_size(len(xy) - 1)
        straight = np.empty((len(xy), len(xy)))
        for row, (x, y) in zip(straight, xy, strict=True):
            np.hypot(xy[:, 0] - x, xy[:, 1] - y, out=row)
        drive = straight if truck_km is None else _matrix("truck_km", truck_km, len(xy), True)
        return cls(drive, straight, **options)

    @property
    def size(self) -> int:
        """The number of targets."""
        return len(self.truck_km) - 1


def stop_km(problem: Problem) -> Matrix:
    """Flight distances between stops (rows) and targets (columns)."""
    return problem.drone_km if problem.stop_km is None else problem.stop_km


def subset(problem: Problem, points: Sequence[int]) -> Problem:
    """The same problem on fewer `points`, numbered by their order there. The first is the base."""

    def kept(matrix: Matrix | None) -> Any:
        return None if matrix is None else matrix[np.ix_(points, points)]

    def renumbered(group: Collection[int]) -> list[int]:
        return [new for new, old in enumerate(points) if old in group]

    return Problem(
        kept(problem.truck_km),
        kept(problem.drone_km),
        settings=problem.settings,
        stop_km=kept(problem.stop_km),
        truck_s=kept(problem.truck_s),
        drone_only=renumbered(problem.drone_only),
        truck_only=renumbered(problem.truck_only),
        no_launch=renumbered(problem.no_launch),
    )


def check_size(targets: int) -> None:
    """Refuse too many targets; call it before building any matrix."""
    if targets > MAX_TARGETS:
        raise InputError(
            f"{targets:,} targets are more than the limit of {MAX_TARGETS:,}. "
            "Split them into districts and plan each by itself."
        )


def _numbers(name: str, values: Any) -> Matrix:
    try:
        return np.ascontiguousarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold only numbers, in rows of equal length.") from None


def _matrix(name: str, values: Any, points: int | None, driven: bool) -> Matrix:
    if hasattr(values, "__len__"):
        check_size(len(values) - 1)
    matrix = _numbers(name, values)
    points = points or max(len(matrix), 1)
    if matrix.shape != (points, points):
        raise InputError(
            f"{name} must be {points} × {points}, a row and a column for the base and each "
            f"target, not {' × '.join(map(str, matrix.shape))}."
        )
    if driven and matrix.diagonal().any():  # some formats put a huge number there
        matrix = matrix.copy()
        np.fill_diagonal(matrix, 0)
    if not matrix.min() >= 0 or (driven and matrix.max() == np.inf):
        a, b = np.argwhere(~(matrix >= 0) | (driven & np.isinf(matrix)))[0]
        raise InputError(f"{name}[{a}][{b}] is {matrix[a, b]}; it must be a number, 0 or more.")
    return matrix


def _is_symmetric(matrix: Matrix, tile: int = 256) -> bool:
    starts = range(0, len(matrix), tile)  # in tiles, to need no second matrix
    return all(
        np.allclose(matrix[a : a + tile, b : b + tile], matrix[b : b + tile, a : a + tile].T, 1e-9)
        for a in starts
        for b in starts
        if a <= b
    )


def _points(name: str, values: Any, first: int, last: int) -> frozenset[int]:
    if isinstance(values, str) or not isinstance(values, Collection):
        raise InputError(f"{name} must be a list of target numbers.")
    for value in values:
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not first <= int(value) <= last
        ):
            raise InputError(f"{name} holds {value!r}; use whole numbers from {first} to {last}.")
    return frozenset(map(int, values))
