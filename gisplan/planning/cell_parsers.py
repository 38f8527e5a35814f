"""What a cell of a per-target column means. A `ValueError` says what the column must hold."""

import re


def vehicle(cell: str) -> str | None:
    """`truck` or `drone`, or `None` if either may visit."""
    word = re.sub(r"s?([\s_-]*only)?$", "", cell.lower(), count=1)
    if word not in ("truck", "drone", "", "any", "both", "either"):
        raise ValueError("must say truck, drone or any, or be empty")
    return word if word in ("truck", "drone") else None
