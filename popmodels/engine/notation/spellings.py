"""Rewrites pasted symbols, LaTeX and the spellings of programs in the plain notation."""

import re
import unicodedata

from ..model.values import InputError
from .expression import function_named
from .named_rates import without_rate_names
from .source import (
    GREEK,
    LETTER,
    MAX_LENGTH_WITH_COMMENTS,
    NAME,
    QUOTED,
    RELATION,
    Source,
    require_short,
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
_PROGRAM = (
    r"^\s*+(?:def|function|model|import) +\w+ *[^\s*/^+-]|<- *function|^\s*+return\b|NDSolve|@\("
)
# Word and PDF files hold italic letters, and letters with a dot above, as single characters.
_COMPOSED = "[\U0001d400-\U0001d7ffℎℛĊċĖėĠġİŻżȦȧȮȯḂ-ẏ]"
# Julia's marks for elementwise work. The first would be taken for XPPAUT's @.
_BROADCAST = r"@(?:\.|views\b|inbounds\b)"
# What is left of a LaTeX command whose backslash Python has taken for an escape, such as \t.
_ESCAPED = (
    r"\x07lpha|\x08(?:eta|egin)|\x0crac|\theta\b|\times\b|\t(?:ag|ext)\{|\right\b|\rho\b|\x0bar"
    r"|(?<=[ /{(^*])\tau\b"
)
# A letter in another typeface, with any subscript: \mathcal R_0, \mathbf{x}, {\cal R}_0.
_TYPEFACE = r"math(?:cal|scr|frak|bf|sf)|boldsymbol|bm|cal"
_STYLED = (
    rf"(?P<outer>\{{)?\\(?:{_TYPEFACE})(?![A-Za-z])\s*(?P<inner>\{{\s*)?"
    rf"(?P<letter>\\{GREEK}|[A-Za-z])(?(inner)\s*\}})(?(outer)\}}(?=\s*_))"
    r"(?=(?P<subscript>_\{?\w)|)"
)
_INDEX = r"[(\[]([0-9])[)\]]"
# Superscripts that are no powers, as in the chemostat's inflow: S^0, S^{(0)}, S^{in}.
_SUPERSCRIPT = LETTER + r"(?:\^(?:0(?!\.?\d)|[({]0[)}]|\{\((\d)\)\}|\{ *\\?(in)\})|⁰)"
_COMMAND = r"\\(?:(?:mathrm|mathit|text(?:rm|it|bf)?|operatorname)\s*\{(\w+)\}|([A-Za-z]+)(\[?))"
_ENVIRONMENT = r"\{(?:equation|align|eqnarray|gather|multline)\*?\}"
_DISPLAYED = rf"\$\$.*?\$\$|(?<!\\)\\\[.*?\\\]|\\begin{_ENVIRONMENT}.*?\\end{_ENVIRONMENT}"
_FORMULA = rf"(?s)({_DISPLAYED}|\$.*?\$|\\\(.*?\\\))"
_DELIMITERS = r"\A(?:\$+|\\[(\[])|(?:\$+|\\[)\]])\Z"
_EQUALS = r"(?<![<>!])="
# In prose, "where $m < 1$" restricts m, and "if $m < 1$" does not.
_INEQUALITY = rf"(?=.*[<>∈])(?:[^\\]|\\(?:{GREEK}|{_TYPEFACE}|d?frac|left|right|[,; ]))*+"
_STIPULATES = r"(?is)(?!.*\b(?:if|when|unless)\b)[\W\d]*+(?:(?:where|with|here|and)\b.*)?"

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
_INTERVAL = rf"((?:\\?{NAME} *, *)*\\?{NAME}) *∈ *([(\[])([^,;\n]+),([^,;\n]+?)([)\]])"
_PLAIN = {
    r"(?:\\|\.\.\.)[ \t]*\n": " ",  # a continued line
    r"[≡≜≔≕]": "=",
    r"(?<=\w )\.(?=[-+=] )|(?<=\) )\.(?=[-+] )": "",  # Julia's .+ and .=
    r"\b(exp|log|sqrt|abs|tanh|min|max)\.\(": r"\1(",
    r"\.(?=[*/^])|\b(?:np|numpy|math)\.": "",
    r"(?m)\b(?:parameter|constant) +Real\b|^[ \t]*(?:initial +)?equation[ \t]*$": "",
    r'"[^"\n]*+"(?= *;)': "",  # Modelica's description
    r"(?m)^[ \t]*+\w+ *<- *c\((\w+ *=.*)\)": r"\1",  # R's named values
    r"(?s)\A\s*\{(?![^={]*\})([^=]*+=.*)\}[\s;]*\Z": r"\1",  # a list of equations
    r"(?<![\w*/^+-])(?:where|with|and)\s+(?=[^\s=]+ *=)": "\n",
    r"< *\+?∞": "",
    rf"(?:,|\t|  ) *\(([^()=;\n]*{RELATION}[^();\n]*)\)": r", \1 ",  # as in: (0 < m < 1)
    rf"(?:, *|(?<![\w*/^+-]))(?:where|with|and|for(?: all)?)\s+(?=[^=;\n]*{RELATION})": ",",
    rf"({LETTER})\u0307([0-9_]*)": r"\1\2'",  # a dot above
    r"\|([^|\n]+)\|": r" abs(\1)",
    r"(\^(?:\w|\{\w+\})|[²³]) *\( *t *\)": r"(t)\1",  # x^2(t)
}
_GROUP = r"((?:[^{}]|\{[^{}]*+\})*)"  # what braces hold, with one more level inside
_LATEX = {
    r"(?m)^[ \t]*+\{\\displaystyle(.*=.*)\}[ \t.,]*$": r"\1",  # as copied from Wikipedia
    r"\\(?:tag\*?|label|begin\{(?:array|alignat\*?|alignedat)\}|begin|end)\s*\{[^{}]*\}": " ",
    r"\\(?:equiv|triangleq|coloneqq?|eqq?colon)(?![A-Za-z])": "=",
    r"\\\\(?:\[[^\]]*\])?": "\n",
    r"(?:\\q?quad|\\eqno)\s*\([0-9.]+[a-z]?\)": " ",
    r"\\q?quad|\\hspace\{[^{}]*\}|&\s*&": "\t",
    rf"\\(?:under|over)brace\s*\{{{_GROUP}\}}\s*[_^]\s*\{{{_GROUP}\}}": r" \1 ",
    # A brace that gathers the equations has no partner, or an invisible one.
    r"(?s)\\left\s*(?:\\\{|\.)([^=]*+=.*)\\right\s*(?:\\\}|\.)": r"\1",
    r"\\left\s*\|": " abs(",
    r"\\right\s*\|": ")",
    r"\\(?:left|right|[Bb]igg?[lr]?|(?:display|text)style|nonumber|notag)(?![A-Za-z])": " ",
    r"\\[,;:! ]|[&~]": " ",
    r"\\\{": "(",
    r"\\\}": ")",
    r"\\(?:cdot|times)(?![A-Za-z])": "*",
    r"\\[dtc]frac": r"\\frac",
    r"\\frac\s*(\w)": r"\\frac{\1}",
    r"(\\frac\{\w\})\s*(\w)": r"\1{\2}",
    r"\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\}|\\(?:mathrm d|partial)": "d",
    r"\\mathrm\s*\{e\}(?=\^)": " exp(1)",
    r"\\(?:text|mbox)\s*\{\s*(where|with|and|for(?: all)?)\s*\}": r" \1 ",
    r"\\(?:text(?:rm|it|bf)?|mbox|mathrm)\s*\{([^{}]*[ (:][^{}]*)\}": r"\t\1 ",  # words, not a name
    r"\s+_": "_",
    r"_(\{)?\\(?:mathrm|text|rm) *\{(\w+)\}(?(1)\})": r"_{\2}",
    r"\^\s*(?:\\prime|\{\s*\\prime\s*\})": "'",
    r"\\dot\s*(?:\{\s*((?:[^{}]|\{\w+\})+?)\s*\}|(\\[A-Za-z]+|\w))": r" \1\2'",
    r"'(_(?:\{[^{}]*\}|\w))": r"\1'",
    r"_\s*(?:\{\s*([0-9]+),?([0-9]*)\s*\}|([0-9]+))": r"\1\2\3 ",
    r"_\s*(?:\{\s*\\?(\w+)\s*\}|\\([A-Za-z]+)|(\w))": r"_\1\2\3 ",
    rf"\{{{_GROUP}\\over\b{_GROUP}\}}": r"\\frac{\1}{\2}",
    r"\\frac\s*\{\s*(d[^{}]*)\}\s*\{\s*d\s*(t|\\tau|τ)\s*\}(?=[^=+\-]{0,20}=)": r" \1/d\2 ",
    r"\{([^{}=]*(?:'|/d\\?\w+) *)\}(?= *=)": r"\1",  # braces around a left-hand side
    # \ln x needs no brackets if nothing can be taken for more of its argument.
    r"(\\(?:ln|log|exp|sin|cos|tan)h?)\b *(\w[0-9]*|\\[a-z]+)(?= *(?:[-+)\]},;\n]|$))": r"\1(\2)",
}


def normalize(typed: str) -> Source:
    """The text without its comments, in the one notation that the parser reads."""
    require_short(len(typed), MAX_LENGTH_WITH_COMMENTS, "The text with its comments is")
    _refuse_lost_backslash(typed)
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

    text = _rewrite(text, _COMPARISONS)
    is_latex = bool(re.search(r"\\\S|\$|[_^]\{", text))
    has_prose = bool(re.search(_FORMULA, text))
    has_stars = bool(re.search(r"\*(?![}*])", text))
    if is_latex:
        text = _from_latex(text, notes)
    text = _superscripts_as_names(text, typed, notes)
    text = re.sub(_INTERVAL, _bounds, text)
    text = _rewrite(text, _PLAIN)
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


def _refuse_lost_backslash(text: str) -> None:
    found = re.search(_ESCAPED, text)
    if found:
        escapes = dict(zip("\a\b\f\t\r\v", "abftrv"))
        command = escapes[found[0][0]] + found[0][1:].rstrip("{")
        raise InputError(
            f"Python has taken the backslash of \\{command}. "
            'Put an r before the opening quotes, as in r"\\frac{dx}{dt} = ...".'
        )


def _refuse_program(text: str) -> None:
    found = re.search(_PROGRAM, text, re.M)
    if found:
        raise InputError(
            f"{found[0].strip()!r} is part of a program. Give only its two equations, "
            "such as dxdt = r*x - x*y, and any values, such as r = 2."
        )


def _from_latex(text: str, notes: list[str]) -> str:
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = _formulas(text, notes)
    text = re.sub(_STYLED, _in_plain_type, text)
    text = _rewrite(text, _LATEX)
    return re.sub(_COMMAND, _command, text)


def _in_plain_type(found: re.Match[str]) -> str:
    """A styled letter as the plain one, unless the text has that too and may mean two things."""
    letter = found["letter"]
    subscript = re.sub(r"[_{]", "", found["subscript"] or "")
    ending = rf"_?\{{?{subscript}" if subscript else r"(?![_0-9])"
    unstyled = re.sub(_STYLED, " ", found.string)
    if not letter.startswith("\\"):  # the letters of commands are no names
        unstyled = re.sub(r"\\(?:begin|end|text)\{[^{}]*\}|\\[A-Za-z]+", " ", unstyled)
    if re.search(re.escape(letter) + ending, unstyled):
        raise InputError(
            f"{found[0]} would be read as {letter}{subscript}, which the text has too. "
            "Rename one of them, or write both alike."
        )
    return f" {letter}"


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


def _rewrite(text: str, rules: dict[str, str]) -> str:
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text)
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


def _command(found: re.Match[str]) -> str:
    """A LaTeX command as a name. Its backslash stays, to mark a name that is never split."""
    word, command, bracket = found.groups()
    if word:
        return f" \\{word}"
    is_known = re.fullmatch(f"{GREEK}|ell|frac", command) or function_named(command)
    if found[0] == r"\sqrt[" or not is_known:
        raise InputError(f"The LaTeX command \\{command}{bracket} is not understood.")
    return found[0]


def _formulas(text: str, notes: list[str]) -> str:
    """The formulas of a passage of LaTeX, one on each line, without the prose between them."""
    parts = re.split(_FORMULA, text)  # prose and formulas in turn
    if len(parts) == 1:
        return text
    kept = []
    loose = []
    sentence = ""  # the prose since the last full stop or equation
    for index, part in enumerate(parts):
        is_formula = index % 2 == 1
        is_equation = re.search(_EQUALS, part) or re.match(_DISPLAYED, part, re.S)
        if is_formula:
            part = re.sub(_DELIMITERS, "", part)
        else:
            sentence = re.split(r"\.\s", f"{sentence} {part}")[-1]
        is_restriction = re.fullmatch(_INEQUALITY, part) and re.fullmatch(_STIPULATES, sentence)
        is_wanted = is_formula and (is_equation or is_restriction)
        for line in part.split("\n"):
            is_continuation = re.match(r"\s*[-+*/^]\s*\S", line)
            if is_wanted or is_continuation or re.search(_EQUALS, line):
                kept.append(line)
            else:
                loose.append(line)
        if is_equation:
            sentence = ""
    words = " ".join(" ".join(loose).split()).strip(" ,;.-")
    if words:
        notes.append(f"Passed over the text around the equations: {words[:QUOTED]!r}.")
    return "\n".join(kept)
