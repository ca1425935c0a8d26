"""The repository's own consistency: layers, dependency lists and documentation."""

import ast
import re
import shlex
import shutil
import tomllib
from importlib.util import resolve_name

import pytest
import yaml
from helpers import NOTEBOOKS, ROOT, committed, run
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from popmodels.running import manual

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
README = (ROOT / "README.md").read_text(encoding="utf-8")
FORBIDDEN = {
    "maths": (
        "popmodels.showing",
        "popmodels.running",
        "popmodels.plots",
        "matplotlib",
        "IPython",
        "pathlib",
        "os",
    ),
    "showing": ("popmodels.running", "popmodels.plots", "click", "papermill"),
}


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_imports_only_point_down(layer):
    imported = []
    for path in (ROOT / "popmodels" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), f"popmodels.{layer}")
                imported += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    assert "sympy" in imported
    assert not {"popmodels", *FORBIDDEN[layer]} & {
        ".".join(name.split(".")[:n]) for name in imported for n in (2, 9)
    }
    assert not set(FORBIDDEN[layer]) & {name.split(".")[0] for name in imported}


def test_the_conda_environment_matches_the_package():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = {line.replace("_", "-") for line in conda + pip["pip"]}
    assert listed == {
        *PROJECT["dependencies"],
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
    assert (ROOT / "docs/errata.md").read_text(encoding="utf-8") == manual.errata(results)
    assert manual.readme(README, results) == README != manual.readme(README, results[1:])


def test_every_link_in_the_manual_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


@pytest.mark.parametrize(
    "example", re.findall(r"```console\n\$ (.*?)```", README, re.S), ids=lambda text: text[:20]
)
def test_the_readmes_examples_print_what_it_shows(tmp_path, example):
    for name in ("notebooks", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    line, *shown = example.replace("\\\n", " ").splitlines()
    assert run(*shlex.split(line), cwd=tmp_path).stdout.split() == " ".join(shown).split()
