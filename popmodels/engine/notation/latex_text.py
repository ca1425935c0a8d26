"""Rewrites pasted LaTeX in the plain notation."""

import re

from ..model.values import InputError
from .expression import function_named
from .source import GREEK, QUOTED, rewrite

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
# A word such as \mathrm{prey}, or else any command and whether a [ follows it.
_COMMAND = r"\\(?:(?:mathrm|mathit|text(?:rm|it|bf)?|operatorname)\s*\{(\w+)\}|([A-Za-z]+)(\[?))"
# Formulas, displayed or in a line of prose, and the marks around them.
_ENVIRONMENT = r"\{(?:equation|align|eqnarray|gather|multline)\*?\}"
_DISPLAYED = rf"\$\$.*?\$\$|(?<!\\)\\\[.*?\\\]|\\begin{_ENVIRONMENT}.*?\\end{_ENVIRONMENT}"
FORMULA = rf"(?s)({_DISPLAYED}|\$.*?\$|\\\(.*?\\\))"
_DELIMITERS = r"\A(?:\$+|\\[(\[])|(?:\$+|\\[)\]])\Z"
_EQUALS = r"(?<![<>!])="
# In prose, "where $m < 1$" restricts m, and "if $m < 1$" does not.
_INEQUALITY = rf"(?=.*[<>∈])(?:[^\\]|\\(?:{GREEK}|{_TYPEFACE}|d?frac|left|right|[,; ]))*+"
_STIPULATES = r"(?is)(?!.*\b(?:if|when|unless)\b)[\W\d]*+(?:(?:where|with|here|and)\b.*)?"
_GROUP = r"((?:[^{}]|\{[^{}]*+\})*)"  # what braces hold, with one more level inside
# These are applied in their order.
_LATEX = {
    r"(?m)^[ \t]*+\{\\displaystyle(.*=.*)\}[ \t.,]*$": r"\1",  # as copied from Wikipedia
    # Layout: environments, line breaks, equations' numbers and wide spaces.
    r"\\(?:tag\*?|label|begin\{(?:array|alignat\*?|alignedat)\}|begin|end)\s*\{[^{}]*\}": " ",
    r"\\(?:equiv|triangleq|coloneqq?|eqq?colon)(?![A-Za-z])": "=",
    r"\\\\(?:\[[^\]]*\])?": "\n",
    r"(?:\\q?quad|\\eqno)\s*\([0-9.]+[a-z]?\)": " ",
    r"\\q?quad|\\hspace\{[^{}]*\}|&\s*&": "\t",
    rf"\\(?:under|over)brace\s*\{{{_GROUP}\}}\s*[_^]\s*\{{{_GROUP}\}}": r" \1 ",
    # A brace that gathers the equations has no partner, or an invisible one.
    r"(?s)\\left\s*(?:\\\{|\.)([^=]*+=.*)\\right\s*(?:\\\}|\.)": r"\1",
    # Brackets, narrow spaces and operators.
    r"\\left\s*\|": " abs(",
    r"\\right\s*\|": ")",
    r"\\(?:left|right|[Bb]igg?[lr]?|(?:display|text)style|nonumber|notag)(?![A-Za-z])": " ",
    r"\\[,;:! ]|[&~]": " ",
    r"\\\{": "(",
    r"\\\}": ")",
    r"\\(?:cdot|times)(?![A-Za-z])": "*",
    r"\\[dtc]frac": r"\\frac",
    # \frac12 has no braces.
    r"\\frac\s*(\w)": r"\\frac{\1}",
    r"(\\frac\{\w\})\s*(\w)": r"\1{\2}",
    # Upright letters and words.
    r"\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\}|\\(?:mathrm d|partial)": "d",
    r"\\mathrm\s*\{e\}(?=\^)": " exp(1)",
    r"\\(?:text|mbox)\s*\{\s*(where|with|and|for(?: all)?)\s*\}": r" \1 ",
    r"\\(?:text(?:rm|it|bf)?|mbox|mathrm)\s*\{([^{}]*[ (:][^{}]*)\}": r"\t\1 ",  # words, not a name
    # Subscripts and derivatives: \dot x_1 becomes x1', and K_{m} becomes K_m.
    r"\s+_": "_",
    r"_(\{)?\\(?:mathrm|text|rm) *\{(\w+)\}(?(1)\})": r"_{\2}",
    r"\^\s*(?:\\prime|\{\s*\\prime\s*\})": "'",
    r"\\dot\s*(?:\{\s*((?:[^{}]|\{\w+\})+?)\s*\}|(\\[A-Za-z]+|\w))": r" \1\2'",
    r"'(_(?:\{[^{}]*\}|\w))": r"\1'",
    r"_\s*(?:\{\s*([0-9]+),?([0-9]*)\s*\}|([0-9]+))": r"\1\2\3 ",
    r"_\s*(?:\{\s*\\?(\w+)\s*\}|\\([A-Za-z]+)|(\w))": r"_\1\2\3 ",
    # {a \over b} is a fraction, and \frac{dx}{dt} before = is a left-hand side.
    rf"\{{{_GROUP}\\over\b{_GROUP}\}}": r"\\frac{\1}{\2}",
    r"\\frac\s*\{\s*(d[^{}]*)\}\s*\{\s*d\s*(t|\\tau|τ)\s*\}(?=[^=+\-]{0,20}=)": r" \1/d\2 ",
    r"\{([^{}=]*(?:'|/d\\?\w+) *)\}(?= *=)": r"\1",  # braces around a left-hand side
    # \ln x needs no brackets if nothing can be taken for more of its argument.
    r"(\\(?:ln|log|exp|sin|cos|tan)h?)\b *(\w[0-9]*|\\[a-z]+)(?= *(?:[-+)\]},;\n]|$))": r"\1(\2)",
}


def from_latex(text: str, notes: list[str]) -> str:
    """The formulas of a passage in the plain notation. What is left out goes into `notes`."""
    text = re.sub(r"(?<!\\)%.*", "", text)
    text = _formulas(text, notes)
    text = re.sub(_STYLED, _in_plain_type, text)
    text = rewrite(text, _LATEX)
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


def refuse_lost_backslash(text: str) -> None:
    found = re.search(_ESCAPED, text)
    if found:
        escapes = dict(zip("\a\b\f\t\r\v", "abftrv"))
        command = escapes[found[0][0]] + found[0][1:].rstrip("{")
        raise InputError(
            f"Python has taken the backslash of \\{command}. "
            'Put an r before the opening quotes, as in r"\\frac{dx}{dt} = ...".'
        )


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
    parts = re.split(FORMULA, text)  # prose and formulas in turn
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
