"""`help()` on any export is enough to use it, and the example that it shows really runs."""

import doctest
import inspect
import re

import matplotlib.pyplot as plt
import pytest
import sympy as sp

import popmodels as pm

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def exports():
    for module in (pm, pm.plots):
        for name in module.__all__:
            export = getattr(module, name)
            if callable(export) and not isinstance(export, sp.Basic):
                yield pytest.param(export, id=f"{module.__name__}.{name}")


def section(export, title):
    """The text under one heading of a NumPy-style docstring."""
    pattern = rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-{{3,}}\n|\Z)"
    found = re.search(pattern, inspect.getdoc(export), re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


def is_exception(export):
    return inspect.isclass(export) and issubclass(export, Exception)


@pytest.mark.parametrize("export", list(exports()))
def test_the_docstring_names_each_parameter_and_the_result(export):
    if not is_exception(export):
        entries = re.findall(r"^(\S.*?)(?: :.*)?$", section(export, "Parameters"), re.MULTILINE)
        documented = {name.strip("* ") for entry in entries for name in entry.split(",")}
        assert documented == set(inspect.signature(export).parameters)
    if not inspect.isclass(export) and inspect.signature(export).return_annotation is not None:
        assert section(export, "Returns")
    assert ">>> " in section(export, "Examples")


@pytest.mark.parametrize("export", list(exports()))
def test_the_examples_print_what_the_docstring_shows(export, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=FLAGS)
    report = []
    for test in doctest.DocTestFinder().find(export):
        test.globs.clear()  # an example imports what it needs, as its reader must
        runner.run(test, out=report.append)
    plt.close("all")
    assert runner.tries
    assert not runner.failures, "".join(report)
