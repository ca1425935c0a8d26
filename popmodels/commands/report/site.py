"""The static site that `reproduce` builds from the executed notebooks."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from ...files.safe_writing import write_whole
from ...notebook import cards
from . import markup
from .errata import Errata
from .notebook_page import Section, lay_out
from .results import Result

TEMPLATES = Path(__file__).with_name("templates")


def write(
    results: Sequence[Result],
    errors: Mapping[str, str],
    out: Path,
    verdicts: str,
    layouts: Mapping[str, Section],
) -> None:
    """Write index.html, errata.html and each notebook's page.

    `verdicts` names the JSON file, and `layouts` holds any pages that are laid out already.
    """
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True
    )
    templates.filters.update(block=markup.block, inline=markup.inline)
    templates.globals.update(cards=cards, results=results, errors=errors, errata=Errata(results))

    def write_page(name: str, template: str, **values: Any) -> None:
        page = templates.get_template(f"{template}.html").render(page=name, **values)
        write_whole(out / f"{name}.html", page.encode())

    write_page("index", "index", verdicts=verdicts)
    write_page("errata", "errata")
    names = {result.name for result in results}
    for result in results:
        layout = layouts.get(result.name) or lay_out(result, names)
        write_page(result.name, "notebook", result=result, layout=layout)
    style = (TEMPLATES / "report.css").read_text(encoding="utf-8") + markup.code_colors()
    write_whole(out / "report.css", style.encode())
    # MathML needs a math font, which many systems lack.
    shutil.copytree(TEMPLATES / "font", out / "font", dirs_exist_ok=True)
