import shutil
import sys
from functools import partial

import pytest
from helpers import ROOT, run
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A scratch copy of what a build or an update needs."""
    copy = tmp_path_factory.mktemp("checkout")
    for name in ("popmodels", "notebooks", "figures", "docs"):
        shutil.copytree(
            ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", ".ipynb*")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def install(tmp_path_factory):
    """Install popmodels from a source into a new folder, and return a way to run that copy."""

    def install(source):
        target = tmp_path_factory.mktemp("site")
        options = ("--no-deps", "--no-index", "--no-build-isolation", "--target", target)
        run(sys.executable, "-m", "pip", "install", *options, source)
        where = "import popmodels; print(popmodels.__file__)"
        assert run(
            sys.executable, "-c", where, cwd=target / "bin", PYTHONPATH=target
        ).stdout.startswith(str(target))
        return partial(run, target / "bin/popmodels", PYTHONPATH=target)

    return install
