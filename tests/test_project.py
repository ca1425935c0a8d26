"""The repository's own consistency: dependency lists and documentation."""

import re
import shlex
import shutil
import tomllib

import pytest
import yaml
from helpers import NOTEBOOKS, ROOT, committed, run
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from popmodels.commands.report import docs
from popmodels.commands.report.verdict_file import differences, read_verdicts

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_conda_environment_matches_the_package():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {line.replace("_", "-") for line in conda + pip["pip"]}
    assert listed == {
        *PROJECT["dependencies"],
        *sum(PROJECT["optional-dependencies"].values(), []),
        "python" + PROJECT["requires-python"],
        "pip",
        "--editable .",
    }


def test_the_lock_file_satisfies_the_package():
    locked = dict(
        re.findall(r"^([\w.-]+)==([^\s;]+)", (ROOT / "requirements.lock").read_text(), re.M)
    )
    for wanted in map(
        Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])
    ):
        assert locked[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_the_generated_documentation_is_current():
    results = [committed(name) for name in NOTEBOOKS]
    assert (ROOT / "docs/errata.md").read_text(encoding="utf-8") == docs.errata(results)
    assert docs.readme(README, results) == README != docs.readme(README, results[1:])


def test_the_committed_verdicts_are_those_of_the_committed_notebooks():
    claims = [claim for name in NOTEBOOKS for claim in committed(name).claims]
    assert differences(read_verdicts(ROOT / "verdicts.json"), claims) == []


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def readme_examples():
    """One that runs a whole notebook is slow, and other tests run those notebooks too."""
    for text in re.findall(r"```console\n\$ (.*?)```", README, re.S):
        runs_a_notebook = re.match("papermill|popmodels reproduce", text)
        yield pytest.param(text, id=text[:20], marks=[pytest.mark.slow] if runs_a_notebook else [])


@pytest.mark.parametrize("example", list(readme_examples()))
def test_the_readmes_examples_print_what_it_shows(tmp_path, example):
    for name in ("notebooks", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    shutil.copy(ROOT / "verdicts.json", tmp_path)
    line, *shown = example.replace("\\\n", " ").splitlines()
    assert run(*shlex.split(line), cwd=tmp_path).stdout.split() == " ".join(shown).split()
