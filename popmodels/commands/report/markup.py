"""Markdown, formulas and code as HTML. No text in them can become a tag or a request."""

import html
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ...notebook.cards import SIGNS

_CODE = HtmlFormatter(nowrap=True, style="friendly")
CODE_STYLE = "\n".join(_CODE.get_token_style_defs("details"))


@lru_cache(maxsize=4096)
def _mathml(latex: str, block: bool) -> str:
    latex = latex.strip()
    large = latex.startswith(r"\displaystyle")
    try:
        root = convert_to_element(latex.removeprefix(r"\displaystyle"))
    except Exception:  # the converter has no common base for its errors
        return f"<code>{html.escape(latex)}</code>"
    for element in root.iter():
        element.text = html.unescape(element.text or "")
        element.attrib |= {"accent": "true"} if element.tag == "mover" else {}
        for name in {"href", "style"} & set(element.attrib):
            del element.attrib[name]
    root.attrib = {"displaystyle": "true"} if large or block else {}
    return ElementTree.tostring(root, encoding="unicode", method="html")


def _typeset(latex: str, options: Mapping[str, Any]) -> str:
    return _mathml(latex, options["display_mode"])


_MARKDOWN = (
    MarkdownIt("js-default")
    .disable("image")
    .use(dollarmath_plugin, renderer=_typeset, allow_labels=False)
)


def _polish(page: str) -> str:
    """Keep punctuation on its formula's line, and color each verdict."""
    formula = r'<span class="math inline">(?:(?!</span>).)*</span>[,.;:]'
    page = re.sub(formula, r'<span class="unbroken">\g<0></span>', page)
    for verdict, sign in SIGNS.items():
        page = page.replace(f"<strong>{sign} ", f'<strong class="{verdict}">{sign} ')
    return page


def block(text: str) -> Markup:
    rendered = _polish(_MARKDOWN.render(text))
    scrolling = rendered.replace("<table>", '<div class="wide"><table>')
    return Markup(scrolling.replace("</table>", "</table></div>"))


def inline(text: str) -> Markup:
    return Markup(_polish(_MARKDOWN.renderInline(text)))


def code(source: str) -> Markup:
    return Markup(highlight(source, PythonLexer(), _CODE))
