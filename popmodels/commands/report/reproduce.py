"""Executing the notebooks, and collecting what they find."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import as_completed
from pathlib import Path

from ...engine.model.values import InputError, unknown_name
from ...files.safe_writing import sole_writer, write_whole
from ...notebook import FORMATS
from .. import parallel
from . import docs, site
from .execute import execute
from .results import Result, read_result

PACKAGE = Path(__file__).resolve().parents[2]


def default_notebooks() -> Path:
    """The notebooks of the checkout that we are in, or else those installed with the package."""
    if Path("popmodels/__init__.py").is_file() and Path("notebooks").is_dir():
        return Path("notebooks").resolve()
    shipped = PACKAGE / "notebooks"
    return shipped if shipped.is_dir() else PACKAGE.parent / "notebooks"


def reproduce(
    names: Sequence[str],
    source: Path,
    out: Path,
    update: bool,
    figure_format: str,
    workers: int | None,
) -> tuple[list[Result], dict[str, str]]:
    """Run the named notebooks of `source`, or all. Return their results, and each failure's error.

    A notebook's earlier results in `out` are replaced only once it has run to its end.
    """
    source = source.resolve()
    known = {path.stem: path for path in sorted(source.glob("*.ipynb"))}
    chosen = [Path(name).name.removesuffix(".ipynb") for name in names] or list(known)
    if not known:
        raise InputError(f"There is no notebook in {source}.")
    for name in chosen:
        if name not in known:
            raise unknown_name(name, known, "notebook")
    for name in site.RESERVED & set(known):
        raise InputError(f"Rename {known[name]}: the report has a page of its own called {name}.")
    if update and source.parent == PACKAGE:
        raise InputError("--update rewrites a checkout. Run it inside one.")
    if (out / "notebooks").resolve() == source:
        raise InputError(f"--out {out} would overwrite the notebooks. Only --update does that.")
    (out / "notebooks").mkdir(parents=True, exist_ok=True)
    with sole_writer(out / "index.html"):
        errors = _run({name: known[name] for name in chosen}, out, update, figure_format, workers)
        results = _read_all(out / "notebooks", known)
        for kind in ("claims", "findings"):
            records = [record for result in results for record in getattr(result, kind)]
            text = json.dumps(records, indent=2, ensure_ascii=False) + "\n"
            write_whole(out / f"{kind}.json", text.encode())
        site.write(results, errors, out)
        if update and not errors:
            docs.write(_read_all(source, known), source.parent)
    return [r for r in results if r.name in chosen and r.name not in errors], errors


def _read_all(folder: Path, known: Mapping[str, Path]) -> list[Result]:
    paths = (folder / path.name for path in known.values())
    return [read_result(path) for path in paths if path.exists()]


def _run(
    notebooks: Mapping[str, Path], out: Path, update: bool, figure_format: str, workers: int | None
) -> dict[str, str]:
    errors = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        parallel.local(workers, len(notebooks)) as work,
    ):
        jobs = {}
        # The largest first, so that no core idles while one long notebook ends.
        for path in sorted(notebooks.values(), key=lambda path: -path.stat().st_size):
            folder = Path(tempfile.mkdtemp(dir=scratch))
            jobs[work.submit(execute, path, folder, figure_format)] = path, folder / path.name
        with parallel.progress() as bar:
            for job in bar.track(as_completed(jobs), len(jobs), description="Notebooks"):
                path, executed = jobs[job]
                failed = out / "failed" / path.name
                if error := job.result():
                    errors[path.stem] = error
                    if executed.exists():
                        write_whole(failed, executed.read_bytes())
                else:
                    failed.unlink(missing_ok=True)
                    _publish(executed, out / "notebooks", FORMATS)
                    if update:
                        _publish(executed, path.parent, ["png"])
                bar.console.print(f"{path.stem}: {'failed' if error else 'done'}")
    return errors


def _publish(executed: Path, notebooks: Path, formats: Sequence[str]) -> None:
    """Copy a notebook and its figures, and remove the figures that it no longer draws."""
    target, figures = notebooks / executed.name, notebooks.parent / "figures" / executed.stem
    drawn = [path for path in executed.parent.glob("figures/*") if path.suffix[1:] in formats]
    earlier = {figure["name"] for figure in read_result(target).figures} if target.exists() else ()
    for path in figures.glob("*"):
        if path.stem in earlier and path.stem not in (new.stem for new in drawn):
            path.unlink()
    for path in drawn:
        write_whole(figures / path.name, path.read_bytes())
    write_whole(target, executed.read_bytes())
