"""`gisplan plan` and `gisplan demo`."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from asaln import Settings
from asaln.progress import Progress
from gisplan.cli.console import progress_display, say, tell
from gisplan.cli.group import Command
from gisplan.cli.options import (
    PATH,
    search_arguments,
    search_options,
    settings_changes,
    settings_options,
    site_arguments,
    site_options,
)
from gisplan.cli.outputs import check_outputs, open_map, open_option, tiles_option
from gisplan.cli.summary import row, summary
from gisplan.config import read_config
from gisplan.errors import InputError


def _output_options(folder: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    output = click.option(
        "-o", "--output", type=PATH, default=folder, show_default=True, metavar="DIR",
        help="The folder for plan.gpkg and map.html.",
    )  # fmt: skip
    as_json = click.option("--json", is_flag=True, help="Print the plan JSON, not the summary.")
    return lambda command: output(as_json(open_option(tiles_option(command))))


@click.command(cls=Command)
@click.argument("targets", type=PATH)
@_output_options("gisplan-out")
@site_options
@settings_options
@search_options
def plan(targets: Path, **options: Any) -> None:
    """Plan a round over a layer of targets.

    TARGETS is a shapefile, GeoJSON, GeoPackage, KML, GPX, CSV or xlsx file.

    \b
    gisplan plan signals.shp --base -77.03,38.90 --roads city.osm.pbf --drones 4
    """
    _run(targets, Settings(**settings_changes(options)), options)


@click.command(cls=Command)
@_output_options("gisplan-demo")
@settings_options
@search_options
def demo(**options: Any) -> None:
    """Plan a round in central Helsinki, with no network."""
    data = demo_folder()
    settings = Settings(**read_config(data / "settings.toml") | settings_changes(options))
    _run(
        data / "intersections.geojson",
        settings,
        options | {"roads": data / "helsinki.osm.pbf"},
    )


def demo_folder() -> Path:
    """The demo's files: beside the package in a checkout, inside it in a wheel."""
    package = Path(__file__).parents[1]
    return package / "data" if (package / "data").is_dir() else package.parent / "data"


def _outputs(folder: Path) -> tuple[Path, Path]:
    if folder.suffix.lower() in (".gpkg", ".html") and not folder.is_dir():
        raise InputError(
            f"-o names the folder that gets plan.gpkg and map.html, and {folder} looks like a "
            f"file. Try -o {folder.with_suffix('')}."
        )
    return folder / "plan.gpkg", folder / "map.html"


def _run(targets: Path, settings: Settings, options: dict[str, Any]) -> None:
    saved, page = _outputs(options["output"])
    with progress_display() as progress:
        progress(Progress("Reading the targets"))  # the imports alone take a second or two
        from gisplan import webmap
        from gisplan.assembly import assemble
        from gisplan.layers import source_files
        from gisplan.search import search
        from gisplan.site import prepare
        from gisplan.webmap.tiles import tile_layer

        tile_layer(options["tiles"])  # a bad one is refused now, not after the search
        given = [targets, *(options.get(name) for name in ("base", "roads", "no_fly", "config"))]
        check_outputs(
            [saved, page], [file for path in given if path for file in source_files(path)]
        )
        site = prepare(targets, settings=settings, progress=progress, **site_arguments(options))
        outcome = search(site, progress, **search_arguments(options))
        progress(Progress("Writing the plan and the map"))
        mission = assemble(site, outcome)
        mission.save(saved)
        webmap.write(mission, page, tiles=options["tiles"])
    if options["json"]:
        say(json.dumps(outcome.solution.to_dict()))
        for note in mission.notes:
            tell(note)
    else:
        lines = [*summary(outcome.solution, mission.totals), row("Plan", saved), row("Map", page)]
        say("\n".join([*lines, *mission.notes]))
    if options["show"]:
        open_map(page)
