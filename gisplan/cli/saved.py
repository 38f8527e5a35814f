"""`gisplan map` and `gisplan export`, which work from a saved plan alone."""

from pathlib import Path
from typing import Any

import click

import gisplan
from gisplan.cli.console import say
from gisplan.cli.options import INPUT, OUTPUT
from gisplan.cli.outputs import check_outputs, open_map, open_option, protect_inputs, tiles_option
from gisplan.export import FORMATS
from gisplan.export.flights.choices import AIRCRAFT, AUTOPILOTS, CAPTURES


@click.command("map")
@click.argument("plan", type=INPUT)
@click.option("-o", "--output", type=OUTPUT, required=True, metavar="FILE", help="The page.")
@open_option
@tiles_option
def draw(plan: str, output: Path, show: bool, tiles: str | None) -> None:
    """Draw the map of a saved plan.gpkg again."""
    from gisplan import webmap

    check_outputs(output)
    webmap.write(gisplan.load(plan), output, tiles=tiles)
    say(f"Wrote {output}")
    if show:
        open_map(output)


@click.command()
@click.argument("plan", type=INPUT)
@click.option("--format", type=click.Choice(list(FORMATS)), required=True)
@click.option("-o", "--output", type=OUTPUT, required=True, help="A file, or a folder.")
@click.option("--start", metavar="HH:MM", help="When the trucks leave, for csv and sheet.")
@click.option("--split", is_flag=True, default=None,
              help="For csv: a folder, with a file for each truck and day.")  # fmt: skip
@click.option("--altitude-m", type=float, metavar="M",
              help="The height, for flight files and sheet.  [default: as planned]")  # fmt: skip
@click.option("--capture", type=click.Choice(CAPTURES),
              help="What flight files record at each target.  [default: photo]")  # fmt: skip
@click.option("--autopilot", type=click.Choice(list(AUTOPILOTS)),
              help="[default: px4 for qgc, ardupilot for wpl]")  # fmt: skip
@click.option("--aircraft", type=click.Choice(list(AIRCRAFT)),
              help="For dji; fly is DJI Fly, and unofficial.  [default: m3e]")  # fmt: skip
def export(plan: str, output: Path, **options: Any) -> None:
    """Export a saved plan.gpkg for a GIS, the driver or the pilots."""
    protect_inputs(output)
    gisplan.load(plan).export(path=output, **options)
    say(f"Wrote {output}")
