"""Executing one notebook with papermill."""

import hashlib
import logging
import os
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from traitlets.config import Config

from .sources import OWN

CELL_TIME_LIMIT = 600  # seconds: far beyond any cell of ours, so it ends only one that hangs
LONGEST_FOLDER = 90  # bytes: a socket's whole path may have only 104 on macOS
KEPT = ("tags", "jupyter", "jp-MarkdownHeadingCollapsed")  # of a cell's metadata: tags and folds
# SymPy makes many objects and little garbage. Searching for it less often halves the collector's
# share of a notebook's time, which is a twentieth.
FEWER_COLLECTIONS = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000)"


class _OwnKernel(AsyncKernelManager):
    """Starts this interpreter, whichever environment the name python3 is registered to."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])


def execute(source: Path, folder: Path, figure_format: str = "png") -> str | None:
    """Run a notebook, leaving it and its files in `folder`. Return the error if it fails."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    target = folder / source.name
    # Sockets in a private folder cannot collide as the ports of parallel kernels can.
    sockets = {}
    if os.name == "posix" and len(bytes(folder)) < LONGEST_FOLDER:
        sockets = {"transport": "ipc", "ip": str(folder / "k")}
    try:
        notebook = papermill.execute_notebook(
            _literal(source),
            _literal(target),
            {"output_dir": str(folder), "figure_format": figure_format},
            kernel_name="python3",
            language="python",
            cwd=folder,
            progress_bar=False,
            request_save_on_cell_execute=False,
            execution_timeout=CELL_TIME_LIMIT,
            shutdown_kernel="immediate",
            kernel_manager_class=_OwnKernel,
            extra_arguments=[FEWER_COLLECTIONS],
            config=Config(KernelManager=sockets),
        )
    except papermill.PapermillExecutionError as error:
        return _in_cell(error.exec_count, error.source, f"{error.ename}: {error.evalue}")
    except Exception as error:  # a dead kernel, a timeout, a file that is no notebook
        return f"{type(error).__name__}: {error}"
    if reason := _unfinished(notebook):
        return reason
    _tidy(notebook)
    nbformat.write(notebook, target)
    return None


def _literal(path: Path) -> str:
    """papermill takes a path for a format string."""
    return str(path).replace("{", "{{").replace("}", "}}")


def _in_cell(count: int, source: str, error: str) -> str:
    first_line = source.strip().partition("\n")[0]
    return f"cell In [{count}] ({first_line}): {error}"


def _unfinished(notebook: NotebookNode) -> str | None:
    """Why a run that papermill calls a success is only part of a result, if it is."""
    order = []
    for cell in notebook.cells:
        if cell.metadata.papermill.get("exception"):  # papermill forgives only SystemExit
            return _in_cell(cell.execution_count, cell.source, "SystemExit ended the notebook")
        for output in cell.get("outputs", ()):
            attached = output.get("metadata", {}).get("popmodels", {})
            order += [key for key in ("verdicts", "summary") if key in attached]
    # Verdicts with no summary at all are a reader's exercise.
    if "summary" in order and order[-1] != "summary":
        return "its last verdicts are in no summary. End it with paper.summary(...)."
    return None


def _tidy(notebook: NotebookNode) -> None:
    """Remove the injected cell, and the dates, timings and random ids that differ between runs."""
    notebook.cells = [
        cell
        for cell in notebook.cells
        if "injected-parameters" not in cell.metadata.get("tags", ())
    ]
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    if OWN in notebook.metadata:
        metadata[OWN] = notebook.metadata[OWN]
    notebook.metadata = metadata
    notebook.nbformat_minor = 5
    ids = set()
    for cell in notebook.cells:
        cell.metadata = {key: cell.metadata[key] for key in KEPT if cell.metadata.get(key)}
        cell.id = _digest(cell.source)
        while cell.id in ids:
            cell.id = _digest(cell.id)
        ids.add(cell.id)
    code_cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code_cells, 1):
        cell.execution_count = count
        for output in cell.outputs:
            # A widget is gone with its kernel; its static picture stays.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
            if "execution_count" in output:
                output.execution_count = count


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
