"""Find the layer in a folder, a zip or a gzip file."""

import errno
import gzip
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import mkdtemp

from gisplan.layers.codepage import guess
from gisplan.layers.layer import Request, match

MAX_UNPACKED_BYTES = 2 * 1024**3

# A table counts only where there is no GIS file, and a .txt only where there is nothing else.
_RANKS = (
    (".shp", ".gpkg", ".geojson", ".kml", ".kmz", ".gpx", ".gdb", ".fgb", ".gml", ".tab", ".mif"),
    (".csv", ".tsv", ".xlsx", ".json"),
    (".txt", ".zip"),
)
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, UnicodeError)


def unpack(path: Path, request: Request, scratch: Path) -> tuple[Path, Request]:
    """The layer's own file, and the request less a --layer that was used to find it."""
    try:
        for _ in range(4):  # a zip may hold a KMZ
            if path.is_dir() and path.suffix.lower() != ".gdb":
                files = (file.relative_to(path).as_posix() for file in path.rglob("*"))
                member, request = _choose(files, request)
                path = path / member
            elif _starts(path, b"\x1f\x8b"):
                path = _gunzip(path, request, Path(mkdtemp(dir=scratch)))
            elif _starts(path, b"PK") and _is_archive(path):
                path, request = _unzip(path, request, Path(mkdtemp(dir=scratch)))
    except _DAMAGE as error:
        raise request.damaged(error) from None
    except OSError as error:
        if error.errno == errno.EINVAL:  # a bad offset in a zip
            raise request.damaged(error.strerror) from None
        raise
    except (RuntimeError, NotImplementedError):
        raise request.error("it has a password or a rare compression. Unpack it first.") from None
    return path, request


def _starts(path: Path, magic: bytes) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(magic)) == magic


def _is_archive(path: Path) -> bool:
    """Spreadsheets are zips too, and a CSV may start with a column called PK."""
    if not (_starts(path, b"PK\3\4") or _starts(path, b"PK\5\6")):
        return False
    with zipfile.ZipFile(path) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())


def _gunzip(path: Path, request: Request, folder: Path) -> Path:
    with gzip.open(path) as packed, (folder / path.stem).open("wb") as plain:
        while chunk := packed.read(1 << 20):
            plain.write(chunk)
            _check_bytes(plain.tell(), request)
    return folder / path.stem


def _unzip(path: Path, request: Request, folder: Path) -> tuple[Path, Request]:
    with zipfile.ZipFile(path) as archive:
        members = {_name(info): info for info in archive.infolist() if not info.is_dir()}
        chosen, request = _choose(members, request)
        stem, suffix = chosen.lower().rsplit(".", 1)
        parts = {
            name: info for name, info in members.items() if name.lower().startswith(f"{stem}.")
        }
        _check_bytes(sum(info.file_size for info in parts.values()), request)
        target = folder / PurePosixPath(chosen).name
        inside = target if suffix == "gdb" else folder
        inside.mkdir(exist_ok=True)
        for name, info in parts.items():  # flat, so that no name leads out of the folder
            with (
                archive.open(info) as packed,
                (inside / PurePosixPath(name).name).open("wb") as plain,
            ):
                shutil.copyfileobj(packed, plain)
    return target, request


def _name(info: zipfile.ZipInfo) -> str:
    """Many programs write names in UTF-8 or a local code page without saying so."""
    name = info.filename
    if not (info.flag_bits & 0x800 or name.isascii()):
        data = name.encode("cp437", "replace")
        name = data.decode("utf-8", "replace")
        name = data.decode(guess(data), "replace") if "\ufffd" in name else name
    return name.replace("\\", "/")


def _choose(files: Iterable[str], request: Request) -> tuple[str, Request]:
    names = {re.sub(r"(?i)(?<=\.gdb)/.*", "", name) for name in files}
    shown = sorted(name for name in names if not re.search(r"(^|/)(\.[^./]|__MACOSX|~\$)", name))
    ranked = [[name for name in shown if name.lower().endswith(rank)] for rank in _RANKS]
    layers = [name for rank in ranked for name in rank]
    if request.layer is not None:
        named = [name for name in layers if match(request.layer, _spellings(name))]
        if named:
            request = replace(request, layer=None)
            return request.choose(named, [n for n in named if n in ranked[0]]), request
    best = next((rank for rank in ranked if rank), [])
    best = [name for name in best if name.endswith("stops.txt")] or best  # a GTFS feed
    if len(best) == 1:
        return best[0], request  # --layer may name a layer inside it
    return request.choose(layers, best), request


def _spellings(name: str) -> set[str]:
    return {name, PurePosixPath(name).name, PurePosixPath(name).stem, name.rsplit(".", 1)[0]}


def _check_bytes(size: int, request: Request) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise request.error("it unpacks to more than 2 GB. Save only the part that you need.")
