"""`gisplan qgis-plugin`: the plugin's source and a description of the commands, zipped."""

import json
import os
import shutil
import sys
import sysconfig
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import click

from gisplan import __version__
from gisplan.cli import dialogs, plan, roads, saved
from gisplan.cli.console import say
from gisplan.cli.options import OUTPUT
from gisplan.cli.outputs import check_outputs
from gisplan.errors import InputError
from gisplan.storage.files import replacing

_SOURCE = Path(__file__).parents[1] / "qgis"
_METADATA = f"""\
[general]
name=gisplan
version={__version__}
description=Plan truck-and-drone rounds over a layer of targets, on real roads
about=Adds gisplan to the Processing Toolbox. It runs the gisplan installed outside QGIS.
author=The gisplan authors
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
hasProcessingProvider=yes
category=Analysis
icon=icon.svg
"""


@click.command("qgis-plugin")
@click.option("-o", "--output", type=OUTPUT, metavar="FILE", required=True, help="A .zip file.")
def qgis_plugin(output: Path) -> None:
    """Write the plugin that puts gisplan in QGIS's Processing Toolbox."""
    if output.suffix.lower() != ".zip":
        raise InputError(f"QGIS installs a plugin from a zip. End -o {output} with .zip.")
    check_outputs(output)
    commands = (plan.plan, roads.intersections, saved.export)
    description = {
        "program": _program(),
        "commands": {command.name: dialogs.fields(command) for command in commands},
        "export_names": dialogs.export_names(),
    }
    with (
        replacing(output) as draft,
        ZipFile(draft, "w", ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        for file in sorted([*_SOURCE.glob("*.py"), *_SOURCE.glob("*.svg")]):
            archive.write(file, f"gisplan/{file.name}")
        archive.writestr("gisplan/metadata.txt", _METADATA)
        archive.writestr("gisplan/commands.json", json.dumps(description, indent=1))
    say(f"Wrote {output}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


def _program() -> str | None:
    """Where this gisplan is. QGIS, started from a menu, seldom has it on its PATH."""
    beside = os.path.dirname(os.path.abspath(sys.argv[0]))
    return shutil.which("gisplan", path=os.pathsep.join([sysconfig.get_path("scripts"), beside]))
