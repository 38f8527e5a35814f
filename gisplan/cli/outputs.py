"""Check a command's outputs before its slow work, and open its map afterwards."""

import os
import webbrowser
from contextlib import suppress
from itertools import product
from pathlib import Path

import click

from gisplan.cli.options import INPUT
from gisplan.errors import InputError, warn
from gisplan.layers.companions import source_files
from gisplan.storage.files import cannot_write, nearest_folder

open_option = click.option("--open", "show", is_flag=True, help="Open the map in the browser.")
tiles_option = click.option(
    "--tiles", metavar="URL", help="Map tiles: https://host/{z}/{x}/{y}.png, or a provider's name."
)


def protect_inputs(*outputs: Path) -> None:
    """Refuse outputs that would replace a file that any parameter of the command reads."""
    context = click.get_current_context()
    given = [
        context.params[str(each.name)] for each in context.command.params if each.type is INPUT
    ]
    paths = [path for each in given for path in (each if isinstance(each, tuple) else [each])]
    sources = [file for path in paths if path for file in source_files(path)]
    for output, source in product(outputs, sources):
        with suppress(OSError):  # nothing there to overwrite
            if os.path.samefile(os.path.realpath(output.expanduser()), source):
                raise InputError(
                    f"The output {output} would overwrite the input {source}. "
                    "Choose another output path (-o)."
                )


def check_outputs(*files: Path) -> None:
    """Refuse files that would overwrite an input or that plainly cannot be written."""
    protect_inputs(*files)
    for output in map(Path.expanduser, files):
        if output.is_dir():
            raise InputError(f"{output} is a folder, where a file is to go. Choose another -o.")
        folder = nearest_folder(output.absolute())
        stream = output.exists() and not output.is_file()
        if not stream and not os.access(folder, os.W_OK | os.X_OK):
            raise cannot_write(output, f"{folder} is not writable")


def open_map(page: Path) -> None:
    """Show `page` in the user's browser, if there is one."""
    if not webbrowser.open(page.expanduser().resolve().as_uri()):
        warn(f"No browser could be started. Open {page} yourself.")
