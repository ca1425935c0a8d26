"""What `popmodels reproduce` does with its options: run, compare, record and print."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from ...engine.model.values import InputError, unknown_name
from ...files.safe_writing import write_whole
from ...notebook.cards import Record, count
from ..terminal import print_table
from . import DEFAULT_OUT, sources
from .outcome import TALLY_HEADER, Outcome
from .reproduce import Reproduction
from .verdict_file import Difference, differences, read_verdicts, write_verdicts


@dataclass(frozen=True)
class Request:
    """The command's arguments and options, under their own names."""

    names: Sequence[str]
    out: Path
    check: Path | None
    accept: Path | None
    update: bool
    figure_format: str
    notebooks: Path | None
    workers: int | None

    def carry_out(self) -> list[str]:
        """Do it all. Return the lines that say why the command fails, if it does."""
        earlier = self._earlier_verdicts()
        source, names = self._choose({record["paper"] for record in earlier})
        reproduction = Reproduction(
            source.resolve(), self.out, self.update, self.figure_format, self.workers, self.check
        )
        outcome = Outcome(*reproduction.run(names))
        places = [
            f"Report:    {self.out / 'index.html'}",
            f"Verdicts:  {reproduction.json_file('claims')}",
            f"Figures:   {self.out / 'figures'}",
            f"Notebooks: {self.out / 'notebooks'}",
        ]
        print_table(TALLY_HEADER, outcome.tally_rows(), places)

        compared = [record for record in earlier if self._covers(record)]
        changes = differences(compared, outcome.claims) if self.check else []
        comparison = self._comparison(changes, len(compared))
        write_whole(self.out / "job-summary.md", outcome.markdown(comparison, changes).encode())
        if not outcome.errors:
            if self.accept:
                self._record(self.accept, outcome.claims, earlier)
            if self.check and not changes:
                click.echo(f"\n{comparison}")
        return self._reasons_to_fail(outcome, comparison, changes)

    def _comparison(self, changes: Sequence[Difference], compared: int) -> str:
        if not self.check:
            return ""
        if changes:
            return f"{count(len(changes), 'difference')} from {self.check}:"
        return f"No difference from {self.check}, in {count(compared, 'verdict')}."

    def _record(self, path: Path, claims: list[Record], earlier: Sequence[Record]) -> None:
        others = [record for record in earlier if not self._covers(record)]
        write_verdicts(path, others + claims, earlier)
        click.echo(f"\nRecorded {count(len(claims), 'verdict')} in {path}.")

    def _reasons_to_fail(
        self, outcome: Outcome, comparison: str, changes: Sequence[Difference]
    ) -> list[str]:
        lines = []
        if changes:
            lines = ["", comparison, *(f"  {change}" for change in changes)]
        lines += outcome.problems()
        if outcome.errors:
            lines.append(f"Earlier results are kept. Failed runs are in {self.out / 'failed'}.")
        elif changes:
            lines.append(f"To accept these verdicts, run: {self._accepting_command()}")
        return lines

    @property
    def _named(self) -> list[str]:
        """A notebook may be named by its path."""
        stems = (Path(name).name.removesuffix(".ipynb") for name in self.names)
        return list(dict.fromkeys(stems))

    def _covers(self, record: Record) -> bool:
        return not self.names or record["paper"] in self._named

    def _earlier_verdicts(self) -> list[Record]:
        if self.check and self.accept:
            raise InputError("--check leaves its file alone, and --accept rewrites it. Choose one.")
        if self.check:
            return read_verdicts(self.check)
        if self.accept and self.accept.exists() and self.accept.stat().st_size:
            return read_verdicts(self.accept)
        return []

    def _choose(self, papers: set[str]) -> tuple[Path, list[str]]:
        """The folder, and the notebooks to run. One of `papers` may have been deleted."""
        source = self.notebooks or sources.default_folder(self._named, papers)
        known = sources.notebooks_in(source)
        if not known and not papers:
            raise InputError(f"There is no notebook in {source}.")
        for name in self._named:
            if name not in known and name not in papers:
                raise unknown_name(name, known or papers, "notebook")
        is_elsewhere = source.resolve() != sources.LOCAL.resolve()
        if is_elsewhere and not self.notebooks and sources.notebooks_in(sources.LOCAL):
            click.echo(
                "Running the notebooks installed with popmodels. "
                f"To run those in this folder, add --notebooks {sources.LOCAL}.",
                err=True,
            )
        return source, [name for name in self._named or known if name in known]

    def _accepting_command(self) -> str:
        words = ["popmodels", "reproduce", *self._named]
        if self.notebooks:
            words += ["--notebooks", self.notebooks.as_posix()]
        if self.out != Path(DEFAULT_OUT):
            words += ["--out", self.out.as_posix()]
        if self.check:
            words += ["--accept", self.check.as_posix()]
        return shlex.join(words)
