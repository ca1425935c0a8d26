"""The tokens of one right-hand side to a SymPy expression, by recursive descent."""

import re
from collections.abc import Callable, Collection
from typing import NoReturn

import sympy as sp

from ..model.substitution import UNDEFINED, as_typed, evaluated, power
from ..model.values import read_number
from .source import CLOSING, GREEK, MAX_NESTING, RELATION, Source, Token

MAX_EXPONENTIAL = 700  # exp(710) is past the largest float
MAX_BOUNDS = 8  # SymPy compares every pair of the arguments of min and max
# These names are never parameters.
RESERVED = {
    "exp": sp.exp,
    "log": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "atan": sp.atan,
    "ln": sp.log,
    "arctan": sp.atan,
    "abs": sp.Abs,
    "Abs": sp.Abs,
}
FUNCTIONS = RESERVED | {
    "cot": lambda u: sp.cos(u) / sp.sin(u),
    "sec": lambda u: 1 / sp.cos(u),
    "csc": lambda u: 1 / sp.sin(u),
    "log10": lambda u: sp.log(u) / sp.log(10),
    "log2": lambda u: sp.log(u) / sp.log(2),
    "min": sp.Min,
    "max": sp.Max,
    "pow": sp.Pow,
}
_ALIASES = {"minimum": "min", "maximum": "max", "pmin": "min", "pmax": "max", "power": "pow"}
_PROSE = ("for", "where", "with", "and", "if", "when")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def function_named(name: str) -> Callable[..., sp.Expr] | None:
    """The function with this name, in any letter case."""
    return FUNCTIONS.get(_ALIASES.get(name.lower(), name.lower()))


def symbol(name: str) -> sp.Symbol:
    return sp.Symbol(name, real=True)


class Parser:
    """Reads one list of tokens.

    `known` holds the species and the names with a value. `euler` makes e the constant. `build`
    puts a formula together from a function and its arguments.
    """

    def __init__(
        self,
        source: Source,
        tokens: list[Token],
        species: list[str],
        known: Collection[str],
        euler: bool = False,
        build: Callable[..., sp.Expr] = evaluated,
    ) -> None:
        self.source = source
        self.tokens = tokens[::-1]  # a stack, with the next token on top
        self.species = species
        self.known = known
        self.build = build
        self.depth = 0
        self.constants = {"pi": sp.pi, "π": sp.pi}
        if euler:
            self.constants["e"] = sp.E

    def formula(self) -> sp.Expr:
        value = self.sum()
        self.require_end()
        return value

    def comparisons(self) -> list[sp.Rel]:
        """What a chain such as 0 < a, b < 1 says of each name."""
        found = []
        left = self.listed()
        while re.fullmatch(RELATION, self.next.text):
            operator = self.tokens.pop().text
            right = self.listed()
            if len(right) > 1:
                self.source.notes.append(f"Read both bounds as holding for each of {right}.")
            found += [sp.Rel(a, b, operator, evaluate=False) for a in left for b in right]
            left = right
        self.require_end()
        return found

    def require_end(self) -> None:
        if self.next.kind != "end":
            self.expected("an operator")

    def listed(self) -> list[sp.Expr]:
        values = [self.sum()]
        while self.take(","):
            values.append(self.sum())
        return values

    @property
    def next(self) -> Token:
        return self.tokens[-1]

    def comes_next(self, *texts: str) -> bool:
        upcoming = reversed(self.tokens[-len(texts) :])
        return tuple(token.text for token in upcoming) == texts

    def take(self, *options: str) -> str:
        """Take the next token if it is one of `options`, and return its text."""
        return self.tokens.pop().text if self.next.text in options else ""

    def expected(self, what: str) -> NoReturn:
        found = repr(self.next.text) if self.next.text else "the end of the equation"
        self.source.fail(self.next.place, f"Expected {what} but found {found}")

    def defined(self, value: sp.Expr, place: int) -> sp.Expr:
        if value.has(*UNDEFINED) or (value.is_number and value.is_real is False):
            self.source.fail(place, "This is not a real number, or divides by zero")
        return value

    def signed(self, sign: str, value: sp.Expr) -> sp.Expr:
        return value if sign == "+" else self.build(sp.Mul, sp.S.NegativeOne, value)

    def inverse(self, value: sp.Expr, place: int) -> sp.Expr:
        return self.defined(self.build(sp.Pow, value, sp.S.NegativeOne), place)

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while operator := self.take("+", "-"):
            terms.append(self.signed(operator, self.product()))
        return self.build(sp.Add, *terms)

    def product(self) -> sp.Expr:
        factors = [self.factor()]
        while True:
            kind, text, place = self.next
            if self.take("/"):
                factors.append(self.inverse(self.factor(), place))
                if self.next.kind == "name" or self.next.text in CLOSING:
                    self.source.notes.append("A form such as a/b c is (a/b)*c, not a/(b*c).")
            elif self.take("*"):
                factors.append(self.factor())
            elif kind == "name" or text in (*CLOSING, r"\frac"):
                self.refuse_prose()
                factors.append(self.factor())
            else:
                return self.build(sp.Mul, *factors)

    def refuse_prose(self) -> None:
        """Refuse a new name without an operator before it, if it opens a line or is a word."""
        kind, text, place = self.next
        if kind != "name" or text in (*self.known, *self.constants, *RESERVED):
            return
        if self.source.text[:place].rstrip(" \t").endswith("\n"):
            self.expected("an equation, or an operator to continue the line above,")
        if text in _PROSE:
            self.expected("a formula, without words,")

    def factor(self) -> sp.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.source.fail(self.next.place, f"Nesting is past the limit of {MAX_NESTING} levels")
        if operator := self.take("+", "-"):
            value = self.signed(operator, self.factor())
        else:
            value = self.raised_atom()
        self.depth -= 1
        return value

    def raised_atom(self) -> sp.Expr:
        is_letter_e = self.next.text == "e"
        base = self.atom()
        place = self.next.place
        if self.next.kind == "raised":
            digits = self.tokens.pop().text.translate(_RAISED)
            exponent = sp.Rational(read_number("An exponent", digits))
        elif self.take("^", "**"):
            is_bare = self.next.text not in CLOSING
            if self.source.is_xpp and self.next.text not in ("+", "-"):
                exponent = self.atom()
            else:
                exponent = self.factor()
            while self.take("^", "**"):  # XPPAUT works from the left: 2^3^2 is 64
                base = self.build(sp.Pow, base, exponent)
                exponent = self.atom()
            is_followed = is_bare and exponent.is_number and self.next.kind == "name"
            if is_letter_e and base is sp.E and is_followed:
                readings = f"e^({exponent}*{self.next.text}) or e^({exponent})*{self.next.text}"
                self.source.fail(place, f"This may be {readings}: write one")
        else:
            return base
        if exponent is sp.S.Zero:
            self.source.fail(place, "A power of zero is 1: write 1, or a name such as S_in")
        if base is sp.E:
            self.limit_exponential("exp", exponent, place)
        return self.defined(self.build(sp.Pow, base, exponent), place)

    def bracket(self, several: bool = False) -> list[sp.Expr]:
        """What the next bracket holds: one expression, or `several` with commas between them."""
        opening = self.take(*CLOSING)
        if not opening:
            self.expected("a bracket")
        values = self.listed() if several else [self.sum()]
        if re.fullmatch(RELATION, self.next.text):
            self.source.fail(self.next.place, "A rate cannot hold a comparison, which is a jump")
        if not self.take(CLOSING[opening]):
            self.expected(repr(CLOSING[opening]))
        return values

    def atom(self) -> sp.Expr:
        kind, name, place = self.next
        if name in CLOSING:
            (value,) = self.bracket()
            if value is sp.S.Zero and name != "{":  # braces hold helpers
                self.source.notes.append("A bracket is zero, which removes its term.")
            return value
        if self.take(r"\frac"):
            (above,) = self.bracket()
            (below,) = self.bracket()
            return self.build(sp.Mul, above, self.inverse(below, place))
        if kind not in ("number", "name"):
            self.expected("a number, a name or a bracket")
        self.tokens.pop()
        if kind == "name":
            return self.named(name, place)
        number = sp.Rational(read_number("A number", name))
        if self.build is as_typed and not number.is_Integer:
            return sp.Float(name)
        return number

    def named(self, name: str, place: int) -> sp.Expr:
        """What the name just taken stands for: a call, a constant or a symbol."""
        if name == "t":
            self.source.fail(place, "The rates cannot depend on the time t, nor have a delay")
        if name == "dt" and name not in self.known:
            self.source.fail(place, "A derivative can stand only on the left of an equation")
        has_argument = self.next.text in CLOSING or self.next.kind == "name"
        is_call = self.next.text == "(" or (has_argument and name not in self.known)
        if name in RESERVED or (function_named(name) and is_call):
            return self.call(name, place)
        if name in self.constants:
            return self.constants[name]
        is_of_time = self.comes_next("(", "t", ")") or self.comes_next("[", "t", "]")
        if name in self.species and is_of_time:
            del self.tokens[-3:]
        elif self.next.text in ("(", "["):
            self.require_product(name, place)
        return symbol(name)

    def require_product(self, name: str, place: int) -> None:
        """Refuse a name before a bracket if it is likelier an index or a call than a factor."""
        if len(self.tokens) < 4 or (name in self.known and name not in self.species):
            return
        inner = self.tokens[-2]
        after = self.tokens[-3].text
        is_alone = after in CLOSING.values()
        if is_alone and inner.text.isdigit():
            written = f"{name}({inner.text})"
            product = f"{name}*{inner.text}"
            # Indices begin at 0 or 1, and nobody multiplies by those.
            if name not in self.species or inner.text in ("0", "1"):
                advice = f"give each species and parameter a name of its own, or write {product}"
                self.source.fail(place, f"{written} may be an index or a product: {advice}")
            self.source.notes.append(f"Read {written} as {product}, not as an index.")
        if name in self.known or inner.text == "t":
            return
        is_word = re.fullmatch(r"[A-Za-z]{3,}|(?i:log|exp|atan)[0-9]+", name)
        if is_word and not re.fullmatch(GREEK, name):
            self.source.fail(
                place,
                f"Unknown function {name}; write {name}*(...) or one of {', '.join(FUNCTIONS)}",
            )
        is_of_time = self.comes_next("(", inner.text, "(", "t", ")", ")")  # h(y(t))
        if inner.kind == "name" and (is_alone or is_of_time or after == ","):
            self.source.fail(
                place,
                f"{name} has no definition or value: define {name}, as in "
                f"{name}({inner.text}) = ..., or write {name}*{inner.text}",
            )
        if name in ("f", "g", "F", "G"):
            self.source.notes.append(f"{name} is not defined, so {name}(...) is {name}*(...).")

    def call(self, name: str, place: int) -> sp.Expr:
        function = function_named(name)
        if function is None or self.next.text not in CLOSING:
            self.expected(f"a bracket after {name}")
        arguments = self.bracket(several=function in (sp.Min, sp.Max, sp.Pow))
        if function is sp.Pow and len(arguments) != 2:
            self.source.fail(place, f"{name} takes a base and an exponent")
        # SymPy takes min(a, min(b, c)) as one call with three arguments.
        count = sum(len(a.args) if a.func is function else 1 for a in arguments)
        if count > MAX_BOUNDS:
            self.source.fail(place, f"{name} is past the limit of {MAX_BOUNDS} arguments")
        if function in (sp.exp, sp.sinh, sp.cosh):
            self.limit_exponential(name.lower(), arguments[0], place)
        return self.defined(self.build(function, *arguments), place)

    def limit_exponential(self, name: str, argument: sp.Expr, place: int) -> None:
        constant = argument.as_independent(*argument.free_symbols, as_Add=True)[0]
        if abs(constant.evalf()) > MAX_EXPONENTIAL:
            self.source.fail(
                place, f"The argument of {name} is past the limit of {MAX_EXPONENTIAL}"
            )
        if name == "exp":  # SymPy turns exp(n*log(b)) into b^n
            for term in sp.Add.make_args(argument):
                for logarithm in term.atoms(sp.log):
                    power(logarithm.args[0], term.coeff(logarithm))
