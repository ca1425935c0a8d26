"""A model's text in the plain notation: its limits, tokens, statements and faults."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

from ..model.values import InputError

# Far more than any planar model needs, and little enough that a refusal is quick.
MAX_LENGTH = 4000
MAX_LENGTH_WITH_COMMENTS = 100_000
MAX_NESTING = 30
QUOTED = 50  # characters of the text that a note repeats
BEFORE_FAULT = 40  # characters that an error shows on either side of its place
AFTER_FAULT = 30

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
# The left sides of a rate: dx/dt, x', d/dt(x) and der(x).
_RATES = (
    rf"d\s*+\\?({NAME}){_OF_T}\s*+/\s*+d\s*+t",
    rf"\\?({NAME})\s*+'{_OF_T}",
    rf"d\s*+/\s*+dt\s*+[(\[]?\\?({NAME}){_OF_T}[)\]]?",
    rf"der\s*+\(\s*+({NAME})\s*+\)",
)
RATE = "|".join(_RATES)
# The left sides of anything else: K, x(0) and g(u, v).
_DEFINITION = (
    rf"\\?(?P<name>{NAME})(?: *+[(\[](?P<arguments>0|[^\W\d][\w\s,]*+|\\[\w\s,\\]++)[)\]])?"
)
LEFT_SIDE = re.compile(rf"(?<![\w\\])(?:{RATE}|{_DEFINITION})\s*+(?:==|:=|<-|=)")
RELATION = r"(?:[<>!]=|<(?!-)|>)"
# One side of a comparison. It has commas only in brackets.
_SIDE = r"(?:\([^()=;\n]*+\)|[^;,=<>!\n\t])++"
_LISTED = rf"(?: *+\\?{NAME} *+,[ ,]*+(?=\\?{NAME} *+(?:,|{RELATION})))*"  # the a, of a, b > 0
# A chain of comparisons that is a statement of its own.
_RESTRICTION = re.compile(
    rf"(?<![^;,\n\t])(?:[-0-9. ]+{RELATION})?{_LISTED}{_SIDE}(?:{RELATION}{_SIDE})+(?![^;,\n\t])"
)
# What programs call the rate of x: dxdt, dx_dt or xdot, with any index; or only dx.
_CLEARLY_A_RATE = re.compile(r"d(\w+?)_?dt([0-9]?)|(\w+?)_?dot([0-9]?)")
_PERHAPS_A_RATE = re.compile(r"d([^\W\d_]\w*)")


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

    @property
    def is_rate(self) -> bool:
        return self.kind in ("rate", "rate in code")

    @property
    def words(self) -> set[str]:
        """The texts of its tokens."""
        return {token.text for token in self.tokens}


@dataclass
class Source:
    """A model's text, what kind of text it was, and the choices made so far in reading it."""

    text: str
    verbatim: bool  # places in `text` are also places in what the user typed
    is_latex: bool
    has_prose: bool
    is_xpp: bool
    notes: list[str] = field(default_factory=list)

    def part(self, begin: int, text: str) -> tuple[str, list[Token]]:
        """The `text` at `begin` without its last punctuation; and its tokens, with an "end"."""
        text = re.sub(r"(?<![\s;,.])[\s;,.]+\Z", "", text)
        tokens = []
        for match in _TOKEN.finditer(text):
            kind = str(match.lastgroup)
            tokens.append(Token(kind, match[kind], begin + match.start()))
        tokens.append(Token("end", "", begin + len(text)))
        return text.strip(), tokens

    def pass_over(self, text: str, what: str) -> None:
        self.notes.append(f"Passed over {text[:QUOTED]!r}, as {what}.")

    def fail(self, place: int, problem: str) -> NoReturn:
        """Raise an error that shows the text around `place`."""
        begin = max(0, place - BEFORE_FAULT)
        around = self.text[begin : place + AFTER_FAULT]
        excerpt = "".join(c if c.isprintable() else " " for c in around)
        pointer = " " * (place - begin) + "^"
        where = f"at character {place + 1}" if self.verbatim else "here"
        raise InputError(f"{problem}, {where}:\n  {excerpt}\n  {pointer}")


def require_short(length: int, limit: int = MAX_LENGTH, what: str = "The equations are") -> None:
    if length > limit:
        raise InputError(f"{what} past the limit of {limit} characters.")


def rewrite(text: str, rules: dict[str, str]) -> str:
    """Replace each pattern of `rules` in turn."""
    for pattern, replacement in rules.items():
        text = re.sub(pattern, replacement, text)
    return text


def statements(source: Source) -> list[Statement]:
    """Each left-hand side with what follows it, up to the next. Exactly two must be rates."""
    text = source.text
    restrictions = []
    for match in _RESTRICTION.finditer(source.text):
        begin, end = match.span()
        comparisons, tokens = source.part(begin, match[0])
        restrictions.append(Statement("restriction", "", (), comparisons, tokens, begin))
        text = text[:begin] + ";".ljust(end - begin) + text[end:]
    equations = _equations(source, text)
    if source.is_xpp and sum(s.kind == "rate" for s in equations) > 1:
        found = equations  # to XPPAUT, xdot and dx are names like any other
    else:
        found = [reading for equation in equations for reading in _readings(equation, equations)]
    species = [s.name for s in found if s.is_rate]
    if len(species) != 2:
        which = f": for {', '.join(species)}" if species else ""
        raise InputError(
            "A model has exactly two equations, such as \"x' = x - x*y; y' = x*y - y\"; "
            f"found {len(species)}{which}."
        )
    return found + restrictions


def _equations(source: Source, text: str) -> list[Statement]:
    """The statements with an equals sign. `text` is the source's, with its restrictions blank."""
    sides = list(LEFT_SIDE.finditer(text))
    ends = [side.start() for side in sides[1:]] + [len(text)]
    found = []
    for previous, side, end in zip([None, *sides], sides, ends):
        if not _stands_apart(side, previous):
            source.fail(side.start(), "An equation begins with x' = or dx/dt =, and nothing before")
        right = text[side.end() : end]
        if "=" in right:
            source.fail(side.end() + right.index("="), "An equation begins with x' = or dx/dt =")
        if side["arguments"] == "0":
            kind = "start"
        elif side["name"]:
            kind = "definition"
        else:
            kind = "rate"
        name = next(group for group in side.groups() if group)
        bracket = re.sub(r"_\b", "", side["arguments"] or "")  # Mathematica writes g[u_]
        arguments = tuple(re.findall(NAME, bracket))
        formula, tokens = source.part(side.end(), right)
        found.append(Statement(kind, name, arguments, formula, tokens, side.start()))
    return found


def _stands_apart(side: re.Match[str], previous: re.Match[str] | None) -> bool:
    """Whether `side` is a whole left-hand side, unlike those of "2 y' = x" and "x - y = 0"."""
    if previous is None:
        return not re.search(r"[^\s;,]", side.string[: side.start()])
    before = side.string[previous.end() : side.start()]
    if re.search(r"[;,\n\t] *\Z", before):
        return True
    if previous["name"]:  # a = 1 b = 2
        return bool(re.fullmatch(r" *[-0-9./e]+ +", before))
    return not side["name"] and not re.search(r"[;,\n\t]", before.lstrip())


def _readings(statement: Statement, equations: list[Statement]) -> list[Statement]:
    """A statement as itself, as a rate in a program's spelling, or as both.

    dx = ... is a rate if x is in use and dx is not. delta = ... and dx = 0.1 define values.
    """
    if statement.kind != "definition" or statement.arguments:
        return [statement]
    clearly = _CLEARLY_A_RATE.fullmatch(statement.name)
    spelling = clearly or _PERHAPS_A_RATE.fullmatch(statement.name)
    if not spelling:
        return [statement]
    species = "".join(group for group in spelling.groups() if group)
    rate = statement._replace(kind="rate in code", name=species)
    is_helper = any(statement.name in s.words for s in equations)
    has_both_rates = sum(s.kind == "rate" for s in equations) > 1
    if is_helper and has_both_rates:  # as in x' = xdot
        return [statement]
    if clearly:
        return [rate, statement] if is_helper else [rate]
    is_formula = any(token.kind == "name" for token in statement.tokens)
    is_in_use = any(species in s.text for s in equations)
    if is_formula and is_in_use and not is_helper:
        return [rate]
    return [statement]
