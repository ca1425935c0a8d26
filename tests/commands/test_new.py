"""`popmodels new`, and which notebooks `reproduce` then runs."""

from pathlib import Path

import nbformat
import pytest
from helpers import NOTEBOOKS, ROOT, cli, committed

from popmodels.commands.report.sources import default_folder


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("original", NOTEBOOKS)
def test_a_copy_has_the_cells_of_its_original(original):
    cli("new", "mine.ipynb", "--from", original)
    copy = nbformat.read("notebooks/mine.ipynb", 4)
    nbformat.validate(copy)
    assert copy.cells == committed(original).notebook.cells


@pytest.mark.parametrize("words", [[], ["--from", "your_model"]])
def test_no_file_is_overwritten(words):
    Path("notebooks").mkdir()
    Path("notebooks/mine.ipynb").write_text("my work")
    assert "exists already" in cli("new", "mine", *words, status=2).stderr
    assert Path("notebooks/mine.ipynb").read_text() == "my work"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([""], "cannot name a notebook"),
        (["../mine"], "cannot name a notebook"),
        (["a:b"], "cannot name a notebook"),
        (["Index"], "a page of its own"),
        (["mine", "--from", "rahayu_mutalism"], "Did you mean rahayu_mutualism"),
    ],
)
def test_bad_input_leaves_nothing_behind(words, message):
    assert message in cli("new", *words, status=2).stderr
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("started", "names", "papers", "is_local"),
    [
        (False, [], [], False),
        (False, ["your_model"], [], False),
        (False, [], ["rahayu_mutualism"], False),
        (False, ["unrelated"], [], True),
        (False, [], ["deleted"], True),
        (True, [], [], True),
        (True, ["your_model"], [], False),
    ],
)
def test_a_folder_of_notebooks_is_run_only_if_it_is_meant(started, names, papers, is_local):
    Path("notebooks").mkdir()
    nbformat.write(nbformat.v4.new_notebook(), "notebooks/unrelated.ipynb")
    Path("notebooks/broken.ipynb").write_text("[")
    if started:
        cli("new", "mine")
    assert default_folder(names, papers) == (Path() if is_local else ROOT) / "notebooks"
