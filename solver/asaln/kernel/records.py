"""Turn annotated classes into numpy records, so one declaration serves numba and mypy."""

from typing import Annotated, Any, get_args, get_origin

import numpy as np

Index = Annotated[int, np.int32]
Short = Annotated[int, np.int16]
Coarse = Annotated[float, np.float32]
Flag = Annotated[bool, np.uint8]  # numba has no nested arrays of bool


def layout(kind: Any) -> Any:
    """The dtype of a class, a number or `Annotated[list[item], length]`."""
    if get_origin(kind) is Annotated:
        inner, detail = get_args(kind)
        if get_origin(inner) is not list:
            return np.dtype(detail)
        item = layout(get_args(inner)[0])
        return np.dtype((item.base, (detail, *item.shape)))
    if kind in (bool, int, float):
        return np.dtype(kind)
    fields = [(name, layout(each)) for name, each in kind.__annotations__.items()]
    return np.dtype(fields, align=True)
