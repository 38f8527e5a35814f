"""`gisplan solve`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import asaln
from asaln.settings import updated
from asaln.unserved import listing
from gisplan.cli.console import progress_display, say, tell
from gisplan.cli.group import Command
from gisplan.cli.options import INPUT, OUTPUT, options_from, settings_changes, settings_flags
from gisplan.cli.outputs import check_outputs
from gisplan.cli.plan import search_flags
from gisplan.cli.summary import row, summary
from gisplan.errors import INTERRUPTED, finish, warn
from gisplan.planning.options import SEARCH, Options
from gisplan.planning.remarks import NO_SITES_ON_PAPER, warn_of_idle_settings
from gisplan.storage.files import replacing
from gisplan.storage.instance import read_instance


@click.command(cls=Command)
@click.argument("instance", type=INPUT)
@click.option("-o", "--output", type=OUTPUT, metavar="FILE", help="Write the plan JSON here.")
@click.option("--json", "as_json", is_flag=True, help="Print the plan JSON even with -o.")
@settings_flags
@search_flags
def solve(instance: str, output: Path | None, as_json: bool, **values: Any) -> None:
    """Solve an instance JSON: points and distances, with no map.

    Prints the plan JSON, or with -o writes it and prints a summary.
    """
    options, changes = options_from(Options, values), settings_changes(values)
    if output:
        check_outputs(output)
    problem = read_instance(instance)
    if changes:
        problem = replace(problem, settings=updated(problem.settings, changes))
    warn_of_idle_settings(problem.settings)
    if problem.sites and problem.settings.rules == "paper":
        warn(NO_SITES_ON_PAPER)
    with progress_display() as progress:
        solution = asaln.solve(problem, progress=progress, **options.under(SEARCH))
    text = json.dumps(solution.to_dict())
    if output:
        finish(lambda: _write(output, text))
    if solution.search.interrupted:
        tell(INTERRUPTED)
    if solution.unserved:
        warn(f"The plan leaves out {len(solution.unserved):,}.\n{listing(solution.unserved)}")
    say("\n".join([*summary(solution), row("Plan", output)]) if output and not as_json else text)


def _write(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text + "\n", encoding="utf-8")
