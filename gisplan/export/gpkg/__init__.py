"""plan.gpkg: the saved plan, which holds all that the map and the other exports need."""

from gisplan.export.gpkg.reader import read
from gisplan.export.gpkg.writer import write

__all__ = ["read", "write"]
