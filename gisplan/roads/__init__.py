"""From a road source to stops, driving distances and the way of each leg."""

from gisplan.roads.driving import Driving, connect
from gisplan.roads.sources import Roads, read_graph

__all__ = ["Driving", "Roads", "connect", "read_graph"]
