"""docs/python.md: its examples run and show what it says, and the manual leaves no export out."""

import doctest
import re

import matplotlib.pyplot as plt
import pytest
from helpers import ROOT
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import popmodels as pm

PAGE = (ROOT / "docs/python.md").read_text(encoding="utf-8")


def examples(section):
    """The first column of the table in a section."""
    return re.findall(r"(?m)^\| `(.*?)` \|", PAGE.split(f"## {section}\n")[1].split("\n## ")[0])


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """The names that the page's examples leave, and how these went."""
    test = doctest.DocTestParser().get_doctest(PAGE, {}, "python.md", None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("page"))
        results = runner.run(test, out=report.append, clear_globs=False)
    yield test.globs, results, "".join(report)
    plt.close("all")


def test_the_examples_print_what_the_page_shows(session):
    _, results, report = session
    assert results.attempted == PAGE.count(">>> ")
    assert not results.failed, report


@pytest.mark.parametrize("example", examples("Plots"))
def test_each_plot_draws(session, example):
    figure, ax = plt.subplots()
    eval(f"pm.plots.{example[:-1]}, ax=ax)", session[0] | {"ax": ax})
    assert ax.has_data()
    plt.close(figure)


@pytest.mark.parametrize("example", examples("In a notebook"))
def test_each_notebook_example_displays(session, example):
    InteractiveShell.instance()
    try:
        with capture_output() as shown:
            eval(f"pm.{example}", session[0])
    finally:
        InteractiveShell.clear_instance()
    assert {"text/markdown", "text/latex", "image/png"} & set(shown.outputs[0].data)


def test_the_manual_names_every_export():
    pages = [ROOT / "docs" / name for name in ("adding-a-paper.md", "verdicts.md", "theorems.md")]
    manual = PAGE + "".join(page.read_text(encoding="utf-8") for page in pages)
    assert [name for name in pm.__all__ if not re.search(rf"(`|pm\.){name}\b", manual)] == []
    plots = PAGE.split("## Plots")[1]
    assert [name for name in pm.plots.__all__ if not re.search(rf"`{name}[`(]", plots)] == []
