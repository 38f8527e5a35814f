"""`gisplan map` and `gisplan export`, which work from a saved plan alone."""

from pathlib import Path
from typing import Any

import click

import gisplan
from gisplan import export as formats
from gisplan.cli.console import say
from gisplan.cli.options import PATH
from gisplan.cli.outputs import check_outputs, open_map, open_option, tiles_option
from gisplan.files import refuse_overwrite


@click.command("map")
@click.argument("plan", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, metavar="FILE", help="The page to write.")
@open_option
@tiles_option
def draw(plan: Path, output: Path, show: bool, tiles: str | None) -> None:
    """Draw the map of a saved plan.gpkg again."""
    from gisplan import webmap

    check_outputs([output], [plan])
    webmap.write(gisplan.load(plan), output, tiles=tiles)
    say(f"Wrote {output}")
    if show:
        open_map(output)


@click.command()
@click.argument("plan", type=PATH)
@click.option("--format", "name", type=click.Choice(list(formats.FORMATS)), required=True)
@click.option(
    "-o", "--output", type=PATH, required=True, help="The file to write; a folder for qgc and wpl."
)
@click.option("--start", metavar="HH:MM", help="When the trucks leave, for clock times in csv.")
@click.option(
    "--altitude-m", type=float, metavar="M", default=formats.DEFAULT_ALTITUDE_M, show_default=True,
    help="Flying height above take-off, for qgc and wpl.",
)  # fmt: skip
def export(plan: Path, name: str, output: Path, **options: Any) -> None:
    """Export a saved plan.gpkg for a GIS, the driver or the pilots."""
    refuse_overwrite([output], [plan])
    formats.export(gisplan.load(plan), name, output, **options)
    say(f"Wrote {output}")
