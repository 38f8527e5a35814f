"""Users' text in a file that a spreadsheet may open."""

import re

# Where lists are split at semicolons or tabs, a cell also starts after one of those.
_FORMULA = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])|(?<=[;\t\r\n])(?=\"?[=+\-@])")


def escape_formula(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from taking text for a formula."""
    return _FORMULA.sub("'", cell)
