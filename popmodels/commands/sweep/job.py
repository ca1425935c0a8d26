"""One model over a table of parameter sets."""

import difflib
import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from pathlib import Path

import sympy as sp

from ...engine.model.inputs import input_names, read_values, require_complete
from ...engine.model.values import InputError, read_number, unknown_name
from ...files.model_file import read_model
from ...files.safe_writing import sole_writer
from .. import parallel
from .compute import result_names, run_chunk
from .input_table import Table
from .result_file import Ledger

CHUNKS = 16  # to aim for: enough to share among the cores, and to show progress
FEWEST_CHUNKS = 4  # of a small table, whose rows may be of the slow kind
FULL_CHUNK = 500  # rows; a step on arrays costs nearly as much for fewer
LARGEST_CHUNK = 2000  # rows; an interruption loses the chunks that are not yet written


class Sweep:
    """A table checked against a model and the values in `common`, ready to run."""

    def __init__(self, text: str, table: Table, common: Mapping[str, str]) -> None:
        self.table = table
        self.model = read_model(text, [*table.header, *common], warn=False)
        self.exact = read_values(self.model, common)
        known = input_names(self.model)
        self.columns = {name: i for i, name in enumerate(table.header) if name in known}
        self.shared = {name: str(value) for name, value in self.model.defaults.items()}
        self.shared.update(common)
        twice = self.columns.keys() & common.keys()
        if twice:
            raise InputError(f"{min(twice)} is both a column and a -p value. Keep one.")
        labels = [name for name in table.header if name not in known]
        given = {*self.columns, *self.exact}
        self._require_complete(given, labels)
        self.model.restrictions_at({n: v for n, v in self.exact.items() if n not in self.columns})
        self.names = result_names(self.model, "t_end" in given)
        self.notes = [*self.model.notes, *table.notes]
        if labels:
            self.notes.append(f"Passed through as labels: {', '.join(map(repr, labels))}.")
        if self.model.start_names[0] not in given:
            self.notes.append(f"No fates without {' and '.join(self.model.start_names)}.")

    def _require_complete(self, given: set[str], labels: list[str]) -> None:
        """Name what has no value, and any label that may be a misspelling of it."""
        try:
            require_complete(self.model, given)
        except InputError as error:
            sentences = [str(error), "Add a column, or give -p."]
            unset = set(input_names(self.model)) - given
            for label in labels:
                for match in difflib.get_close_matches(label, unset, 1):
                    sentences.append(f"Is the column {label!r} meant to be {match}?")
            raise InputError(" ".join([*sentences, *self.table.notes])) from None

    def run(
        self, out: Path, workers: AbstractContextManager[Executor], overwrite: bool
    ) -> list[dict[str, str]]:
        """Compute the rows that `out` does not hold yet, appending them in order. Return all."""
        rows = self.table.rows
        header = [f"{name} (input)" if name in self.names else name for name in self.table.header]
        ledger = Ledger(out, [*header, *self.names], rows)
        cases = [self._values(row) for row in rows]
        faults = [fault or self._broken(case) for fault, case in zip(self.table.faults, cases)]
        with sole_writer(out), workers as executor:
            ledger.open(self._settings(faults), overwrite, self.table.notes)
            done = len(ledger.results)
            size = _chunk_size(len(rows))
            jobs = []
            for begin in range(done, len(rows), size):
                part = slice(begin, begin + size)
                jobs.append(executor.submit(run_chunk, self.model, cases[part], faults[part]))
            with parallel.progress() as bar:
                task = bar.add_task("Rows", total=len(rows), completed=done)
                if done:
                    bar.console.print(f"Resuming after row {done}.")
                for job in jobs:
                    ledger.append(job.result())
                    bar.update(task, completed=len(ledger.results))
        return [dict(zip(self.names, result)) for result in ledger.results]

    def _values(self, row: Sequence[str]) -> dict[str, str]:
        return self.shared | {name: row[index] for name, index in self.columns.items()}

    def _settings(self, faults: list[str]) -> list[object]:
        """What the results depend on besides the table. Stored sweeps hold a hash of it.

        Restrictions count only through the faults, since earlier releases passed over some.
        """
        rates = str(replace(self.model, restrictions=sp.true))
        values = sorted((name, str(value)) for name, value in self.exact.items())
        return [rates, values, faults]

    def _broken(self, case: Mapping[str, str]) -> str:
        """Why this row's values do not satisfy the restrictions, or nothing."""
        try:
            self.model.restrictions_at(case)
        except InputError as error:
            return str(error)
        return ""

    def axes(self, chosen: Sequence[str]) -> dict[str, list[float]]:
        """The columns to plot against: those chosen, or those that vary. A bad cell is NaN."""
        found = {}
        for name, index in self.columns.items():
            cells = [row[index] for row in self.table.rows]
            numbers = {}
            for cell in set(cells):
                with suppress(InputError):
                    numbers[cell] = float(read_number(name, cell))
            if len(set(numbers.values())) > 1:
                found[name] = [numbers.get(cell, float("nan")) for cell in cells]
        if not found:
            raise InputError("--plot needs a column whose values vary.")
        for name in chosen:
            if name not in found:
                raise unknown_name(name, found, "varied column")
        if len(chosen or found) > 2:
            raise InputError(f"{', '.join(found)} all vary. Choose one or two with --axis NAME.")
        return {name: found[name] for name in chosen or found}


def _chunk_size(rows: int) -> int:
    smallest = min(math.ceil(rows / FEWEST_CHUNKS), FULL_CHUNK)
    return min(max(rows // CHUNKS, smallest), LARGEST_CHUNK)
