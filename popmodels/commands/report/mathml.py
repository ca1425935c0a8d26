"""LaTeX as MathML, which browsers typeset without a script.

latex2mathml does the conversion. What follows mends what it leaves out or browsers ignore.
"""

import html
import re
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element

# Environments that the converter lacks, and those that it sets alike.
ENVIRONMENTS = {"aligned": "align*", "align": "align*", "gathered": "matrix", "dcases": "cases"}
FENCES = {"p": "()", "b": "[]", "v": "||"}
# Commands that it sets otherwise than TeX does, and what gives the right look.
REWRITTEN = {
    r"\\begin\{([pbv])matrix\}": lambda found: rf"\left{FENCES[found[1]][0]}\begin{{matrix}}",
    r"\\end\{([pbv])matrix\}": lambda found: rf"\end{{matrix}}\right{FENCES[found[1]][1]}",
    r"\\tag\{([^{}]*)\}": lambda found: rf"\qquad\text{{({found[1]})}}",
    r"\\\\\[[\d.]+[a-z]{2}\]": lambda _: r"\\",
}
FUNCTION = re.compile(r"(arc)?(sin|cos|tan)h?|exp|ln|log")
ARROWS = {"⟹", "⟸", "⟺", "⇒", "⇔"}
UNSPACED = {"/", ".", "∂", "|", "∞"}  # which browsers space as operators, and TeX does not
SIGNS = {"+", "−", "±"}
CLOSING = {")", "]", "}", "|", "!", "∞"}
PRIMES = {"′", "″"}
LIMITS = {"lim", "max", "min"}  # whose subscript stands under them in a displayed equation
THIN_SPACE = "0.1667em"  # what TeX puts beside a function's name
SCRIPTS = {"munder", "msub", "msup", "msubsup"}
ROWS = {"mrow", "mtd", "mstyle", "msqrt"}  # whose children stand side by side, in any number


@lru_cache(maxsize=4096)
def mathml(latex: str, displayed: bool) -> str:
    """A formula's MathML, or its source as code if it cannot be read."""
    latex = latex.strip()
    try:
        root = convert_to_element(_rewritten(latex.removeprefix(r"\displaystyle")))
        for element in root.iter():
            _mend(element)
    except Exception:  # the converter has no common base for its errors
        return f"<code>{html.escape(latex)}</code>"
    for row in [element for element in root.iter() if element.tag in ROWS]:
        _mark_signs(row)
        _space_functions(row)
    root.attrib.clear()
    if displayed or latex.startswith(r"\displaystyle"):
        root.set("displaystyle", "true")
    return tostring(root, encoding="unicode", method="html")


def _rewritten(latex: str) -> str:
    for name, known in ENVIRONMENTS.items():
        latex = latex.replace(rf"\begin{{{name}}}", rf"\begin{{{known}}}")
        latex = latex.replace(rf"\end{{{name}}}", rf"\end{{{known}}}")
    for pattern, replacement in REWRITTEN.items():
        latex = re.sub(pattern, replacement, latex)
    return latex


def _mend(element: Element) -> None:
    element.text = html.unescape(element.text or "")
    element.attrib.pop("href", None)  # with these two, a formula could make a request
    element.attrib.pop("style", None)
    if element.tag == "msup" and html.unescape(element[-1].text or "") in PRIMES:
        element.tag = "mrow"  # the font's primes are raised already
    if element.tag == "msub" and element[0].text in LIMITS:
        element.tag = "munder"
        element[0].set("movablelimits", "true")
    if element.tag == "mover":
        element.set("accent", "true")
    if element.tag == "mi" and element.text in ARROWS:
        element.tag = "mo"
    if element.tag == "mo" and (element.text in UNSPACED or _is_function(element)):
        element.attrib |= {"lspace": "0", "rspace": "0"}


def _mark_signs(row: Element) -> None:
    """In x = −a, the minus belongs to a, and takes no space after it."""
    for left, right in pairwise(row):
        follows_an_operator = left.tag == "mo" and left.text not in CLOSING
        if follows_an_operator and right.tag == "mo" and right.text in SIGNS:
            right.set("form", "prefix")


def _space_functions(row: Element) -> None:
    """Set d ln w with its spaces, and ln(w) and −ln w without."""
    children = list(row)
    spaced = children[:1]
    for left, right in pairwise(children):
        after_name = _is_function(left) and not _starts_with_a_sign(right)
        before_name = _is_function(right) and left.tag not in ("mo", "mspace")
        if after_name or before_name:
            spaced.append(Element("mspace", width=THIN_SPACE))
        spaced.append(right)
    row[:] = spaced


def _is_function(element: Element) -> bool:
    if element.tag in SCRIPTS and len(element):
        return _is_function(element[0])
    name = element.text or ""
    if element.tag == "mo":
        return name.isalpha() and len(name) > 1
    return element.tag == "mi" and bool(FUNCTION.fullmatch(name))


def _starts_with_a_sign(element: Element) -> bool:
    if element.tag == "mrow" and len(element):
        return _starts_with_a_sign(element[0])
    return element.tag == "mo" and not _is_function(element)
