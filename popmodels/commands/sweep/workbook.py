"""From an .xlsx file to grids of text."""

import fnmatch
import io
import re
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

from ...engine.model.values import InputError

_HIDDEN = re.compile(rb'<(?:\w+:)?(row|col) [^>]*hidden="(?:1|true)"')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


@dataclass(frozen=True)
class Sheet:
    grid: list[list[str]]
    numbers: set[str]  # the texts in the grid that were saved as numbers, so are not in doubt
    visible: bool
    hides_cells: bool  # some of its rows or columns are hidden or filtered out


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def read_sheets(data: bytes) -> dict[str, Sheet]:
    """Each sheet by its title. A formula gives its saved value, or else its text."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(io.BytesIO(data)) as parts:
            settings = fnmatch.filter(parts.namelist(), "*workbook*.xml")
            stale = any(_NEVER_CALCULATED.search(parts.read(name)) for name in settings)
            saved = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            typed = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            return {s.title: _read_sheet(s, typed[s.title], stale) for s in saved.worksheets}
    except Exception as error:  # openpyxl has no common base for its errors
        raise InputError(
            f"The table is not a readable .xlsx file ({error}). Save it as CSV."
        ) from None


def _read_sheet(saved: Any, typed: Any, stale: bool) -> Sheet:
    """One sheet from openpyxl's two views of it: with the saved values, and with the formulas."""
    for view in (saved, typed):
        view.reset_dimensions()  # some programs record a wrong size
    grid = []
    numbers: set[str] = set()
    for values, formulas in zip(saved.rows, typed.rows):
        grid.append([_text(value, formula, stale) for value, formula in zip(values, formulas)])
        numbers.update(str(cell.value) for cell in values if isinstance(cell.value, float))
    with saved._get_source() as source:  # a read-only sheet has no other record of what is hidden
        hides_cells = bool(_HIDDEN.search(source.read()))
    return Sheet(grid, numbers, saved.sheet_state == "visible", hides_cells)


def _text(saved: Any, typed: Any, stale: bool) -> str:
    """A cell's text. Programs that write formulas without calculating them save 0, or nothing."""
    if typed.data_type == "f":
        unsaved = saved.value is None and saved.data_type != "str"  # "str": the result is ""
        if unsaved or (stale and saved.value == 0):
            if isinstance(typed.value, str):
                return typed.value
            return getattr(typed.value, "text", "=TABLE()")  # an array's, or a data table's
    return "" if saved.value is None else str(saved.value)
