"""What every source of roads offers."""

from abc import ABC, abstractmethod
from math import inf

from gisplan.roads import tags
from gisplan.roads.area import Area, Bounds
from gisplan.roads.streets import Streets


class Source(ABC):
    """Roads that can be read an area at a time."""

    name: str  # for messages
    credit = tags.CREDIT
    stage = "Reading roads"
    pad_share = 0.5  # the first margin round the targets, as a share of their span
    detour = 1.0  # read further if a way outside could be shorter by more than this factor
    most_km2 = inf

    @abstractmethod
    def read(self, area: Area) -> Streets:
        """The drivable streets in the area, in its CRS."""

    @abstractmethod
    def bounds(self) -> Bounds | None:
        """West, south, east and north of all the drivable roads, if it has any and can tell."""
