"""The time to run the notebooks, against that of a notebook which only imports the libraries."""

import statistics
from pathlib import Path

import nbformat
from measure import ROOT, Row, at_most, command, memory, ratio

PAPERS = 5
SAVE_ONCE = "--no-request-save-on-cell-execute"


def import_only(scratch: Path) -> float:
    """The median seconds of papermill on a notebook that does nothing but import."""
    cell = nbformat.v4.new_code_cell("import numpy, scipy, sympy\nimport matplotlib.pyplot")
    notebook = scratch / "imports.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), notebook)
    line = ("papermill", notebook, scratch / "out.ipynb", "-k", "python3", "-l", "python")
    command(*line)  # fills the caches of the disk and the fonts
    return statistics.median(command(*line)[0] for _ in range(PAPERS))


def reproduce(scratch: Path) -> list[Row]:
    floor = PAPERS * import_only(scratch)
    seconds, peak = command("popmodels", "reproduce", "--out", scratch / "reproduction")
    what = "`reproduce` over five import-only notebooks"
    return [at_most(what, seconds, floor, 2), memory("`reproduce`", peak)]


def rerun(scratch: Path) -> list[Row]:
    floor = import_only(scratch)
    papers = [path for path in (ROOT / "notebooks").glob("*.ipynb") if path.stem != "your_model"]

    def median(*options: str) -> float:
        words = (scratch / "out.ipynb", "-p", "output_dir", scratch / "run", *options)
        return statistics.median(command("papermill", paper, *words)[0] for paper in papers)

    what = "One papermill run of a paper over an import-only notebook, the median of five"
    return [
        at_most(what, median(), floor, 4),
        (f"The same with `{SAVE_ONCE}`", ratio(median(SAVE_ONCE), floor), "none", None),
    ]
