"""Executing the notebooks, and collecting what they find in a folder."""

import json
import tempfile
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import as_completed
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ...engine.model.values import InputError
from ...files.safe_writing import sole_writer, write_whole
from ...notebook import FORMATS
from ...notebook.cards import Record
from .. import parallel
from . import docs, site
from .execute import execute
from .notebook_page import Section, lay_out
from .results import Result, read_result
from .sources import PACKAGE, RESERVED, notebooks_in


@dataclass(frozen=True)
class Reproduction:
    """A run of the notebooks in `source`, with its results in `out`.

    The file `protected` is left as it is, even if it lies in `out`.
    """

    source: Path
    out: Path
    update: bool
    figure_format: str
    workers: int | None
    protected: Path | None

    def run(self, names: Sequence[str]) -> tuple[list[Result], dict[str, str]]:
        """Run these notebooks. Return the results of those that ended, and the others' errors.

        A notebook's earlier results in `out` are replaced only once it has run to its end.
        """
        known = notebooks_in(self.source)
        self._refuse_harm(known)
        (self.out / "notebooks").mkdir(parents=True, exist_ok=True)
        with sole_writer(self.out / "index.html"):
            earlier = known.keys() & notebooks_in(self.out / "notebooks")
            errors, layouts = self._collect([known[name] for name in names], {*names, *earlier})
            results = _read_all(self.out / "notebooks", known)
            self._write_json("claims", [claim for r in results for claim in r.claims])
            self._write_json("findings", [finding for r in results for finding in r.findings])
            site.write(results, errors, self.out, self.json_file("claims").name, layouts)
            if self.update and not errors:
                docs.write(_read_all(self.source, known), self.source.parent)
        ended = set(names) - set(errors)
        return [result for result in results if result.name in ended], errors

    def json_file(self, name: str) -> Path:
        path = self.out / f"{name}.json"
        if self.protected and path.exists() and path.samefile(self.protected):
            return path.with_suffix(".new.json")
        return path

    def _refuse_harm(self, known: dict[str, Path]) -> None:
        for name, path in known.items():
            if name.lower() in RESERVED:
                raise InputError(f"Rename {path}: the report has a page of its own called {name}.")
        if self.update and self.source.parent == PACKAGE:
            raise InputError("--update rewrites a checkout. Run it inside one.")
        if (self.out / "notebooks").resolve() == self.source:
            raise InputError(
                f"--out {self.out} would overwrite the notebooks. Only --update does that."
            )

    def _write_json(self, name: str, records: Sequence[Record]) -> None:
        text = json.dumps(records, indent=2, ensure_ascii=False) + "\n"
        write_whole(self.json_file(name), text.encode())

    def _collect(
        self, paths: Sequence[Path], pages: set[str]
    ) -> tuple[dict[str, str], dict[str, Section]]:
        """Keep each notebook as it ends, and lay out its page while the others run."""
        errors = {}
        layouts = {}
        with closing(self._execute(paths)) as endings:
            for executed, error in endings:
                if error:
                    errors[executed.stem] = error
                    self._keep_failure(executed)
                else:
                    self._keep_success(executed)
                    layouts[executed.stem] = lay_out(read_result(executed), pages)
        if errors:
            layouts.clear()  # they may link to a page that there will not be
        return errors, layouts

    def _execute(self, paths: Sequence[Path]) -> Generator[tuple[Path, str | None], None, None]:
        """Yield each executed notebook as it ends, with its error if it failed."""
        if not paths:
            return
        with (
            tempfile.TemporaryDirectory() as scratch,
            parallel.local(self.workers, len(paths)) as workers,
        ):
            jobs = {}
            # The largest first, so that no core idles while one long notebook ends.
            for path in sorted(paths, key=lambda path: path.stat().st_size, reverse=True):
                folder = Path(tempfile.mkdtemp(dir=scratch))
                job = workers.submit(execute, path, folder, self.figure_format)
                jobs[job] = folder / path.name
            with parallel.progress() as bar:
                for job in bar.track(as_completed(jobs), len(jobs), description="Notebooks"):
                    error = job.result()
                    yield jobs[job], error
                    bar.console.print(f"{jobs[job].stem}: {'failed' if error else 'done'}")

    def _keep_failure(self, executed: Path) -> None:
        if executed.exists():
            write_whole(self.out / "failed" / executed.name, executed.read_bytes())

    def _keep_success(self, executed: Path) -> None:
        (self.out / "failed" / executed.name).unlink(missing_ok=True)
        _publish(executed, self.out / "notebooks", FORMATS)
        if self.update:
            _publish(executed, self.source, ["png"])


def _read_all(folder: Path, names: Iterable[str]) -> list[Result]:
    paths = (folder / f"{name}.ipynb" for name in names)
    return [read_result(path) for path in paths if path.exists()]


def _publish(executed: Path, notebooks: Path, formats: Sequence[str]) -> None:
    """Copy a notebook and its figures, and remove the figures that it no longer draws."""
    target = notebooks / executed.name
    figures = notebooks.parent / "figures" / executed.stem
    drawn = [path for path in executed.parent.glob("figures/*") if path.suffix[1:] in formats]
    if target.exists():
        earlier = {figure["name"] for figure in read_result(target).figures}
        gone = earlier - {path.stem for path in drawn}
        for path in figures.glob("*"):
            if path.stem in gone:
                path.unlink()
    for path in drawn:
        write_whole(figures / path.name, path.read_bytes())
    write_whole(target, executed.read_bytes())
