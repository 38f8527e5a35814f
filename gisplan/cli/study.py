"""`gisplan sweep`, `gisplan compare` and `gisplan experiments`."""

from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from asaln import Settings
from asaln.algorithms import ALGORITHMS
from asaln.progress import Reporter
from gisplan.cli.console import progress_display, say, tell
from gisplan.cli.group import Command
from gisplan.cli.options import (
    PATH,
    search_options,
    settings_changes,
    settings_options,
    site_arguments,
    site_options,
)
from gisplan.cli.outputs import check_outputs
from gisplan.errors import InputError
from gisplan.study.grid import MAX_RUNS, parse_grid
from gisplan.study.runs import JOURNAL, RESULTS, TABLES, Search
from gisplan.study.squares import SCALES

if TYPE_CHECKING:
    from gisplan.study.cases import Case
    from gisplan.study.conduct import Study

_Command = Callable[..., None]
_COUNT = click.IntRange(1, MAX_RUNS)
_MOST_SQUARES = 1000


def _names(choices: Iterable[str]) -> Callable[..., list[str]]:
    """A callback for a flag that takes a comma-separated list, and may be given again."""
    choice = click.Choice(list(choices))

    def split(context: click.Context, flag: click.Parameter, given: Sequence[str]) -> list[str]:
        words = (word.strip() for text in given for word in text.split(","))
        return list(dict.fromkeys(choice.convert(word, flag, context) for word in words))

    return split


def _study_options(
    folder: str, *, instances: int, without: Sequence[str] = ()
) -> Callable[[_Command], _Command]:
    search = deepcopy(search_options)
    search.flags = {name: flag for name, flag in search.flags.items() if name not in without}
    search.add("seed", "N", "The first seed.  [default: 0]", type=int, default=0)
    search.add("workers", "N", "Runs at a time, a core each.  [default: all cores]", type=_COUNT)
    search.add("scheduler", "ADDRESS", "Run on this Dask scheduler's workers instead.")
    meaning = "Search steps in each run.  [default: to suit the problem]"
    search.add("iterations", "N", meaning, type=click.IntRange(min=0))
    own = [
        click.option("--instances", type=click.IntRange(1, _MOST_SQUARES), default=instances,
                     metavar="N", show_default=True, help="Generated squares of each scale."),
        click.option("--seeds", type=_COUNT, default=3, metavar="N", show_default=True,
                     help="Runs of each combination."),
        click.option("-o", "--output", type=PATH, default=folder, metavar="DIR", show_default=True,
                     help="The folder for the results. A study begun there is resumed."),
    ]  # fmt: skip

    def decorate(command: _Command) -> _Command:
        command = site_options(settings_options(search(command)))
        for option in reversed(own):
            command = option(command)
        return command

    return decorate


_inputs = click.argument("inputs", type=PATH, nargs=-1, metavar="[INPUT]...")
_squares = click.option(
    "--squares", metavar="SCALE,...", multiple=True, callback=_names(SCALES),
    help=f"Generate the paper's squares: {', '.join(SCALES)}.",
)  # fmt: skip


@click.command(cls=Command)
@_inputs
@click.option(
    "--vary", metavar="SETTING=VALUES", multiple=True, required=True,
    help="Values as 0,3,6 or FIRST:LAST:STEP. Give it again for every combination.",
)  # fmt: skip
@_squares
@_study_options("gisplan-sweep", instances=1)
def sweep(vary: Sequence[str], algorithm: str | None, **options: Any) -> None:
    """Find what another drone, or any other setting, would save.

    INPUT is a layer of targets or an instance JSON.

    \b
    gisplan sweep signals.shp --vary drones=0,3,6 --vary range_km=10:22:2
    """
    grid = parse_grid(vary)
    from gisplan.study.sweep import check_grid, sweep

    check_grid(grid, options["seeds"], osm_speeds=options["truck_speed"] == "osm")
    _run(lambda cases, *effort: sweep(cases, grid, algorithm or "asaln", *effort), options)


@click.command(cls=Command)
@_inputs
@click.option(
    "--algorithm", "algorithms", metavar="NAME,...", multiple=True, callback=_names(ALGORITHMS),
    help=f"Any of {', '.join(ALGORITHMS)}.  [default: all]",
)  # fmt: skip
@_squares
@_study_options("gisplan-compare", instances=1, without=["algorithm"])
def compare(algorithms: Sequence[str], **options: Any) -> None:
    """Compare the algorithms' costs, times and convergence.

    INPUT is a layer of targets or an instance JSON.

    \b
    gisplan compare --squares small,large --algorithm asaln,paper --time-limit 1
    """
    from gisplan.study.compare import compare

    _run(lambda cases, *effort: compare(cases, algorithms or list(ALGORITHMS), *effort), options)


@click.command(cls=Command)
@click.argument("targets", type=PATH)
@_study_options("gisplan-experiments", instances=5, without=["algorithm", "allow_unserved"])
def experiments(targets: Path, **options: Any) -> None:
    """Repeat the paper's Tables 4 and 5 and Figures 10 to 13.

    Table 4 is on generated squares. The rest is on TARGETS, a layer of intersections or an
    instance JSON; if it has more than 100 targets, 100 are drawn from it.

    \b
    gisplan experiments signals.shp --roads city.osm.pbf
    """
    from gisplan.study.experiments import experiments

    options |= {"inputs": [targets], "squares": list(SCALES)}
    _run(lambda cases, *effort: experiments(cases[1:], cases[0], *effort), options)


def _run(design: "Callable[[list[Case], range, Search], Study]", options: dict[str, Any]) -> None:
    from gisplan.study.conduct import conduct

    folder = options["output"].expanduser()
    given = [*options["inputs"], *(options[name] for name in ("base", "roads", "no_fly", "config"))]
    check_outputs([folder / name for name in (JOURNAL, RESULTS, TABLES)], filter(None, given))
    seeds = range(options["seed"], options["seed"] + options["seeds"])
    search = Search(
        iterations=options["iterations"],
        time_limit=options["time_limit"],
        allow_unserved=bool(options.get("allow_unserved")),
    )
    try:
        with progress_display() as progress:
            study = design(_cases(options, progress), seeds, search)
            where = {name: options[name] for name in ("workers", "scheduler")}
            tables = conduct(study, folder, progress=progress, **where)
    except KeyboardInterrupt:
        tell(f"Finished runs are kept in {folder}. The same command resumes the study.")
        raise
    say(f"{tables}\n\n{RESULTS} and the plots are in {folder}")


def _cases(options: dict[str, Any], progress: Reporter) -> "list[Case]":
    """Those from files, then the squares."""
    from gisplan.study.cases import read_cases, square_case

    if not options["inputs"] and not options["squares"]:
        raise InputError("Give a layer of targets, an instance JSON, or --squares small.")
    changes = settings_changes(options)
    squares = [
        square_case(scale, number, Settings(**changes))
        for scale in options["squares"]
        for number in range(1, options["instances"] + 1)
    ]
    taken = [case.name for case in squares]
    return (
        read_cases(options["inputs"], changes, site_arguments(options), progress, taken) + squares
    )
