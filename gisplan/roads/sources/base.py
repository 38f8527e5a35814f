"""What every source of roads offers."""

from math import inf

import numpy as np

from gisplan.errors import InputError
from gisplan.roads import tags
from gisplan.roads.area import Area, Bounds
from gisplan.roads.streets import Streets


class Source:
    """Roads that can be read an area at a time."""

    name: str  # for messages
    credit = tags.CREDIT
    stage = "Reading roads"
    pad_share = 0.5  # the first margin round the targets, as a share of their span
    detour = 1.0  # read further if a way outside could be shorter by more than this factor
    most_km2 = inf
    whole: Streets  # in degrees

    def read(self, area: Area) -> Streets:
        """The drivable streets in the area, in its CRS."""
        return self.whole.projected(area.crs).within(area)

    def bounds(self) -> Bounds | None:
        """West, south, east and north of all the drivable roads; `None` if they have no end."""
        streets = self.whole
        if not len(streets):
            raise InputError(
                f"There is no drivable road in {self.name}. Give --roads a file with streets open "
                "to cars, or add --service-roads if it has only those."
            )
        xy = streets.xy[np.r_[streets.tail, streets.head]]
        (west, south), (east, north) = xy.min(axis=0).tolist(), xy.max(axis=0).tolist()
        return west, south, east, north
