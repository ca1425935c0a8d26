"""A reader may rerun any cell of a notebook, in any order, and see what Run All showed."""

import ast
import copy

import nbformat
import pytest
from helpers import NOTEBOOKS, ROOT, committed
from nbclient import NotebookClient

from popmodels.commands.report.execute import _OwnKernel

SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.DictComp, ast.SetComp, ast.GeneratorExp)
# For each notebook: an edit of its parameters cell, and what its scenario then states.
EDITS = {
    "acharyulu_amensalism": ("a2 = 7", "$a_{2} = 7$"),
    "kamrujjaman_competition": ("K1 = 7", "$K_{1} = 7$"),
    "rahayu_mutualism": ("N20 = 7", "$N_{20} = 7$"),
    "reddy2011_mutualism": ("a2 = 7", "$a_{2} = 7$"),
    "reddy2012_mutualism": ("a2 = 7", "$a_{2} = 7$"),
    "your_model": ("values['K'] = 7", "$K = 7$"),
}


def bound(node):
    """The names that some code binds in its own scope."""
    names = set()
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Store):
            names.add(child.id)
        elif isinstance(child, ast.FunctionDef):
            names.add(child.name)
        elif isinstance(child, ast.alias):
            names.add(child.asname or child.name)
        elif isinstance(child, ast.arg):
            names.add(child.arg)
        if not isinstance(child, SCOPES):
            names |= bound(child)
    return names


def read(node):
    """The names that some code takes from the scope around it."""
    names = set()
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Name) and isinstance(child.ctx, ast.Load):
            names.add(child.id)
        names |= read(child) - bound(child) if isinstance(child, SCOPES) else read(child)
    return names


def ambiguous(sources):
    """The names that one cell takes from another, although several cells bind them."""
    cells = [ast.parse(source) for source in sources]
    bindings = [name for cell in cells for name in bound(cell)]
    taken = set().union(*(read(cell) - bound(cell) for cell in cells))
    return {name for name in taken if bindings.count(name) > 1}


def test_a_rebound_name_is_found():
    assert ambiguous(["M = 1", "print(M)", "M = 2"]) == {"M"}
    assert ambiguous(["M = 1", "def f():\n    return M", "for M in []: pass"]) == {"M"}
    assert ambiguous(["M = 1; print(M)", "M = 2", "def f(M):\n    return [M for M in M]"]) == set()


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_name_that_another_cell_reads_has_one_meaning(name):
    parameters, *others = [cell.source for cell in code_cells(committed(name).notebook)]
    assert ambiguous([parameters, *others]) == set()
    rebound = bound(ast.parse(parameters)) & bound(ast.parse("\n".join(others)))
    assert rebound == set()


class Kernel:
    """A notebook in a running kernel."""

    def __init__(self, client):
        self.client = client
        self.cells = code_cells(client.nb)

    def run(self, cell, extra=""):
        """What a cell shows: its texts, its pictures, and the records attached to them."""
        cell = copy.deepcopy(cell)
        cell.source += f"\n{extra}"
        self.client.execute_cell(cell, 0)
        shown = []
        for output in cell.outputs:
            data = dict(output.get("data", {"text/plain": output.get("text")}))
            data.pop("application/vnd.jupyter.widget-view+json", None)  # a new widget's id
            shown.append((data, output.get("metadata")))
        return shown

    def holding(self, text):
        return next((cell for cell in self.cells if text in cell.source), None)


def text_of(shown):
    return "\n".join(data.get("text/markdown", "") for data, _ in shown)


@pytest.mark.slow
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_cells_can_be_rerun_in_a_real_kernel(name, tmp_path):
    notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
    resources = {"metadata": {"path": str(tmp_path)}}
    client = NotebookClient(notebook, kernel_manager_class=_OwnKernel, resources=resources)
    with client.setup_kernel():
        kernel = Kernel(client)
        first = {cell.id: kernel.run(cell) for cell in kernel.cells}
        parameters = kernel.cells[0]
        scenario = kernel.holding(".scenario(")
        ledger = kernel.holding("pm.Paper(")
        summary = kernel.holding("paper.summary(")

        # Backward, each cell meets whatever the later ones have left behind.
        for cell in [parameters, *reversed(kernel.cells)]:
            if not (summary and cell is ledger):
                assert kernel.run(cell) == first[cell.id], cell.source

        edit, stated = EDITS[name]
        kernel.run(parameters, edit)
        assert stated in text_of(kernel.run(scenario))
        if not summary:
            return
        for cell in kernel.cells:
            if "verdicts" in str(first[cell.id]) or cell is summary:
                assert kernel.run(cell) == first[cell.id], cell.source

        assert kernel.run(ledger) == first[ledger.id]
        for cell in (scenario, summary):
            assert "Run all cells" in text_of(kernel.run(cell))
