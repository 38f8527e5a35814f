"""The files that make up a layer."""

import os
from pathlib import Path

SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SETS = (SHAPEFILE, (".tab", ".dat", ".map", ".id"), (".mif", ".mid"), (".gml", ".xsd"))
_INDEXES = (".sbn", ".sbx", ".qix", ".qpj", ".fix", ".ain", ".aih", ".atx", ".ind")


def is_companion(path: Path) -> bool:
    """Whether a file is an index, or is read with another that lies beside it."""
    suffix = path.suffix.lower()
    main = next((group[0] for group in _SETS if suffix in group[1:]), None)
    return suffix in _INDEXES or (main is not None and main in sidecars(path))


def sidecars(path: Path) -> dict[str, Path]:
    """A file and those that belong with it, by lower-case extension."""
    suffix = path.suffix.lower()
    wanted = next((group for group in _SETS if suffix in group), ())
    siblings = path.parent.iterdir() if wanted and path.parent.is_dir() else ()
    alike = [other for other in siblings if other.stem.lower() == path.stem.lower()]
    alike.sort(key=lambda other: other.stem == path.stem)  # the exact name wins
    return {p.suffix.lower(): p for p in alike if p.suffix.lower() in wanted} | {suffix: path}


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that reading `path` may use, so that no output replaces one."""
    path = Path(os.path.expanduser(path))
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    return sorted(sidecars(path).values())
