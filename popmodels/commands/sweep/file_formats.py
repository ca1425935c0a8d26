"""From a text file, as people and spreadsheets save it, to a grid of cells."""

import csv
import io
import re

from ...engine.model.values import InputError
from ...files.encoding import likeliest_code_page, may_be_utf8_by_chance, unicode_encoding

Grid = list[list[str]]
SAMPLE = 40  # characters by which to judge a guessed encoding
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # how .xls files and encrypted .xlsx files begin
_FENCED = re.compile(r"^ *(?:```|~~~).*\n((?s:.*?))^ *(?:```|~~~)\s*$", re.MULTILINE)
_RULE = re.compile(r"(?=.*\|)(?=.*-)[|:+\s-]+")  # the line under a Markdown table's header


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The file's text. A guessed code page is noted, with a sample by which to judge it."""
    if data.startswith(_OLD_OFFICE):
        raise InputError("This is an old .xls or a password-protected file. Save it as .xlsx.")
    is_guess = False
    if not encoding:
        unicode = unicode_encoding(data)
        if not unicode:
            _refuse_damaged_utf8(data)
        is_guess = not unicode or may_be_utf8_by_chance(data)
        encoding = unicode or likeliest_code_page(data)
    try:
        text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"The table is not {encoding} text ({error}). Give --encoding.") from None
    if "\0" in text:
        raise InputError("The table is neither text nor .xlsx: it holds zero bytes.")
    if is_guess:
        words = dict.fromkeys(w for w in re.split(r"[,;| \t\r\n]", text) if not w.isascii())
        sample = " ".join(words)[:SAMPLE]
        notes.append(
            f"Read as {encoding}, a guess, which gives {sample!r}. If that is wrong, "
            "give --encoding, such as cp1250, cp1251, gbk or cp949."
        )
    return text


def _refuse_damaged_utf8(data: bytes) -> None:
    lenient = data.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    whole = sum(not character.isascii() for character in lenient) - broken
    if whole > 2 * broken:  # more than a code page gives by chance, and it would garble them
        line = lenient.partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            f"The table is UTF-8 but for a byte in line {line}. Mend that line, or give --encoding."
        )


def unfence(text: str, notes: list[str]) -> str:
    """What stands between Markdown's code fences, if the text has any."""
    blocks = [
        block[1]
        for block in _FENCED.finditer(text)
        if text.count('"', 0, block.start()) % 2 == 0  # not inside a quoted cell
    ]
    if blocks:
        notes.append("Passed over the Markdown fence, and any text outside it.")
    return "".join(blocks) or text


def markdown_table(text: str, notes: list[str]) -> Grid:
    """The cells of a Markdown table, without emphasis, or nothing if the text holds none."""
    lines = [line.strip() for line in text.splitlines() if "|" in line]
    if len(lines) < 2 or not _RULE.fullmatch(lines[1]):
        return []
    notes.append("Passed over the Markdown table's rule, and any text outside the table.")
    grid = []
    for line in (lines[0], *lines[2:]):
        cells = re.split(r"(?<!\\)\|", line.removeprefix("|").removesuffix("|"))
        cells = [cell.strip().replace("\\|", "|") for cell in cells]
        grid.append([re.sub(r"^(\*\*?|`|\$)(.+)\1$", r"\2", cell) for cell in cells])
    return grid


def records(text: str, delimiter: str) -> Grid:
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    source = io.StringIO(text, newline="")
    return list(csv.reader(source, delimiter=delimiter, skipinitialspace=True))


def split(text: str, delimiter: str) -> Grid:
    """`records`, checked: an open quote would swallow the rest, and a row added at the end."""
    *grid, last = records(text + "\nend", delimiter)
    if last != ["end"]:
        raise InputError(f"A quote opened in row {len(grid) + 1} of the table is never closed.")
    return grid
