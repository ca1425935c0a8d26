"""A sweep's output file, which an interrupted sweep can continue."""

import csv
import hashlib
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...engine.model.values import InputError

FORMAT = 1
_NUMBER = re.compile(r"[+-]?\d*\.?\d+(?:[eE][+-]?\d+)?")


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from reading text as a formula."""
    if cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell


def _line(cells: Iterable[str]) -> bytes:
    """One CSV record."""
    buffer = io.StringIO()
    csv.writer(buffer).writerow(map(_as_text, cells))
    return buffer.getvalue().encode()


class Ledger:
    """Results in the order of `inputs`. A small file beside them records what they came from."""

    def __init__(self, path: Path, header: Sequence[str], inputs: Sequence[list[str]]) -> None:
        self.path = path
        self.header = header
        self.inputs = inputs
        self.results: list[list[str]] = []

    def open(self, settings: object, overwrite: bool, choices: Sequence[str] = ()) -> None:
        """Take up the complete rows that an earlier run of the same sweep wrote, or start anew.

        `choices` are those made in reading the table, which that run may have made otherwise.
        """
        source = json.dumps([settings, self.header, self.inputs]).encode()
        digest = hashlib.sha256(source).hexdigest()
        record = json.dumps({"format": FORMAT, "input": digest}) + "\n"
        beside = self.path.with_name(f"{self.path.name}.resume")
        data = b"" if overwrite or not self.path.exists() else self.path.read_bytes()
        if data and not (beside.is_file() and beside.read_bytes() == record.encode()):
            message = f"{self.path} exists, and does not come from this model, table and values. "
            if choices and beside.is_file():
                message += (
                    "If an earlier version of popmodels began it, that version may have read the "
                    f"table differently. This one chose as follows. {' '.join(choices)} "
                )
            raise InputError(
                f"{message}Nothing was changed. Choose another --out, or give --overwrite."
            )
        kept = self._read(data)
        with self.path.open("ab") as file:
            file.truncate(kept)
            beside.write_bytes(record.encode())
            if not kept:
                file.write(_line(self.header))

    def _read(self, data: bytes) -> int:
        """Collect the complete rows, and return their length. Only a torn row may follow them."""
        head = _line(self.header)
        width = len(self.inputs[0])
        if head.startswith(data) and head != data:
            return 0
        kept = len(head) if data.startswith(head) else 0
        records = csv.reader(io.StringIO(data[kept:].decode(errors="replace"), newline=""))
        for given, record in zip(self.inputs, records):
            line = _line([*given, *record[width:]])
            if len(record) != len(self.header) or not data.startswith(line, kept):
                break
            self.results.append(record[width:])
            kept += len(line)
        if not self._is_torn(data[kept:]):
            raise InputError(
                f"{self.path} has been edited after row {len(self.results)}, so it cannot be "
                "continued. Choose another --out, or give --overwrite."
            )
        return kept

    def _is_torn(self, rest: bytes) -> bool:
        """Whether `rest` is nothing, or the beginning of the next row."""
        if len(self.results) == len(self.inputs):
            return not rest
        given = _line([*self.inputs[len(self.results)], ""]).removesuffix(b"\r\n")
        if rest.startswith(given):
            return b"\r\n" not in rest[len(given) :]
        return given.startswith(rest)

    def append(self, results: Sequence[list[str]]) -> None:
        given = self.inputs[len(self.results) : len(self.results) + len(results)]
        with self.path.open("ab") as file:
            file.write(b"".join(_line([*a, *b]) for a, b in zip(given, results)))
            file.flush()
            os.fsync(file.fileno())
        self.results += results
