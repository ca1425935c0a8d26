"""Which notebooks to run: a checkout's, the user's own, or those installed with the package."""

import json
from collections.abc import Collection
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
LOCAL = Path("notebooks")
OWN = "popmodels"  # the key of a notebook's metadata by which `popmodels new` marks it
RESERVED = {"index", "errata"}  # the report's own pages, whose names no notebook can have


def notebooks_in(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.ipynb"))}


def installed_folder() -> Path:
    """A wheel holds the notebooks inside the package, and a checkout beside it."""
    shipped = PACKAGE / "notebooks"
    return shipped if shipped.is_dir() else PACKAGE.parent / "notebooks"


def default_folder(names: Collection[str], papers: Collection[str]) -> Path:
    """The folder to run, given the notebooks that were named and the papers of a file to check.

    Many projects have a folder called notebooks, so it is run only if something shows it is meant.
    """
    if Path("popmodels/__init__.py").is_file() and LOCAL.is_dir():
        return LOCAL
    local = notebooks_in(LOCAL)
    installed = notebooks_in(installed_folder())
    if names and all(name in installed and name not in local for name in names):
        return installed_folder()
    if any(map(_is_own, local.values())):
        return LOCAL
    if any(name in local and name not in installed for name in names):
        return LOCAL
    if papers and not any(paper in installed for paper in papers):
        return LOCAL
    return installed_folder()


def _is_own(path: Path) -> bool:
    try:
        return OWN in json.loads(path.read_bytes())["metadata"]
    except (OSError, ValueError, LookupError, TypeError):
        return False
