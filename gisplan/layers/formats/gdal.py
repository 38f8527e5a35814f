"""Layers read by GDAL, with every value in its own type."""

import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gisplan.layers import attributes
from gisplan.layers.companions import sidecars
from gisplan.layers.crs import declared
from gisplan.layers.layer import Layer, Request

_KINDS = {"zones": "Polygon", "lines": "LineString", "base": "Point", "targets": "", "sites": ""}


def read(path: Path, request: Request, scratch: Path) -> Layer:
    """A GeoPackage, or any other file of named layers."""
    if "!" in str(path) or path.suffix.lower() == ".gml":
        path = copy(path, scratch)  # pyogrio takes "!" for an archive; GML gets an index beside it
    with session(request):
        kinds = dict(pyogrio.list_layers(path).tolist())
        likely = [name for name, kind in kinds.items() if kind and _KINDS[request.role] in kind]
        if len(likely) > 1:
            likely = [name for name in likely if count(path, name)]
        return read_one(path, request.choose(list(kinds), likely), request)


def copy(path: Path, scratch: Path) -> Path:
    """A private copy of a layer's files, under plain lower-case names."""
    for suffix, part in sidecars(path).items():
        (shutil.copytree if part.is_dir() else shutil.copyfile)(part, scratch / f"layer{suffix}")
    return scratch / f"layer{path.suffix.lower()}"


@contextmanager
def session(request: Request, **config: str) -> Iterator[None]:
    """Set GDAL's options for a while, and turn its failures into one message."""
    before = {name: pyogrio.get_gdal_config_option(name) for name in config}
    pyogrio.set_gdal_config_options(config)
    try:
        with warnings.catch_warnings():
            for category in (RuntimeWarning, UserWarning):  # such as M values being dropped
                warnings.filterwarnings("ignore", category=category, module="pyogrio")
            yield
    except (DataSourceError, DataLayerError, UnicodeError) as error:
        unknown = "not recognized as" in str(error)
        raise request.damaged("it is not in the format of its name" if unknown else error) from None
    finally:
        pyogrio.set_gdal_config_options(before)


def count(path: Path, name: str) -> int:
    """The number of rows in a layer."""
    return int(pyogrio.read_info(path, layer=name, force_feature_count=True)["features"])


def read_one(path: Path, name: str | None, request: Request, **options: str) -> Layer:
    """One layer, its rows counted from 1. Call it in a `session`."""
    info = pyogrio.read_info(path, layer=name, **options)
    request.check_count(info["features"])
    options_all = {"layer": name, "return_fids": True, **options}
    meta, fids, wkb, arrays = pyogrio.raw.read(path, datetime_as_string=True, **options_all)
    if len(fids) < info["features"] and info["driver"] == "GPKG":
        raise request.damaged(f"{len(fids):,} of its {info['features']:,} rows could be read")
    names, values = list(meta["fields"]), []
    for field, dtype, array in zip(names, meta["dtypes"], arrays, strict=True):
        as_floats = dtype == "int64" and array.dtype.kind == "f"
        if as_floats and (abs(array) >= attributes.EXACT_FLOAT).any():
            exact = _exact_integers(path, field, options_all)
            values.append([exact.get(fid) for fid in fids])
        else:
            values.append([_value(cell, dtype) for cell in array.tolist()])
    if (key := info["fid_column"]) and key not in names:
        names, values = [key, *names], [fids.tolist(), *values]
    table = attributes.build(names, values, range(1, len(fids) + 1))
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb([] if wkb is None else wkb, on_invalid="fix")
    return Layer(table, shapes, declared(meta["crs"]))


def _exact_integers(path: Path, field: str, options: dict[str, Any]) -> dict[int, int]:
    """pyogrio turns integers into floats if any is null, so read them again without the nulls."""
    where = '"' + field.replace('"', '""') + '" IS NOT NULL'
    _, fids, _, (array,) = pyogrio.raw.read(path, columns=[field], where=where, **options)
    return dict(zip(fids.tolist(), array.tolist(), strict=True))


def _value(cell: Any, dtype: str) -> Any:
    if isinstance(cell, np.ndarray):
        return cell.tolist()
    if cell is None or cell != cell:
        return None
    if dtype.startswith("datetime") and isinstance(cell, str):
        with suppress(ValueError):
            return (date if dtype.endswith("[D]") else datetime).fromisoformat(cell)
    return bool(cell) if dtype == "bool" else int(cell) if dtype.startswith("int") else cell
