"""Write outputs so that an earlier one is replaced only by a whole new one."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gisplan.errors import Error, ExternalError, InputError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath, *, stale: str | None = None) -> Iterator[Path]:
    """Give a path at which to make a file or folder; once whole, it takes the place of `path`.

    A folder that exists keeps its other files, except those whose whole name matches the regular
    expression `stale`. Missing parent folders are made, and a symbolic link is followed.
    """
    given = Path(path).expanduser()
    try:
        stream = given.exists() and not given.is_file() and not given.is_dir()
        place = given if stream else Path(os.path.realpath(given))
        # A rename cannot cross file systems, so the draft lies beside its place.
        with _scratch(Path(tempfile.gettempdir()) if stream else nearest_folder(place)) as scratch:
            draft = Path(scratch, "new", given.name if given.name not in ("", "..") else "folder")
            draft.parent.mkdir()
            yield draft
            if draft.is_dir():
                _put_folder(draft, place, stale, aside=scratch)
            elif stream:  # such as /dev/stdout, which must be written to and not replaced
                place.write_bytes(draft.read_bytes())
            else:
                _put_file(draft, place)
    except OSError as error:
        if isinstance(error, Error):
            raise
        raise cannot_write(given, error.strerror or error) from error


def cannot_write(path: StrPath, cause: object) -> ExternalError:
    """The error for a failed write."""
    return ExternalError(
        f"Cannot write {path}: {cause}. Check the free space and permissions there, and that no "
        "other program holds it open. An earlier version of it is unchanged."
    )


@contextmanager
def _scratch(parent: Path) -> Iterator[Path]:
    """On Windows, a file moved out of a `TemporaryDirectory` could be read by its owner alone."""
    folder = parent / f".gisplan-{secrets.token_hex(6)}.partial"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def nearest_folder(place: Path) -> Path:
    """The folder that exists in which `place`, or its missing parents, would be made."""
    if place.is_dir():
        return place
    parent = next(parent for parent in place.parents if parent.exists())
    if not parent.is_dir():
        raise InputError(f"{parent} is a file, so it cannot hold {place.name}. Choose a folder.")
    return parent


def _put_file(draft: Path, place: Path) -> None:
    if place.is_dir():
        raise InputError(f"{place} is a folder. Give the name of the file to write (-o).")
    _flush(draft)
    if place.exists():
        shutil.copymode(place, draft)
    place.parent.mkdir(parents=True, exist_ok=True)
    os.replace(draft, place)


def _put_folder(draft: Path, place: Path, stale: str | None, aside: Path) -> None:
    if place.exists() and not place.is_dir():
        raise InputError(f"{place} is a file. Give the name of a folder to write into (-o).")
    new = sorted(draft.iterdir())
    for file in filter(Path.is_file, draft.rglob("*")):
        _flush(file)
    if not place.exists():
        place.parent.mkdir(parents=True, exist_ok=True)
        os.replace(draft, place)
        return
    names = {file.name for file in new}
    old = [file for file in sorted(place.iterdir()) if file.name in names]
    if folder := next(filter(Path.is_dir, old), None):
        raise InputError(f"The folder {folder} is in the way. Move it, or write elsewhere (-o).")
    old += [
        file
        for file in sorted(place.iterdir())
        if stale and re.fullmatch(stale, file.name) and file.name not in names and file.is_file()
    ]
    # All old files leave before a new one comes, so not even a kill can mix two outputs.
    leaving = [(file, aside / f"old-{file.name}") for file in old]
    _move_all(leaving + [(file, place / file.name) for file in new])


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done = []
    try:
        for source, destination in moves:
            os.replace(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            os.replace(destination, source)
        raise


def _flush(file: Path) -> None:
    """Some file systems report a full disk only now."""
    with file.open("rb+") as handle:
        os.fsync(handle.fileno())
