"""A sweep's input: finding the header in a file, and making sense of its names and numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...engine.model.values import InputError, loosely, unknown_name
from . import file_formats, other_rows, workbook
from .file_formats import Grid

HEADER_ROWS = 200  # how far down to look for the header: past any title and notes
HEADER_CHARACTERS = 100_000  # as much text as those rows may hold
# A number with groups of three digits, such as 1,234.5 or 1 234,5: (1)(,234)(the mark).(5)
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2})((?:([., '’\xa0\u202f])\d{3})(?:\3\d{3})*)(?:(?!\3)[.,](\d+))?"
)
_DOUBTFUL = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,500: a decimal or a group
_DECIMAL = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class Table:
    """Rows of text. The columns that hold values carry the model's names, and decimal points."""

    header: list[str]
    rows: list[list[str]]
    faults: list[str]  # for each row, why it cannot be read, or ""
    notes: list[str]  # what was assumed, for the user to see


class _Header(NamedTuple):
    """The row that may be the header."""

    names: int  # how many of the model's names it holds
    width: int
    row: int


def read_table(
    path: Path, names: Sequence[str], encoding: str | None = None, sheet: str | None = None
) -> Table:
    """Read a table whose header holds some of `names`. Its other columns are labels."""
    data = path.read_bytes()
    notes: list[str] = []
    if workbook.is_workbook(data):
        chosen = _choose_sheet(workbook.read_sheets(data), names, sheet, notes)
        grid = chosen.grid
        numbers = chosen.numbers
        delimiter = ""
    else:
        text = file_formats.decode(data, encoding, notes)
        grid, delimiter = _split(text, names, notes)
        numbers = set()
    grid = [[cell.strip(" \t\r\n\xa0\u200b") for cell in row] for row in grid]
    grid = [row for row in grid if any(row)]
    found = _find_header(grid, names)
    top = found.row
    if not found.names:
        raise InputError(f"{path} has no header that names any of {', '.join(names)}.")
    if any(sum(map(_is_number, row)) > 1 for row in grid[:top]):  # one may be a title's year
        notes.append("The rows above the header hold numbers, and were left out.")
    header = _match(grid[top], names)
    width = len(header)
    columns = [i for i, name in enumerate(header) if name in names]
    body = [row + [""] * (width - len(row)) for row in grid[top + 1 :]]
    if not body:
        raise InputError(f"{path} has no rows under its header.")
    _refuse_second_table(grid[top], body, columns, names)
    body = _without_units_and_totals(body, columns, notes)
    rows = [row[:width] for row in body]
    faults = [_too_long(row, width) for row in body]
    if delimiter == " ":
        _mark_short_rows(rows, faults, header, columns[-1])
    _read_marks(rows, faults, columns, numbers)
    used = [i for i, name in enumerate(header) if name or any(row[i] for row in rows)]
    header = [header[i] for i in used]
    rows = [[row[i] for i in used] for row in rows]
    return Table(header, rows, faults, notes)


def _filled(row: list[str]) -> int:
    return sum(1 for cell in row if cell)


def _is_number(cell: str) -> bool:
    return cell.isdigit() or bool(_DECIMAL.fullmatch(cell))


def _split(text: str, names: Sequence[str], notes: list[str]) -> tuple[Grid, str]:
    """Split at the delimiter that shows the most names. Spaces also pad, so they lose a tie."""
    text = file_formats.unfence(text, notes)

    def merit(delimiter: str) -> tuple[int, bool, int]:
        grid = file_formats.records(text[:HEADER_CHARACTERS], delimiter)
        found = _find_header(grid, names)
        if delimiter != " ":
            return found.names, True, found.width
        if found.names and re.search(r"\S[,;]\S", " ".join(grid[found.row])):
            return 0, False, found.width  # K (kg),r (1/day) is not three columns
        return found.names, False, found.width

    grid = file_formats.markdown_table(text, notes)
    if grid:
        return grid, "|"
    delimiter = max(";\t|, ", key=merit)
    if delimiter == " ":  # at the end of a line, spaces part no cells
        text = re.sub(r"(?m)(?<! ) +(?=\r?$)", "", text)
    grid = file_formats.split(text, delimiter)
    found = _find_header(grid, names)
    top = found.row
    is_quoted = all(line.startswith('"') for line in text.splitlines() if line)
    if found.names and _has_row_names(grid[top:], delimiter, is_quoted, names):
        notes.append("Each row has one cell more than the header, so its first is a label.")
        grid[top].insert(0, "")
    elif delimiter == " ":
        widths = [_filled(row) for row in grid[top:]]
        # NumPy writes the header as a comment. A # that heads a column has cells under it.
        if grid[top][0] == "#" and widths[0] > max(widths[1:], default=0):
            notes.append("Passed over the # before the header.")
            del grid[top][0]
    return grid, delimiter


def _has_row_names(grid: Grid, delimiter: str, is_quoted: bool, names: Sequence[str]) -> bool:
    """Whether each row begins with a name that has no heading, as in R's write.table."""
    header, *rows = (row for row in grid if any(row))
    if not (rows and header[-1]) or any(len(row) != len(header) + 1 for row in rows):
        return False
    firsts = [row[0] for row in rows]
    counting = [str(n) for n in range(len(rows) + 1)]
    if firsts in (counting[:-1], counting[1:]):
        return is_quoted or delimiter != ","  # or 1,5 and 2,5 are likelier decimals
    is_misplaced = loosely(header[0]) in map(loosely, names) and not any(map(_is_number, firsts))
    return is_misplaced or (is_quoted and delimiter != ",")


def _choose_sheet(
    sheets: dict[str, workbook.Sheet], names: Sequence[str], title: str | None, notes: list[str]
) -> workbook.Sheet:
    """The sheet with this title, or else the visible one with the best header."""
    if title is None:
        title = _best_sheet(sheets, names)
    if title not in sheets:
        raise unknown_name(title, sheets, "sheet")
    hidden = ", its hidden rows and columns included" if sheets[title].hides_cells else ""
    notes.append(f"Read the sheet {title!r}{hidden}.")
    return sheets[title]


def _best_sheet(sheets: dict[str, workbook.Sheet], names: Sequence[str]) -> str:
    scores = {}
    for title, sheet in sheets.items():
        found = _find_header(sheet.grid, names)
        if found.names:
            scores[title] = found.names, found.width
    if not scores:
        raise InputError(f"No sheet has a header that names any of {', '.join(names)}.")
    visible = {title: score for title, score in scores.items() if sheets[title].visible}
    if not visible:
        raise InputError(
            f"Only the hidden sheet {next(iter(scores))!r} has a header. Give --sheet."
        )
    best = [title for title, score in visible.items() if score == max(visible.values())]
    if len(best) > 1:
        raise InputError(f"The sheets {', '.join(best)} could each be the table. Give --sheet.")
    return best[0]


def _refuse_second_table(
    header: list[str], body: Grid, columns: list[int], names: Sequence[str]
) -> None:
    """Rows under a later header with another order of names would be read by the wrong names."""
    keys = set(map(loosely, names))
    for row in body:
        texts = {i: loosely(row[i]) for i in columns if row[i][:1].isalpha()}
        named = [i for i, key in texts.items() if key in keys]
        if len(named) > 1 and any(texts[i] != loosely(header[i]) for i in named):
            raise InputError(f"A second header, {_shown(row)}, differs. Give one table at a time.")


def _without_units_and_totals(body: Grid, columns: list[int], notes: list[str]) -> Grid:
    if len(body) > 1 and other_rows.holds_units(body[0], columns):
        notes.append(f"Passed over the row under the header, as units: {_shown(body[0])}.")
        body = body[1:]
    count = other_rows.count_summaries(body)
    if count:
        notes.append(f"Passed over at the end, as totals: {', '.join(map(_shown, body[-count:]))}.")
        body = body[:-count]
    return body


def _shown(row: list[str]) -> str:
    return repr(" | ".join(filter(None, row)))


def _find_header(grid: Grid, names: Sequence[str]) -> _Header:
    """The first of the best rows: it has the most names, and then the most cells."""
    keys = set(map(loosely, names))
    best = _Header(names=0, width=0, row=0)
    for index, row in enumerate(grid[:HEADER_ROWS]):
        count = len(keys.intersection(map(loosely, row)))
        if count and (count, len(row)) > (best.names, best.width):
            best = _Header(count, len(row), index)
    return best


def _match(cells: list[str], names: Sequence[str]) -> list[str]:
    """The header in the model's spelling. An exact name keeps any look-alike as a label."""
    header = []
    for cell in cells:
        near = [name for name in names if loosely(name) == loosely(cell) and name not in cells]
        if cell in names or not near:
            header.append(cell)
        elif len(near) == 1:
            header.append(near[0])
        else:
            raise InputError(f"The column {cell!r} could be {' or '.join(near)}. Spell it exactly.")
    for name in names:
        if header.count(name) > 1:
            raise InputError(f"{header.count(name)} columns give {name}. Keep one.")
    return header


def _too_long(row: list[str], width: int) -> str:
    if not any(row[width:]):
        return ""
    extra = " | ".join(row[width:])
    return f"The row has more cells than the header ({extra}). Is a comma in it not quoted?"


def _mark_short_rows(rows: Grid, faults: list[str], header: list[str], last: int) -> None:
    """Spaces do not show which cell is blank. Only text after the `last` value would betray it."""
    later = [cell for row in rows for cell in row[last + 1 :] if cell]
    if any(header[last + 1 :]) and (not later or any(map(_is_number, later))):
        for index, row in enumerate(rows):
            if _filled(row) < _filled(header):
                faults[index] = "The row has fewer cells than the header. Which one is blank?"


def _read_marks(rows: Grid, faults: list[str], columns: list[int], numbers: set[str]) -> None:
    """Give numbers a decimal point and no grouping. 1,500 needs other cells to settle it."""
    cells = (row[i] for row in rows for i in columns)
    decimals = (_DECIMAL.fullmatch(cell) for cell in cells if not _DOUBTFUL.fullmatch(cell))
    has_decimal_commas = {found[1] for found in decimals if found} == {","}
    for index, row in enumerate(rows):
        for i in columns:
            cell = row[i]
            if not _DOUBTFUL.fullmatch(cell):
                row[i] = _plain_number(cell)
            elif has_decimal_commas and "," in cell:
                row[i] = cell.replace(",", ".")
            elif has_decimal_commas and cell not in numbers:
                faults[index] = (
                    f"{cell} is ambiguous in a table with decimal commas. "
                    f"Write {cell.replace('.', '')} or {cell.replace('.', ',')}."
                )


def _plain_number(cell: str) -> str:
    """1234.5 for 1.234,5 and the like. Any other cell stays as it is."""
    if _DECIMAL.fullmatch(cell):
        return cell.replace(",", ".")
    grouped = _GROUPED.fullmatch(cell)
    if not grouped:
        return cell
    first, groups, _, decimals = grouped.groups()
    whole = first + re.sub(r"\D", "", groups)
    return f"{whole}.{decimals}" if decimals else whole
