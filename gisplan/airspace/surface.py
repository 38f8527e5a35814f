"""What lies under the flights: the ground and the tall targets on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from gisplan.airspace.terrain import Metres, Terrain
from gisplan.airspace.walls import Mask
from gisplan.layers.projection import Points

PASSING_M = 30.0  # a flight that comes this near a tall target clears it


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface:
    """Without a `terrain` the ground is flat, at 0. `tall` numbers the targets with a height."""

    terrain: Terrain | None
    tall: list[int]
    tall_xy: Points
    heights_m: Metres
    clearance_m: float
    ceiling_m: float

    @property
    def is_plain(self) -> bool:
        """Whether every flight is level."""
        return self.terrain is None and not len(self.tall_xy)

    @cached_property
    def step_m(self) -> float:
        """How far apart a flight's heights are worked out."""
        return float(np.clip(self.terrain.cell_m / 4, 2, 7.5)) if self.terrain else 5.0

    @property
    def reach_m(self) -> float:
        """A step more than `PASSING_M`, so that a climb is over before the flight is that near."""
        return PASSING_M + self.step_m

    def ground_m(self, xy: Points) -> Metres:
        """NaN over a gap."""
        return self.terrain.at(xy) if self.terrain else np.zeros(len(xy))

    def ground_range_m(self, xy: Points) -> tuple[Metres, Metres, Metres]:
        """The ground, and its least and greatest reading: cells may be blended or not."""
        smooth = stepped = self.ground_m(xy)
        if self.terrain:
            stepped = self.terrain.at_cells(self.terrain.cells(xy), smooth=False)
        return smooth, np.minimum(smooth, stepped), np.maximum(smooth, stepped)

    @cached_property
    def clear_m(self) -> Metres:
        """The elevation at which each tall target is cleared."""
        return self.ground_range_m(self.tall_xy)[2] + self.heights_m + self.clearance_m

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.tall_xy)

    def floor_m(self, xy: Points) -> Metres:
        """The least elevation that clears the tall targets near each point, or -inf."""
        floor = np.full(len(xy), -np.inf)
        if len(self.tall_xy):
            near = KDTree(xy).sparse_distance_matrix(
                self._tree, self.reach_m, output_type="ndarray"
            )
            np.maximum.at(floor, near["i"], self.clear_m[near["j"]])
        return floor

    @cached_property
    def needed_m(self) -> Metres:
        """How high each tall target takes a flight above the lowest ground near it."""
        turns = np.exp(2j * np.pi * np.arange(48) / 48)
        ring = np.outer(np.linspace(0, self.reach_m + self.step_m, 10), turns).ravel()
        around = (self.tall_xy[:, None] + np.column_stack([ring.real, ring.imag])).reshape(-1, 2)
        lowest = self.ground_range_m(around)[1].reshape(-1, len(ring))
        return np.asarray(self.clear_m - np.fmin.reduce(lowest, axis=1))

    @property
    def too_tall(self) -> Mask:
        """The tall targets that cannot be cleared under the ceiling."""
        return self.needed_m > self.ceiling_m

    @property
    def can_be_cleared(self) -> Mask:
        """Neither too tall, nor on ground of unknown height."""
        return self.needed_m <= self.ceiling_m
