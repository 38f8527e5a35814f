"""Check a command's outputs before its slow work, and open its map afterwards."""

import os
import webbrowser
from collections.abc import Iterable
from pathlib import Path

import click

from gisplan.errors import InputError, warn
from gisplan.files import cannot_write, refuse_overwrite

open_option = click.option("--open", "show", is_flag=True, help="Open the map in the browser.")
tiles_option = click.option(
    "--tiles",
    metavar="URL",
    help="Map tiles to offer: https://host/{z}/{x}/{y}.png, or a provider's name.",
)


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse files that would overwrite an input or that plainly cannot be written."""
    outputs = [output.expanduser() for output in outputs]
    refuse_overwrite(outputs, inputs)
    for output in outputs:
        if output.is_dir():
            raise InputError(f"{output} is a folder, where a file is to go. Choose another -o.")
        folder = next(parent for parent in output.absolute().parents if parent.exists())
        if not folder.is_dir():
            raise InputError(f"{folder} is a file, where a folder is needed. Choose another -o.")
        stream = output.exists() and not output.is_file()
        if not stream and not os.access(folder, os.W_OK | os.X_OK):
            raise cannot_write(output, f"{folder} is not writable")


def open_map(page: Path) -> None:
    """Show `page` in the user's browser, if there is one."""
    if not webbrowser.open(page.expanduser().resolve().as_uri()):
        warn(f"No browser could be started. Open {page} yourself.")
