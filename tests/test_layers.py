"""The package's layout: imports only point down, and the engine touches nothing outside."""

import ast
from collections import Counter
from importlib.util import resolve_name

import pytest
from helpers import ROOT

PACKAGE = ROOT / "popmodels"
ENGINE = [
    "engine.analysis",
    "engine.theorems",
    "engine.dynamics",
    "engine.bifurcation",
    "engine.conditions",
    "engine.equilibria",
    "engine.notation",
    "engine.model",
    "engine.solver",
    "engine.second_opinion",
    "engine.algebra",
]
LAYERS = ["cli", "commands", "notebook", "plots", "claims", "files", *ENGINE]
OUTSIDE = {"matplotlib", "IPython", "click", "papermill", "pathlib", "os"}
EXCEPTIONS = {"engine.solver": {"os"}}  # to start and end a process for Z3


def imports(layer):
    """The full name of everything that a layer imports, inside functions too."""
    place = layer.replace(".", "/")
    for path in [*PACKAGE.glob(f"{place}.py"), *PACKAGE.glob(f"{place}/**/*.py")]:
        package = ".".join(path.relative_to(ROOT).parts[:-1])
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def layer_of(parts):
    """The layer that holds a module, from the parts of its name below the package."""
    return ".".join(parts[:2]) if parts[0] == "engine" else parts[0]


def test_every_part_of_the_package_has_a_place():
    modules = [path.relative_to(PACKAGE).with_suffix("") for path in PACKAGE.rglob("*.py")]
    found = {layer_of(module.parts) for module in modules}
    assert found == {"__init__", "engine.__init__", *LAYERS}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_only_point_down(layer):
    names = [name.split(".") for name in imports(layer)]
    assert names
    used = {layer_of(name[1:]) for name in names if name[0] == "popmodels"}
    assert used <= set(LAYERS[LAYERS.index(layer) :])


@pytest.mark.parametrize("layer", ENGINE)
def test_the_engine_holds_no_files_printing_or_plots(layer):
    used = {name.split(".")[0] for name in imports(layer)}
    assert OUTSIDE & used <= EXCEPTIONS.get(layer, set())


def test_no_two_files_share_a_name():
    names = Counter(path.name for path in PACKAGE.rglob("*.py") if path.stem != "__init__")
    assert [name for name, count in names.items() if count > 1] == []
