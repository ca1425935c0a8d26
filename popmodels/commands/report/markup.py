"""Markdown and code as HTML. No text in them can become a tag or a request."""

import re
from collections.abc import Mapping
from itertools import cycle
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ...notebook.cards import SIGNS
from .mathml import mathml

_LEXER = PythonLexer()
_FORMATTER = HtmlFormatter(nowrap=True)
_INLINE_FORMULA = r'<span class="math inline">(?:(?!</span>).)*</span>'


def _typeset(latex: str, options: Mapping[str, Any]) -> str:
    return mathml(latex, options["display_mode"])


_MARKDOWN = (
    MarkdownIt("js-default")
    .disable("image")
    .use(dollarmath_plugin, renderer=_typeset, allow_labels=False, double_inline=True)
)


def _polish(page: str) -> str:
    """Keep punctuation on its formula's line, and color each verdict."""
    # A displayed equation may stand inside a paragraph, where a div may not.
    page = re.sub(
        r'<div class="math inline">(.*?)</div>', r'<span class="math block">\1</span>', page
    )
    page = re.sub(rf"{_INLINE_FORMULA}[,.;:)]+", r'<span class="unbroken">\g<0></span>', page)
    for verdict, sign in SIGNS.items():
        page = page.replace(f"<strong>{sign} ", f'<strong class="{verdict}">{sign} ')
    return page


def _fit_table(table: re.Match[str]) -> str:
    """Let a table scroll, and give each cell its heading, by which a phone can list it."""
    headings = cycle(re.findall(r"<th\b[^>]*>(.*?)</th>", table[0]))

    def labelled(cell: re.Match[str]) -> str:
        label = f'<span class="label">{next(headings)}</span>'
        opening, contents = cell.groups()
        return f"{opening}{label}{contents}</td>" if contents else cell[0]

    rows = re.sub("(<td[^>]*>)(.*?)</td>", labelled, table[0])
    return f'<div class="wide">{rows}</div>'


def block(text: str) -> Markup:
    page = _polish(_MARKDOWN.render(text))
    return Markup(re.sub("<table>.*?</table>", _fit_table, page, flags=re.DOTALL))


def inline(text: str) -> Markup:
    return Markup(_polish(_MARKDOWN.renderInline(text)))


def code(source: str) -> Markup:
    return Markup(highlight(source, _LEXER, _FORMATTER))


def code_colors() -> str:
    """The CSS that colors code, in the light theme and in the dark."""
    light, dark = (
        "\n".join(HtmlFormatter(style=style).get_token_style_defs(".code"))
        for style in ("default", "github-dark")
    )
    return (
        f"@media not (prefers-color-scheme: dark) {{\n{light}\n}}\n"
        f"@media screen and (prefers-color-scheme: dark) {{\n{dark}\n}}\n"
    )
