"""The package's layout: imports only point down, and the mathematics touches nothing outside."""

import ast
from collections import Counter
from importlib.util import resolve_name

import pytest
from helpers import ROOT

PACKAGE = ROOT / "popmodels"
MATHEMATICS = ["analysis", "proofs", "theorems", "dynamics", "integration", "bifurcation"]
MATHEMATICS += ["symbolic", "stability", "reading", "models", "logic", "algebra"]
LAYERS = ["cli", "report", "sweep", "parallel", "display", "plots", "files", *MATHEMATICS]
OUTSIDE = {"matplotlib", "IPython", "click", "papermill", "pathlib", "os"}


def imports(layer):
    """The full name of everything that a layer imports, inside functions too."""
    for path in [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]:
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def test_every_part_of_the_package_has_a_place():
    parts = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert {part.removesuffix(".py") for part in parts} == {"__init__", *LAYERS}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_only_point_down(layer):
    names = [name.split(".") for name in imports(layer)]
    assert names
    assert {name[1] for name in names if name[0] == "popmodels"} <= set(
        LAYERS[LAYERS.index(layer) :]
    )


@pytest.mark.parametrize("layer", MATHEMATICS)
def test_the_mathematics_holds_no_files_printing_or_plots(layer):
    assert not OUTSIDE & {name.split(".")[0] for name in imports(layer)}


def test_no_two_files_share_a_name():
    names = Counter(path.name for path in PACKAGE.rglob("*.py") if path.stem != "__init__")
    assert [name for name, count in names.items() if count > 1] == []
