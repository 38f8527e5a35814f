"""The whole flow: layer → targets → stops and matrices → problem → solution → mission."""

from asaln import Solution
from asaln.progress import Reporter
from gisplan.layers.reading import Source
from gisplan.mission.record import Record
from gisplan.planning.assembly import assemble
from gisplan.planning.options import Options
from gisplan.planning.scene import prepare
from gisplan.planning.search import search


def plan(targets: Source, options: Options, progress: Reporter) -> tuple[Record, Solution]:
    """The plan on the map, and as bare numbers. `gisplan.plan` and the command both call this."""
    scene = prepare(targets, options, progress)
    outcome = search(scene, options, progress)
    return assemble(scene, outcome), outcome.solution
