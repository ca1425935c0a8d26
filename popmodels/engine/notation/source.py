"""A model's text in the plain notation: its limits, tokens, statements and faults."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from ..model.values import InputError

# Far more than any planar model needs, and little enough that a refusal is quick.
MAX_LENGTH = 4000
MAX_LENGTH_WITH_COMMENTS = 100_000
MAX_NESTING = 30

LETTER = "[A-Za-zµΑ-Ωα-ωϑϕϵ]"
NAME = rf"{LETTER}(?:{LETTER}|[0-9_])*+"
GREEK = (
    "(?i:(?:var)?(?:alpha|beta|gamma|delta|epsilon|eps|zeta|eta|theta|iota|kappa|lambda|lamda|mu|nu"
    "|xi|omicron|pi|rho|sigma|tau|upsilon|phi|chi|psi|omega))"
)
# What looks like a word and not like a product: prey, Foxes, ants; but not axy or aNP.
WORD = r"(?=\w*?(?i:[^aeiou][aeiou]|s\b))(?:[A-Za-z][a-z]{2,}|[A-Z]{3,})"
CLOSING = {"(": ")", "[": "]", "{": "}"}
_TOKEN = re.compile(
    r"(?P<raised>⁻?[⁰¹²³⁴-⁹]+)|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<operator>\*\*|\\frac\b|[<>!]=)|\\?(?P<name>{NAME})|(?P<other>\S)"
)
_OF_T = r"(?:\s*+[(\[]t[)\]])?"
_RATES = (
    rf"d\s*+\\?({NAME}){_OF_T}\s*+/\s*+d\s*+t",
    rf"\\?({NAME})\s*+'{_OF_T}",
    rf"d\s*+/\s*+dt\s*+[(\[]?\\?({NAME}){_OF_T}[)\]]?",
    rf"der\s*+\(\s*+({NAME})\s*+\)",
)
_DEFINITION = (
    rf"\\?(?P<name>{NAME})(?: *+[(\[](?P<arguments>0|[^\W\d][\w\s,]*+|\\[\w\s,\\]++)[)\]])?"
)
LEFT_SIDE = re.compile(rf"(?<![\w\\])(?:{'|'.join(_RATES)}|{_DEFINITION})\s*+(?:==|:=|<-|=)")
RELATION = r"(?:[<>!]=|<(?!-)|>)"
_SIDE = r"(?:\([^()=;\n]*+\)|[^;,=<>!\n\t])++"
_LISTED = rf"(?: *+\\?{NAME} *+,[ ,]*+(?=\\?{NAME} *+(?:,|{RELATION})))*"  # the a, of a, b > 0
_RESTRICTION = re.compile(
    rf"(?<![^;,\n\t])(?:[-0-9. ]+{RELATION})?{_LISTED}{_SIDE}(?:{RELATION}{_SIDE})+(?![^;,\n\t])"
)
# What programs call the rate of x: dxdt, dx_dt, xdot, dx. An index may follow.
_RATE_IN_CODE = re.compile(r"d(\w+?)_?dt([0-9]?)|(\w+?)_?dot([0-9]?)|d([^\W\d_]\w*)")


class Token(NamedTuple):
    kind: str
    text: str
    place: int


class Statement(NamedTuple):
    kind: str  # "rate", "rate in code", "start", "definition" or "restriction"
    name: str
    arguments: tuple[str, ...]
    text: str  # of the right-hand side
    tokens: list[Token]
    place: int


@dataclass
class Source:
    """`verbatim` says that places in `text` are also places in what the user typed."""

    text: str
    verbatim: bool
    is_latex: bool
    has_prose: bool
    is_xpp: bool
    notes: list[str] = field(default_factory=list)

    def part(self, begin: int, text: str) -> tuple[str, list[Token]]:
        """The `text` at `begin` without its last punctuation; and its tokens, with an "end"."""
        text = re.sub(r"(?<![\s;,.])[\s;,.]+\Z", "", text)
        matches = _TOKEN.finditer(text)
        found = [Token(str(m.lastgroup), m[str(m.lastgroup)], begin + m.start()) for m in matches]
        return text.strip(), [*found, Token("end", "", begin + len(text))]

    def fail(self, place: int, problem: str) -> NoReturn:
        """Raise an error that shows the text around `place`."""
        begin = max(0, place - 40)
        excerpt = "".join(c if c.isprintable() else " " for c in self.text[begin : place + 30])
        pointer = " " * (place - begin) + "^"
        where = f"at character {place + 1}" if self.verbatim else "here"
        raise InputError(f"{problem}, {where}:\n  {excerpt}\n  {pointer}")


def require_short(length: int, limit: int = MAX_LENGTH, what: str = "The equations are") -> None:
    if length > limit:
        raise InputError(f"{what} past the limit of {limit} characters.")


def statements(source: Source) -> list[Statement]:
    """Each left-hand side with what follows it, up to the next. Exactly two must be rates."""
    text, found, restrictions = source.text, [], []
    for match in _RESTRICTION.finditer(source.text):
        begin, end = match.span()
        restrictions.append(Statement("restriction", "", (), *source.part(begin, match[0]), begin))
        text = text[:begin] + ";".ljust(end - begin) + text[end:]
    sides = list(LEFT_SIDE.finditer(text))
    for index, side in enumerate(sides):
        before = text[sides[index - 1].end() if index else 0 : side.start()]
        if not _stands_apart(side, before, sides[index - 1] if index else None):
            source.fail(side.start(), "An equation begins with x' = or dx/dt =, and nothing before")
        end = sides[index + 1].start() if side is not sides[-1] else len(text)
        right = text[side.end() : end]
        if "=" in right:
            source.fail(side.end() + right.index("="), "An equation begins with x' = or dx/dt =")
        arguments = tuple(re.findall(NAME, re.sub(r"_\b", "", side["arguments"] or "")))
        kind = "start" if side["arguments"] == "0" else "definition" if side["name"] else "rate"
        name = next(filter(None, side.groups()))
        found.append(
            Statement(kind, name, arguments, *source.part(side.end(), right), side.start())
        )
    found = [reading for statement in found for reading in _as_rate(statement, found)]
    rates = [s.name for s in found if s.kind.startswith("rate")]
    if len(rates) != 2:
        raise InputError(
            "A model has exactly two equations, such as \"x' = x - x*y; y' = x*y - y\"; "
            f"found {len(rates)}{': for ' * bool(rates)}{', '.join(rates)}."
        )
    return found + restrictions


def _stands_apart(side: re.Match[str], before: str, previous: re.Match[str] | None) -> bool:
    """Whether `side` is a whole left-hand side, unlike those of "2 y' = x" and "x - y = 0"."""
    if previous is None:
        return not re.search(r"[^\s;,]", before)
    if re.search(r"[;,\n\t] *\Z", before):
        return True
    if previous["name"]:  # a = 1 b = 2
        return bool(re.fullmatch(r" *[-0-9./e]+ +", before))
    return not side["name"] and not re.search(r"[;,\n\t]", before.lstrip())


def _as_rate(statement: Statement, everything: list[Statement]) -> list[Statement]:
    """dx = ... is a rate if x is in use and dx is not. delta = ... and dx = 0.1 define values."""
    code = _RATE_IN_CODE.fullmatch(statement.name)
    if statement.kind != "definition" or statement.arguments or not code:
        return [statement]
    rate = statement._replace(kind="rate in code", name="".join(filter(None, code.groups())))
    is_helper = any(t.text == statement.name for s in everything for t in s.tokens)
    if is_helper and sum(s.kind == "rate" for s in everything) > 1:  # as in x' = xdot
        return [statement]
    if code[1] or code[3]:
        return [rate, statement] if is_helper else [rate]
    is_formula = any(token.kind == "name" for token in statement.tokens)
    is_in_use = any(rate.name in s.text for s in everything) and not is_helper
    return [rate] if is_formula and is_in_use else [statement]
