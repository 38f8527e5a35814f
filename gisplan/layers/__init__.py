"""From the user's files to clean targets, zones and a base."""

from gisplan.layers.base import read_base
from gisplan.layers.formats.paths import source_files
from gisplan.layers.sources import read_layer
from gisplan.layers.targets import Targets, read_targets
from gisplan.layers.zones import read_zones

__all__ = ["Targets", "read_base", "read_layer", "read_targets", "read_zones", "source_files"]
