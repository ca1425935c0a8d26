"""The static site that `reproduce` builds from the executed notebooks."""

import html
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from ...files.safe_writing import write_whole
from ...notebook import cards
from . import docs, markup
from .results import Result

RESERVED = {"index", "errata"}
TEMPLATES = Path(__file__).with_name("templates")


def write(results: Sequence[Result], errors: Mapping[str, str], out: Path) -> None:
    """Write index.html, errata.html and a page for each notebook."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True, trim_blocks=True
    )
    templates.filters.update(block=markup.block, inline=markup.inline, code=markup.code)
    templates.filters.update(link_claims=_link_claims)
    templates.globals.update(cards=cards, docs=docs, results=results, errors=errors)
    papers = [result for result in results if result.paper]
    claims = [claim for paper in papers for claim in paper.claims]
    pages: dict[str, Any] = {
        name: (name, {"papers": papers, "claims": claims}) for name in RESERVED
    }
    for result in results:
        contents: list[tuple[str, str, Markup]] = []
        parts = list(_parts(result, {r.name for r in results}, contents))
        pages[result.name] = "notebook", {"result": result, "parts": parts, "contents": contents}
    for name, (template, values) in pages.items():
        page = templates.get_template(f"{template}.html").render(page=name, **values)
        write_whole(out / f"{name}.html", page.encode())
    style = (TEMPLATES / "report.css").read_text(encoding="utf-8") + markup.CODE_STYLE
    write_whole(out / "report.css", style.encode())
    # MathML needs a math font, which many systems lack.
    shutil.copytree(TEMPLATES / "font", out / "font", dirs_exist_ok=True)


def _parts(
    result: Result, pages: set[str], contents: list[tuple[str, str, Markup]]
) -> Iterator[tuple[str, Any]]:
    """A notebook as (kind, value) pairs for the template. Its headings are added to `contents`."""

    def heading(found: re.Match[str]) -> str:
        anchor = "section-" + "-".join(re.findall(r"\w+", Markup(found[2]).striptags().lower()))
        anchor += f"-{len(contents)}" if anchor in (entry[1] for entry in contents) else ""
        contents.append((found[1], anchor, Markup(found[2])))
        return f'<h{found[1]} id="{anchor}">{found[2]}</h{found[1]}>'

    def link(found: re.Match[str]) -> str:
        return f'<a href="{found[1]}.html">{found[2]}</a>' if found[1] in pages else found[2]

    for cell in result.notebook.cells:
        if cell.cell_type == "markdown":
            page = re.sub(r"<h([23])>(.*?)</h\1>", heading, str(markup.block(cell.source)))
            page = re.sub(r'<a href="(?:([\w-]+)\.ipynb|\.\./[^"]*)">(.*?)</a>', link, page)
            yield "html", Markup(page)
        elif cell.cell_type == "code":
            yield (
                "parameters" if "parameters" in cell.metadata.get("tags", ()) else "code",
                cell.source,
            )
            for output in cell.outputs:
                attached = output.get("metadata", {}).get("popmodels", {})
                yield _output(output, attached)
                if "full" in attached:
                    yield "full", attached["full"]


def _output(output: Mapping[str, Any], attached: Mapping[str, Any]) -> tuple[str, Any]:
    data = output.get("data", {})
    if "figure" in attached:
        return "figure", attached["figure"]
    if "image/png" in data:
        return "image", data
    if not (source := data.get("text/markdown") or data.get("text/latex")):
        return "text", output.get("text") or data.get("text/plain", "")
    page = str(markup.block(source))
    for id in map(html.escape, attached.get("verdicts", ())):
        page = page.replace(f"<code>{id}</code>", f'<code class="claim" id="{id}">{id}</code>', 1)
    return "html", _link_claims(page, "") if "summary" in attached else Markup(page)


def _link_claims(page: str, target: str) -> Markup:
    """Link each claim's id, which is all that verdicts set as code, to its place in `target`."""
    link = rf'<a href="{quote(target)}#\1">\g<0></a>'
    return Markup(re.sub(r"<code>([\w.-]+)</code>", link, str(page)))
