"""Excel workbooks."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from gisplan.errors import InputError
from gisplan.layers.formats import grid
from gisplan.layers.layer import Layer, Request


def read(path: Path, request: Request, scratch: Path) -> Layer:
    """The sheet that --layer names, or else the only one with coordinates."""
    from openpyxl import load_workbook  # slow to import, and seldom needed

    with path.open("rb") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it would not keep
        try:
            book = load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            samples = {
                name: list(islice(_rows(sheet), grid.SAMPLE_ROWS)) for name, sheet in sheets.items()
            }
            found = {name: grid.find_header(rows, request) for name, rows in samples.items()}
            likely = [name for name, header in found.items() if header and header.positions]
            shown = [name for name in likely if sheets[name].sheet_state == "visible"]
            filled = [name for name, rows in samples.items() if not all(map(grid.is_blank, rows))]
            name = request.choose(list(sheets), shown or likely or filled, "sheet")
            rows = grid.collect(_rows(sheets[name]), request)
        except InputError:
            raise
        except Exception as error:  # openpyxl lets through whatever zipfile and its parser raise
            raise request.error(
                f"it cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
            ) from None
    return grid.to_layer(rows, found[name], request)


def _rows(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some writers state too few rows
    return ([_value(cell) for cell in row] for row in sheet.iter_rows())


def _value(cell: Any) -> Any:
    """The value as the sheet shows it: 7 formatted as 000 is the identifier 007."""
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime) and "h" not in cell.number_format.lower():
        return value.date() if value.time() == datetime.min.time() else value
    return value
