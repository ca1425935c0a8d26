"""`popmodels new`: start a notebook of one's own."""

import json
import re
from pathlib import Path

import click

from ..engine.model.values import InputError, unknown_name
from .report import sources

TEMPLATE = Path(__file__).with_name("new_paper.ipynb")
# It names files and a page on every system, and must not be taken for an option.
NAME = re.compile(r"\w([\w .-]*\w)?")


def start_notebook(name: str, original: str | None) -> None:
    """Write notebooks/NAME.ipynb: the template, or a copy of the installed notebook `original`."""
    name = name.removesuffix(".ipynb")
    if not NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a notebook. Use letters, digits, _ and -, as in smith2020."
        )
    if name.lower() in sources.RESERVED:
        raise InputError(f"Choose another name: the report has a page of its own called {name}.")
    source = TEMPLATE if original is None else _installed(original)
    notebook = json.loads(source.read_bytes())
    notebook["metadata"][sources.OWN] = {"started_from": source.stem}
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    if sources.LOCAL.is_file():
        raise InputError(f"{sources.LOCAL} is a file, where a folder of that name is needed.")
    sources.LOCAL.mkdir(exist_ok=True)
    target = sources.LOCAL / f"{name}.ipynb"
    try:
        with target.open("xb") as file:
            file.write(text.encode())
    except FileExistsError:
        raise InputError(f"{target} exists already. Choose another name.") from None
    click.echo(f"Wrote {target}. Edit it in Jupyter, and run it with: popmodels reproduce")


def _installed(name: str) -> Path:
    known = sources.notebooks_in(sources.installed_folder())
    name = Path(name).name.removesuffix(".ipynb")
    if name not in known:
        raise unknown_name(name, known, "notebook")
    return known[name]
