"""plan.gpkg: the saved plan, which holds all that the map and the other exports need."""

from gisplan.storage.gpkg.reader import read
from gisplan.storage.gpkg.writer import write

__all__ = ["read", "write"]
