"""`popmodels reproduce --check` and `--accept`, on two tiny papers."""

import json
import shlex
import shutil
from pathlib import Path

import nbformat
import pytest
from helpers import cli
from nbformat.v4 import new_code_cell, new_notebook

PAPER = """import popmodels as pm
paper = pm.Paper("Authors", "Title")
paper.check("sum", "<(1)> | *", "Two is the sum.", pm.equal(2, {}))
paper.summary([], None, "It adds.")"""
OURS = ("reproduce", "--notebooks", "papers")


def write(name, derived):
    notebook = new_notebook(cells=[new_code_cell(PAPER.format(derived))])
    nbformat.write(notebook, f"papers/{name}.ipynb")


def verdicts(path):
    return {claim["paper"]: claim["verdict"] for claim in json.loads(Path(path).read_bytes())}


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("accepted")
    (folder / "papers").mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write("one", "1 + 1")
        write("two", "1 + 1")
        assert "Recorded 2 verdicts" in cli(*OURS, "--accept", "kept.json").stdout
    return folder


@pytest.fixture(autouse=True)
def repository(accepted, tmp_path, monkeypatch):
    """A folder in which both papers have run, and kept.json has their verdicts."""
    monkeypatch.chdir(shutil.copytree(accepted, tmp_path / "repository"))


@pytest.mark.parametrize("file", ["kept.json", "reproduction/claims.json"])
def test_a_named_paper_is_compared_alone_and_the_printed_command_accepts_it(file):
    before = Path(file).read_bytes()
    write("one", "1 - 1")
    write("two", "1 - 1")
    lines = cli(*OURS, "one", "--check", file, status=1).stderr.splitlines()
    assert lines[-3:-1] == [
        f"1 difference from {Path(file)}:",
        "  one: sum [<(1)> | *] was confirmed (proved), and is refuted (proved)",
    ]
    assert Path(file).read_bytes() == before
    row = "| one | sum | &#60;(1)&#62; &#124; &#42; | confirmed (proved) | refuted (proved) |"
    assert row in Path("reproduction/job-summary.md").read_text(encoding="utf-8")
    if file != "kept.json":
        assert verdicts("reproduction/claims.new.json")["one"] == "refuted"

    shutil.rmtree("reproduction/notebooks")  # as in a fresh clone
    cli(*shlex.split(lines[-1].partition("run: popmodels ")[2]))
    assert verdicts(file) == {"one": "refuted", "two": "confirmed"}


def test_earlier_results_stand_in_for_no_notebook_that_failed_or_is_gone():
    write("one", "1 / 0")
    Path("papers/two.ipynb").unlink()
    errors = cli(*OURS, "--check", "kept.json", status=1).stderr
    for name in ("one", "two"):
        assert f"{name}: sum [<(1)> | *] was confirmed (proved), and is lost" in errors
    assert "ZeroDivisionError" in errors
    assert "--accept" not in errors


def test_a_notebook_that_is_gone_can_be_named():
    Path("papers/two.ipynb").unlink()
    assert "1 difference" in cli(*OURS, "two", "--check", "kept.json", status=1).stderr
    cli(*OURS, "two", "--accept", "kept.json")
    assert verdicts("kept.json") == {"one": "confirmed"}


def test_nothing_is_accepted_from_a_run_that_failed():
    before = Path("kept.json").read_bytes()
    Path("papers/one.ipynb").write_text("not a notebook")
    cli(*OURS, "one", "--accept", "kept.json", status=1)
    assert Path("kept.json").read_bytes() == before


def test_checking_and_accepting_exclude_each_other():
    words = ("--check", "kept.json", "--accept", "kept.json")
    assert "Choose one" in cli(*OURS, *words, status=2).stderr
