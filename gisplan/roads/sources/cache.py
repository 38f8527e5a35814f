"""A folder for osmnx's cache of each download. osmnx itself would use a reply for ever."""

import hashlib
import json
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import platformdirs

from gisplan.errors import ExternalError, warn

_FRESH_DAYS = 30
_WHOLE = "whole"  # the file that marks a finished download
_Result = TypeVar("_Result")


def with_cache(key: object, download: Callable[[Path, bool], _Result]) -> _Result:
    """Call `download` with the folder for `key`, and whether that holds all its replies."""
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    folder = platformdirs.user_cache_path("gisplan") / "downloads" / digest
    old = folder.with_suffix(".old")
    try:
        if folder.exists() and _age_days(folder) > _FRESH_DAYS:
            shutil.rmtree(old, ignore_errors=True)
            folder.rename(old)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        warn(f"Cannot keep the download in {folder.parent}, so the next run repeats it.")
        with tempfile.TemporaryDirectory() as scratch:
            return download(Path(scratch), False)
    try:
        result = _through(folder, download)
    except ExternalError:
        if not (old / _WHOLE).exists():
            raise
        warn(f"The download failed, so a copy from {_age_days(old):.0f} days ago is used.")
        return _through(old, download)
    shutil.rmtree(old, ignore_errors=True)
    return result


def _through(folder: Path, download: Callable[[Path, bool], _Result]) -> _Result:
    whole = (folder / _WHOLE).exists()
    try:
        result = download(folder, whole)
    except (json.JSONDecodeError, UnicodeDecodeError):  # a reply was saved only in part
        shutil.rmtree(folder)
        result = download(folder, whole := False)
    if not whole:
        (folder / _WHOLE).touch()
    return result


def _age_days(folder: Path) -> float:
    return (time.time() - folder.stat().st_mtime) / 86_400
