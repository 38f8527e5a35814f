"""Make room for the user's columns beside the plan's own."""

from itertools import count

import pandas as pd

from gisplan.errors import warn
from gisplan.layers.columns import row_names
from gisplan.mission import COLUMNS


def user_columns(attributes: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The user's columns, under names that clash in no case with the plan's or each other.

    A column `name` that holds just the targets' names is left out: the plan's own is the same.
    """
    columns = [
        (str(name), attributes.iloc[:, i])
        for i, name in enumerate(attributes.columns)
        if not (name == "name" and _is_text(attributes.iloc[:, i], names))
    ]
    taken = {*COLUMNS["targets"], "geometry"}
    wanted = {name.lower() for name, _ in columns}
    kept, renamed = {}, []
    for name, values in columns:
        new = name
        if name.lower() in taken:
            choices = (f"{name}_{n}" for n in count(1))
            new = next(choice for choice in choices if choice.lower() not in taken | wanted)
            if not (name.lower() == "name" and _gave(values, names)):  # else it is no surprise
                renamed.append(f"{name!r} is now {new!r}")
        taken.add(new.lower())
        kept[new] = values
    if renamed:
        warn(f"In the plan, columns whose names were taken are renamed: {', '.join(renamed)}.")
    return pd.DataFrame(kept, index=attributes.index)


def _gave(values: pd.Series, names: list[str]) -> bool:
    texts = row_names(values.to_frame("name"), "name")
    return all(text in ("", name) for text, name in zip(texts, names, strict=True))


def _is_text(values: pd.Series, names: list[str]) -> bool:
    return all(isinstance(a, str) and a == b for a, b in zip(values, names, strict=True))
