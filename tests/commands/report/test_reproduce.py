"""`popmodels reproduce`: updates and failures, on small notebooks."""

import json
import re
import subprocess
import tempfile
import time

import nbformat
import pytest
from helpers import BIN, ROOT, cli, run
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from popmodels.commands.report import execute
from popmodels.commands.report.results import read_result

HOSTILE = r"<script>alert(1)</script> ![x](http://example.invalid/x.png) $\text{<img src=x>}$"


def write(path, *cells):
    parameters = 'output_dir = None\nfigure_format = "png"\nt_end = 1'
    opening = [
        new_markdown_cell(f"# Trial\n\n{HOSTILE}"),
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
    ]
    path.parent.mkdir(exist_ok=True)
    nbformat.write(new_notebook(cells=[*opening, *map(new_code_cell, cells)]), path)


def contents(folder):
    return {
        p: p.read_bytes() for p in folder.rglob("*") if p.is_file() and "__pycache__" not in p.parts
    }


def test_only_an_update_changes_a_repository_and_a_second_changes_nothing(tmp_path, monkeypatch):
    repository = tmp_path / "repository"
    (repository / "docs").mkdir(parents=True)
    (repository / "README.md").write_text("<!-- papers --><!-- /papers -->")
    monkeypatch.chdir(repository)
    cli("new", "mine")
    before = contents(repository)
    cli("reproduce", "--format", "svg", "--out", tmp_path / "out")
    assert contents(repository) == before
    assert (tmp_path / "out/figures/mine/fig01.svg").exists()

    cli("reproduce", "--update", "--out", tmp_path / "out")
    once = contents(repository)
    assert repository / "figures/mine/fig01.png" in once
    for page in ("README.md", "docs/errata.md"):
        assert b"notebooks/mine.ipynb" in once[repository / page]
    assert b"verdicts.md" not in once[repository / "docs/errata.md"]
    assert b"source_hidden" in once[repository / "notebooks/mine.ipynb"]
    cli("reproduce", "--update", "--out", tmp_path / "out")
    assert contents(repository) == once


@pytest.mark.slow
def test_a_second_update_of_a_checkout_with_sliders_changes_nothing(checkout, tmp_path):
    update = ("popmodels", "reproduce", "your_model", "--update", "--out", tmp_path)
    run(*update, cwd=checkout)
    once = contents(checkout)
    run(*update, cwd=checkout)
    assert contents(checkout) == once


def test_a_failure_is_named_and_damages_nothing(tmp_path):
    source, out = tmp_path / "source", tmp_path / "out"
    write(source / "one.ipynb", "print('earlier')")
    cli("reproduce", "--notebooks", source, "--out", out)
    earlier = (out / "notebooks/one.ipynb").read_bytes()
    write(source / "one.ipynb", "1 / 0")
    write(source / "two.ipynb", "print('fine')")
    (source / "three.ipynb").write_text("not a notebook")
    errors = cli("reproduce", "--notebooks", source, "--out", out, status=1).stderr
    assert re.search(r"one failed: cell In \[3\] \(1 / 0\): ZeroDivisionError", errors)
    assert "three failed" in errors
    assert (out / "notebooks/one.ipynb").read_bytes() == earlier
    assert "fine" in (out / "two.html").read_text(encoding="utf-8")
    assert "one failed" in (out / "index.html").read_text(encoding="utf-8")


def test_an_undecided_claim_fails_the_run_and_text_stays_text(tmp_path):
    code = f"""import popmodels as pm
paper = pm.Paper({HOSTILE!r}, {HOSTILE!r})
paper.check("open", "here", {HOSTILE!r}, pm.observed("it holds", lambda case: None))
paper.summary([pm.read_model("competition")], "open", {HOSTILE!r})"""
    write(tmp_path / "source/one.ipynb", code)
    line = ("reproduce", "--notebooks", tmp_path / "source", "--out", tmp_path / "out")
    assert "one: open is undecided" in cli(*line, status=1).stderr
    assert json.loads((tmp_path / "out/claims.json").read_bytes())[0]["statement"] == HOSTILE
    for page in ("index.html", "one.html"):
        html = (tmp_path / "out" / page).read_text(encoding="utf-8")
        assert "&lt;script&gt;" in html
        assert not re.search("<script>alert|<img", html)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["reddy2011"], "Did you mean reddy2011_mutualism"),
        (["--out", ROOT], "Only --update does that"),
    ],
)
def test_bad_input(words, message):
    assert message in cli("reproduce", *words, status=2).stderr


def test_an_exit_is_a_failure_and_braces_are_ordinary_characters(tmp_path, monkeypatch):
    source, out = tmp_path / "{source}", tmp_path / "{out"
    (tmp_path / "{}").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "{}"))
    line = ("reproduce", "--notebooks", source, "--out", out)
    write(source / "one.ipynb", "print('whole')")
    cli(*line)
    earlier = (out / "notebooks/one.ipynb").read_bytes()
    write(source / "one.ipynb", "import sys; sys.exit()", "print('whole')")
    assert "one failed: cell In [3] (import sys; sys.exit())" in cli(*line, status=1).stderr
    assert (out / "notebooks/one.ipynb").read_bytes() == earlier


CHECK = "paper.check('a', 'here', 'so', pm.equal(1, 1))"
SUMMARY = "paper.summary([], None, 'All is well.')"
PAPER = "import popmodels as pm; paper = pm.Paper('A', 'T')"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["import os; os._exit(0)"], "DeadKernelError"),
        (["import signal; signal.raise_signal(signal.SIGINT)"], "KeyboardInterrupt"),
        ([PAPER, SUMMARY, CHECK], "in no summary"),
    ],
)
def test_part_of_a_run_is_no_success(tmp_path, cells, message):
    write(tmp_path / "source/one.ipynb", *cells)
    assert message in execute.execute(tmp_path / "source/one.ipynb", tmp_path)


def test_the_last_summary_is_the_one_reported(tmp_path):
    write(tmp_path / "source/one.ipynb", PAPER, SUMMARY, CHECK, SUMMARY)
    assert execute.execute(tmp_path / "source/one.ipynb", tmp_path) is None
    assert [claim["id"] for claim in read_result(tmp_path / "one.ipynb").claims] == ["a"]


def test_a_notebook_may_check_claims_without_reproducing_a_paper(tmp_path):
    write(tmp_path / "source/one.ipynb", PAPER, CHECK)
    assert execute.execute(tmp_path / "source/one.ipynb", tmp_path) is None


def test_a_cell_that_hangs_is_ended(tmp_path, monkeypatch):
    monkeypatch.setattr(execute, "CELL_TIME_LIMIT", 1)
    write(tmp_path / "source/one.ipynb", "import time; time.sleep(60)")
    assert "CellTimeoutError" in execute.execute(tmp_path / "source/one.ipynb", tmp_path)


def test_a_second_run_into_one_folder_is_refused(tmp_path):
    flag = tmp_path / "running"
    wait = (
        f"flag = pathlib.Path({str(flag)!r}); flag.touch()\nwhile flag.exists(): time.sleep(0.05)"
    )
    write(tmp_path / "first/one.ipynb", "import pathlib, time", wait)
    write(tmp_path / "second/one.ipynb", "pass")
    words = ["reproduce", "--out", tmp_path / "out", "--notebooks"]
    with subprocess.Popen([BIN / "popmodels", *words, tmp_path / "first"]) as first:
        try:
            while not flag.exists():
                assert first.poll() is None
                time.sleep(0.05)
            assert "Another run is writing" in cli(*words, tmp_path / "second", status=2).stderr
        finally:
            flag.unlink(missing_ok=True)
    assert first.returncode == 0
