"""Keep downloads in the user's cache folder."""

import gzip
import hashlib
import json
import time
import zlib
from collections.abc import Callable
from typing import Any

import platformdirs

from gisplan.errors import Error, ExternalError, warn
from gisplan.files import replacing

_FRESH_DAYS = 30


def cached(key: object, download: Callable[[], Any]) -> Any:
    """The JSON value kept under `key`, or else a new download, which is kept unless it is empty."""
    digest = hashlib.sha256(repr(key).encode()).hexdigest()[:32]
    path = platformdirs.user_cache_path("gisplan") / "downloads" / f"{digest}.json.gz"
    try:
        kept = json.loads(gzip.decompress(path.read_bytes()))
        age_days = (time.time() - path.stat().st_mtime) / 86_400
    except (OSError, EOFError, ValueError, zlib.error):
        kept, age_days = None, 0
    if kept and age_days <= _FRESH_DAYS:
        return kept
    try:
        value = download()
    except ExternalError:
        if not kept:
            raise
        warn(f"The download failed, so a copy from {age_days:.0f} days ago is used.")
        return kept
    if value:
        try:
            with replacing(path) as draft:
                draft.write_bytes(gzip.compress(json.dumps(value).encode(), compresslevel=1))
        except Error:
            warn(f"Cannot keep the download in {path.parent}, so the next run repeats it.")
    return value
