"""An executed notebook as the sections and parts of its page."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from markupsafe import Markup
from nbformat import NotebookNode

from ...notebook.closing_table import closing_table
from . import markup
from .results import Result, attached_to, figures_of

HEADING = re.compile(r"<h([23])>(.*)</h\1>")
LINK = re.compile(r'<a href="([^"]*)"[^>]*>(.*?)</a>', re.DOTALL)
ELSEWHERE = re.compile(r"[a-z]+:", re.IGNORECASE)  # as https: and mailto: are


@dataclass
class Part:
    """`kind` tells notebook.html how to show `value`."""

    kind: str
    value: Any


@dataclass
class Section:
    """A heading, what follows it, and its subsections. The page is the section of level 1."""

    level: int
    title: Markup = Markup()
    anchor: str = ""
    folded: bool = False
    parts: list[Part] = field(default_factory=list)
    sections: list["Section"] = field(default_factory=list)


def lay_out(result: Result, pages: Collection[str]) -> Section:
    """`pages` names the notebooks in the report, to which this one may link."""
    layout = _Layout(result, pages)
    for cell in result.notebook.cells:
        if cell.cell_type == "markdown":
            layout.add_prose(cell)
        elif cell.cell_type == "code":
            layout.add_code(cell)
    return layout.page


def _anchor(title: str) -> str:
    return "section-" + "-".join(re.findall(r"\w+", title.lower()))


class _Layout:
    def __init__(self, result: Result, pages: Collection[str]) -> None:
        self.page = Section(level=1)
        self._result = result
        self._pages = pages
        self._current = self.page
        self._anchors: set[str] = set()
        self._claim_ids = {record["id"] for record in result.claims + result.findings}

    def add_prose(self, cell: NotebookNode) -> None:
        page = LINK.sub(self._link, str(markup.block(cell.source)))
        collapsed = bool(cell.metadata.get("jp-MarkdownHeadingCollapsed"))
        position = 0
        for heading in HEADING.finditer(page):
            if _is_nested(page[: heading.start()]):
                continue
            self._add("html", Markup(page[position : heading.start()]))
            self._open_section(int(heading[1]), Markup(heading[2]), collapsed)
            collapsed = False  # JupyterLab folds under a cell's first heading only
            position = heading.end()
        self._add("html", Markup(page[position:]))

    def add_code(self, cell: NotebookNode) -> None:
        source = cell.source.strip()
        if "hide-input" in cell.metadata.get("tags", ()):
            comment = re.match("# (.+)", source)
            label = comment[1] if comment else ""
            self._add("folded code", {"code": markup.code(source), "label": label})
        elif source:
            self._add("code", markup.code(source))
        for output in cell.outputs:
            self._add_output(output)

    def _add(self, kind: str, value: Any) -> None:
        if value and not (isinstance(value, str) and value.isspace()):
            self._current.parts.append(Part(kind, value))

    def _open_section(self, level: int, title: Markup, collapsed: bool) -> None:
        words = title.striptags()
        anchor = _anchor(words)
        if anchor in self._anchors:
            anchor += f"-{len(self._anchors)}"
        self._anchors.add(anchor)
        parent = self.page
        if parent.sections and parent.sections[-1].level < level:
            parent = parent.sections[-1]
        self._current = Section(level, title, anchor, collapsed or words.startswith("Answers"))
        parent.sections.append(self._current)

    def _link(self, link: re.Match[str]) -> str:
        """Point a link at its place in the report. One to a file that is not there becomes text."""
        address, label = link.groups()
        if ELSEWHERE.match(address):
            return link[0]
        file, _, place = address.partition("#")
        if place and unquote(place) not in self._claim_ids:
            place = _anchor(unquote(place))  # Jupyter's anchor is the heading, with hyphens
        if not file:
            return f'<a href="#{place}">{label}</a>'
        name = file.removeprefix("./").removesuffix(".ipynb")
        if unquote(name) not in self._pages:
            return label
        fragment = f"#{place}" if place else ""
        return f'<a href="{name}.html{fragment}">{label}</a>'

    def _add_output(self, output: Mapping[str, Any]) -> None:
        attached = attached_to(output)
        data = output.get("data", {})
        text = data.get("text/markdown") or data.get("text/latex")
        if figures := figures_of(attached):
            self._add("figures", figures)
        elif "image/png" in data:
            self._add("image", data)
        elif "summary" in attached:
            self._add_summary(text)
        elif "verdicts" in attached:
            self._add_verdicts(text, attached)
        elif text:
            self._add("html", markup.block(text))
        else:
            self._add("text", output.get("text") or data.get("text/plain"))

    def _add_summary(self, text: str) -> None:
        totals = text.partition("\n\n")[0]
        table = closing_table(self._result.claims, self._result.findings, linked=True)
        self._add("summary", markup.block(f"{totals}\n\n{table}"))

    def _add_verdicts(self, text: str, attached: Mapping[str, Any]) -> None:
        """A claim that is checked twice has its anchor at the first place."""
        ids = [id for id in dict.fromkeys(attached["verdicts"]) if id not in self._anchors]
        self._anchors.update(ids)
        full = markup.block(attached.get("full", ""))
        self._add("verdicts", {"ids": ids, "text": markup.block(text), "full": full})


def _is_nested(before: str) -> bool:
    """Whether this HTML leaves a quotation or a list open, which a section must not cut."""
    return any(before.count(f"<{tag}>") > before.count(f"</{tag}>") for tag in ("blockquote", "li"))
