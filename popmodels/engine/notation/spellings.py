"""Rewrites pasted symbols and the spellings of programs in the plain notation."""

import re
import unicodedata

from ..model.values import InputError
from .expression import function_named
from .latex_text import FORMULA, from_latex, refuse_lost_backslash
from .named_rates import without_rate_names
from .source import (
    LETTER,
    MAX_LENGTH_WITH_COMMENTS,
    NAME,
    RELATION,
    Source,
    require_short,
    rewrite,
)
from .xppaut import XPP, from_xpp

_PASTED = str.maketrans(
    "−–‐‑·⋅∙×∗•÷∕′’∂₀₁₂₃₄₅₆₇₈₉", "----******//''d0123456789", "\ufeff\u200b\u2061\u2062"
)
# % and // are operators too, so they begin a comment only where an operator makes no sense.
_COMMENT = (
    r"#.*|\(\*.{0,200}?\*\)|^[ \t]*+```.*"
    r"|(?:^|(?<=[;,\\$]))[ \t]*+(?:%|//).*|%(?= ?[^\W\d]{3}).*"
)
# What only a whole program has.
_PROGRAM = (
    r"^\s*+(?:def|function|model|import) +\w+ *[^\s*/^+-]|<- *function|^\s*+return\b|NDSolve|@\("
)
# Word and PDF files hold italic letters, and letters with a dot above, as single characters.
_COMPOSED = "[\U0001d400-\U0001d7ffℎℛĊċĖėĠġİŻżȦȧȮȯḂ-ẏ]"
# Julia's marks for elementwise work. The first would be taken for XPPAUT's @.
_BROADCAST = r"@(?:\.|views\b|inbounds\b)"
_INDEX = r"[(\[]([0-9])[)\]]"
# Superscripts that are no powers, as in the chemostat's inflow: S^0, S^{(0)}, S^{in}.
_SUPERSCRIPT = LETTER + r"(?:\^(?:0(?!\.?\d)|[({]0[)}]|\{\((\d)\)\}|\{ *\\?(in)\})|⁰)"

# Each table is applied in its order.
_COMPARISONS = {
    r"[≤⩽≦]|\\le(?:q|qslant)?(?![A-Za-z])": "<=",
    r"[≥⩾≧]|\\ge(?:q|qslant)?(?![A-Za-z])": ">=",
    r"≠|\\neq?(?![A-Za-z])": "!=",
    r"\\lt(?![A-Za-z])": "<",
    r"\\gt(?![A-Za-z])": ">",
    r"\\in(?![A-Za-z])": "∈",
    r"\\infty(?![A-Za-z])": "∞",
    r"(\(0\) *= *[\w.{}\\]+) *>=? *0(?![\w.])": r"\1",  # x(0) = x0 > 0
}
# a, b ∈ (0, 1]
_INTERVAL = rf"((?:\\?{NAME} *, *)*\\?{NAME}) *∈ *([(\[])([^,;\n]+),([^,;\n]+?)([)\]])"
_PLAIN = {
    r"(?:\\|\.\.\.)[ \t]*\n": " ",  # a continued line
    r"[≡≜≔≕]": "=",
    r"(?<=\w )\.(?=[-+=] )|(?<=\) )\.(?=[-+] )": "",  # Julia's .+ and .=
    r"\b(exp|log|sqrt|abs|tanh|min|max)\.\(": r"\1(",
    # MATLAB's .* and Python's np.exp.
    r"\.(?=[*/^])|\b(?:np|numpy|math)\.": "",
    # Modelica's declarations.
    r"(?m)\b(?:parameter|constant) +Real\b|^[ \t]*(?:initial +)?equation[ \t]*$": "",
    r'"[^"\n]*+"(?= *;)': "",  # Modelica's description
    r"(?m)^[ \t]*+\w+ *<- *c\((\w+ *=.*)\)": r"\1",  # R's named values
    r"(?s)\A\s*\{(?![^={]*\})([^=]*+=.*)\}[\s;]*\Z": r"\1",  # a list of equations
    # "where K = 4" and "with m < 1" begin statements of their own.
    r"(?<![\w*/^+-])(?:where|with|and)\s+(?=[^\s=]+ *=)": "\n",
    r"< *\+?∞": "",  # which bounds nothing
    rf"(?:,|\t|  ) *\(([^()=;\n]*{RELATION}[^();\n]*)\)": r", \1 ",  # as in: (0 < m < 1)
    rf"(?:, *|(?<![\w*/^+-]))(?:where|with|and|for(?: all)?)\s+(?=[^=;\n]*{RELATION})": ",",
    rf"({LETTER})\u0307([0-9_]*)": r"\1\2'",  # a dot above
    r"\|([^|\n]+)\|": r" abs(\1)",
    r"(\^(?:\w|\{\w+\})|[²³]) *\( *t *\)": r"(t)\1",  # x^2(t)
}


def normalize(typed: str) -> Source:
    """The text without its comments, in the one notation that the parser reads."""
    require_short(len(typed), MAX_LENGTH_WITH_COMMENTS, "The text with its comments is")
    refuse_lost_backslash(typed)
    notes: list[str] = []
    text = re.sub(r"\r\n?", "\n", typed)
    text = re.sub(_COMPOSED, _decompose, text).translate(_PASTED)
    text = re.sub(_BROADCAST, " ", text)
    is_xpp = bool(re.search(XPP, text))
    if is_xpp:
        text = from_xpp(text, notes)
    text = re.sub(_COMMENT, "", text, flags=re.M)
    require_short(len(text))
    _refuse_program(text)

    text = rewrite(text, _COMPARISONS)
    is_latex = bool(re.search(r"\\\S|\$|[_^]\{", text))
    has_prose = bool(re.search(FORMULA, text))
    has_stars = bool(re.search(r"\*(?![}*])", text))
    if is_latex:
        text = from_latex(text, notes)
    text = _superscripts_as_names(text, typed, notes)
    text = re.sub(_INTERVAL, _bounds, text)
    text = rewrite(text, _PLAIN)
    text = _in_common_terms(text)
    text = without_rate_names(text, notes)
    return Source(
        text,
        verbatim=len(text) == len(typed),
        is_latex=is_latex and not has_stars,
        has_prose=has_prose,
        is_xpp=is_xpp,
        notes=notes,
    )


def _refuse_program(text: str) -> None:
    found = re.search(_PROGRAM, text, re.M)
    if found:
        raise InputError(
            f"{found[0].strip()!r} is part of a program. Give only its two equations, "
            "such as dxdt = r*x - x*y, and any values, such as r = 2."
        )


def _superscripts_as_names(text: str, typed: str, notes: list[str]) -> str:
    for found in re.finditer(_SUPERSCRIPT, text):
        letter = found[0][0]
        digit = found[1] or "0"
        name = letter + digit
        is_taken = re.search(rf"{letter}(?:_\{{?)?{digit}", typed)  # S^0 beside S_0
        if found[2] or is_taken:
            name = name.removesuffix("0") + "_in"
        notes.append(f"Read {found[0]} as the name {name}, not as a power.")
        text = re.sub(re.escape(found[0]) + r"(?!\.?[0-9])", f"{name} ", text)
    return text


def _in_common_terms(text: str) -> str:
    """The text without the habits that only its left-hand sides give away."""
    if len(re.findall(rf"\bd\w+{_INDEX}\s*(?:=|<-)", text)) > 1:  # dy(1) = y(1)*y(2) is about y1
        text = re.sub(rf"\b({NAME}){_INDEX}", _indexed, text)
    if "'[t]" in text:  # Mathematica's E
        text = re.sub(r"\bE\^", "exp(1)^", text)
    if re.search(r"/\s*d\\?(?:tau|τ)\s*=", text):  # a rescaled time
        text = re.sub(r"(?:(?<=d)|(?<!\w))\\?(?:tau|τ)\b", "t", text)
    return text


def _decompose(letter: re.Match[str]) -> str:
    return unicodedata.normalize("NFKD", letter[0])


def _bounds(found: re.Match[str]) -> str:
    names, opening, low, high, closing = found.groups()
    above = "<=" if opening == "[" else "<"
    below = "<=" if closing == "]" else "<"
    return f"{low} {above} {names} {below} {high}"


def _indexed(found: re.Match[str]) -> str:
    return found[0] if function_named(found[1]) else found[1] + found[2]
