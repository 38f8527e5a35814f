"""What all plots share: size, colours, axis labels and legends."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from itertools import product
from pathlib import Path
from typing import Any
from warnings import catch_warnings, filterwarnings

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from asaln import Settings
from gisplan.mission.palette import SORTIES
from gisplan.study.runs import NO_PLAN

COST_UNIT = "currency units"
UNSERVED_LABEL = "some targets unserved"
_STYLES = [
    {"color": colour, "linestyle": dashes}
    for dashes, colour in product(("-", "--", ":", "-."), SORTIES)
]
_LEGEND_ROWS = 18


@contextmanager
def plot(path: Path, title: str, panels: int = 1) -> Iterator[list[Axes]]:
    """Panels side by side, saved as a PNG with one legend beside them."""
    look: Any = {
        "text.parse_math": False,  # a $ is a $
        "axes.grid": True,
        "grid.alpha": 0.3,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
    }
    with rc_context(look), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")  # an input's name, in a script without a font
        figure = Figure(figsize=(4.6 * panels + 1, 4.2), layout="constrained")
        axes = [figure.add_subplot(1, panels, index + 1) for index in range(panels)]
        figure.suptitle(title)
        yield axes
        _legend(figure)
        figure.savefig(path, dpi=120)


def style(index: int) -> dict[str, Any]:
    """Colour-blind safe colours, then the same again with dashes."""
    return _STYLES[index % len(_STYLES)]


def setting_label(name: str) -> str:
    """A setting's name with its unit."""
    unit = next(each.metadata["unit"] for each in fields(Settings) if each.name == name)
    return f"{name} ({unit})"


def _legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    marks = [label for label in entries if label in (NO_PLAN, UNSERVED_LABEL)]
    entries |= {label: entries.pop(label) for label in marks}  # after the lines
    if 0 < len(entries) <= len(_STYLES) + 2:  # beyond that, styles repeat and it would mislead
        legend = figure.legend(
            list(entries.values()),
            list(entries),
            loc="outside right center",
            frameon=False,
            fontsize="small",
            ncols=-(-len(entries) // _LEGEND_ROWS),
        )
        figure.set_figwidth(figure.get_figwidth() + legend.get_window_extent().width / figure.dpi)
