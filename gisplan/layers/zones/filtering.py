"""--no-fly-where. A zone is left out only if the condition is surely false for it."""

import re
from dataclasses import replace

import numpy as np

from gisplan.errors import InputError, warn
from gisplan.layers import attributes, where
from gisplan.layers.layer import Layer, Request, listed, quoted
from gisplan.layers.zones.units import is_blank


def select(layers: list[tuple[Layer, Request]], condition: str) -> list[tuple[Layer, Request]]:
    """The layers, with the rows that pass or cannot be judged."""
    bare = re.sub(r"'[^']*'", "", condition)
    used = {
        name.lower()
        for layer, _ in layers
        for name in layer.table.columns
        if re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w|\s*\()", bare)
    } - {"row", "geometry"}
    kept, whole, unknown = [], [], 0
    for layer, request in layers:
        if lacking := used - set(map(str.lower, layer.table.columns)):
            whole.append(f"{request.title} lacks {quoted(sorted(lacking))}")
            kept.append((layer, request))
            continue
        unknown += int(_passes(layer, f"(\n{condition}\n) IS NULL", request).sum())
        if len(rows := np.flatnonzero(~_passes(layer, f"NOT (\n{condition}\n)", request))):
            kept.append((layer.take(rows), request))
    if not kept:
        raise InputError(
            f"No zone passes --no-fly-where {condition}. Check it, or leave out --no-fly."
        )
    if whole:
        warn(f"--no-fly-where left whole layers unfiltered: {listed(whole, 3)}.")
    if unknown:
        warn(f"--no-fly-where kept the zones ({unknown:,}) that have no value to judge them by.")
    return kept


def _passes(layer: Layer, condition: str, request: Request) -> np.ndarray:
    """A blank row 0 always passes, since `where` refuses a filter that leaves nothing."""
    columns = [
        [None, *(None if is_blank(cell) else cell for cell in attributes.cells(column))]
        for _, column in layer.table.items()
    ]
    table = attributes.build(layer.table.columns, columns, [0, *layer.table.index])
    padded = Layer(table, np.array([None, *layer.shapes], dtype=object))
    asked = replace(request, where=f"{where.unused_name('row', layer)} = 0 OR {condition}")
    try:
        return np.asarray(layer.table.index.isin(where.select(padded, asked).table.index))
    except InputError as error:
        # Advice to paste a longer filter would quote ours, not the user's.
        message = str(error).partition(", or leave the rows out")[0].rstrip(".")
        raise InputError(f"{message}.") from None
