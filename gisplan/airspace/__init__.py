"""Where drones may fly, and how far it is."""

from gisplan.airspace.flights import Airspace
from gisplan.airspace.zones import nearby_zones

__all__ = ["Airspace", "nearby_zones"]
