"""A statement about real numbers, translated into the language that Z3 reads."""

from collections.abc import Iterable
from functools import lru_cache

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..algebra.balls import enclose, precision
from ..algebra.expressions import Undecided, spelled
from .domain import ForAll, declared, defined, is_partial

_CONNECTIVES = {
    sp.And: "and",
    sp.Or: "or",
    sp.Not: "not",
    sp.Implies: "=>",
    sp.ITE: "ite",
    sp.Equivalent: "=",
}
_COMPARE = {"==": "=", "!=": "distinct"}
_SOMETIMES_COMPLEX = (sp.asin, sp.acos, sp.asec, sp.acsc, sp.acosh, sp.atanh, sp.acoth, sp.LambertW)
_NOT_REAL = (sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo)
MAX_ROOT = 6  # a root of higher order makes a polynomial that is too slow to solve
DECIMALS = 30  # to which a constant such as pi is enclosed
LARGEST_CONSTANT = 10**300  # past which it is not enclosed
CONSTANT_BITS = 1200  # enough for those decimals of that constant


@lru_cache(maxsize=4096)  # one claim puts the same comparisons into many questions
def _cleared(comparison: Relational) -> sp.Expr:
    """An expression without fractions that compares with zero as the two sides do."""
    top, bottom = (comparison.lhs - comparison.rhs).as_numer_denom()
    if comparison.rel_op in ("==", "!=") or bottom.is_positive:
        return top
    return sp.Mul(top, bottom, evaluate=False)


def _apply(operator: str, *terms: str) -> str:
    return f"({operator} {' '.join(terms)})"


def _numeral(number: sp.Rational) -> str:
    size = f"{abs(number.p)}.0"
    if number.q != 1:
        size = _apply("/", size, f"{number.q}.0")
    return _apply("-", size) if number.p < 0 else size


def _require_real(expr: sp.Expr) -> None:
    doubtful = expr.atoms(*_SOMETIMES_COMPLEX, sp.CRootOf)
    if expr.has(*_NOT_REAL) or not all(term.is_extended_real for term in doubtful):
        raise Undecided(f"{expr} is not known to be a real number")


def _is_exact_root(expr: sp.Expr) -> bool:
    """Whether `expr` is a positive power of a root that its polynomial can stand for."""
    if not (expr.is_Pow and expr.exp.is_Rational and expr.exp > 0):
        return False
    return expr.exp.q == 2 or (expr.exp.q <= MAX_ROOT and bool(expr.base.is_extended_nonnegative))


class Script:
    """The assertions for one formula. No name that a user typed reaches them.

    Roots and absolute values are translated exactly. Any other term, or an integer, becomes a real
    unknown of which a few facts are given, and the script is then not `exact`. That keeps
    "unsatisfiable" sound, and leaves a witness to be confirmed by substitution.
    Values at which a denominator is zero or a square root is not real are passed over: see
    `guarded` for how to count the latter.
    """

    def __init__(self, formula: Boolean, symbols: Iterable[sp.Symbol]) -> None:
        self.exact = True
        self.bound: set[sp.Symbol] = set()
        self.terms: dict[sp.Expr, str] = {}
        self.unknowns: list[str] = []
        self.facts: list[str] = []
        statements = [self.logic(formula), *self._signs(symbols)]
        self.facts.extend(statements)

    def text(self, extra: Iterable[str]) -> str:
        """The whole script, with some `extra` assertions."""
        declarations = "".join(f"(declare-const {name} Real)" for name in self.unknowns)
        return declarations + "".join(f"(assert {fact})" for fact in (*self.facts, *extra))

    def logic(self, formula: Boolean) -> str:
        """The translation of a statement."""
        if isinstance(formula, Relational):
            operator = _COMPARE.get(formula.rel_op, formula.rel_op)
            return _apply(operator, self.term(_cleared(formula)), "0.0")
        if isinstance(formula, ForAll):
            return self._for_all(*formula.args)
        if formula in (sp.true, sp.false):
            return "true" if formula else "false"
        if formula.func not in _CONNECTIVES:
            raise Undecided(f"{formula.func.__name__} is not a statement about real numbers")
        return _apply(_CONNECTIVES[formula.func], *map(self.logic, formula.args))

    def term(self, expr: sp.Expr) -> str:
        """The translation of an expression."""
        if expr not in self.terms:
            self.terms[expr] = self._translate(expr)
        return self.terms[expr]

    def _signs(self, symbols: Iterable[sp.Symbol]) -> list[str]:
        return [self.logic(fact) for symbol in symbols for fact in declared(symbol)]

    def _for_all(self, variables: sp.Tuple, body: Boolean) -> str:
        self.bound |= set(variables)
        domain = _apply("and", self.logic(defined(body)), *self._signs(variables))
        names = " ".join(f"({self.term(variable)} Real)" for variable in variables)
        claim = _apply("=>", domain, self.logic(body))
        return f"(forall ({names}) {claim})" if variables else claim

    def _translate(self, expr: sp.Expr) -> str:
        if expr.is_Number and expr.is_finite:
            return _numeral(spelled(expr))
        if expr.is_Add:
            return _apply("+", *map(self.term, expr.args))
        if expr.is_Mul:
            return _apply("*", *map(self.term, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return self._power(expr.base, expr.exp.p)
        _require_real(expr)
        if expr.is_Symbol and not expr.is_integer:
            return self._unknown()
        if expr.free_symbols & self.bound:
            raise Undecided(f"{expr} is not a polynomial in quantified real variables")
        if isinstance(expr, sp.Abs):
            return self._absolute_value(expr.args[0])
        if _is_exact_root(expr) and expr.exp.p > 1:
            return self._power(expr.base ** sp.Rational(1, expr.exp.q), expr.exp.p)
        if _is_exact_root(expr):
            return self._root(expr.base, expr.exp.q)
        return self._stand_in(expr)

    def _unknown(self) -> str:
        self.unknowns.append(f"u{len(self.unknowns)}")
        return self.unknowns[-1]

    def _power(self, base: sp.Expr, exponent: int) -> str:
        return _apply("*", *[self.term(base)] * exponent)

    def _absolute_value(self, inside: sp.Expr) -> str:
        u = self._unknown()
        top, bottom = map(self.term, inside.as_numer_denom())
        self.facts.append(f"(>= {u} 0.0)")
        self.facts.append(f"(or (= (* {u} {bottom}) {top}) (= (* {u} {bottom}) (- {top})))")
        return u

    def _root(self, base: sp.Expr, order: int) -> str:
        u = self._unknown()
        top, bottom = map(self.term, base.as_numer_denom())
        self.facts.append(f"(>= {u} 0.0)")
        self.facts.append(_apply("=", _apply("*", *[u] * order, bottom), top))
        return u

    def _stand_in(self, expr: sp.Expr) -> str:
        """An unknown for a term that has no translation."""
        self.exact = False
        u = self._unknown()
        if expr.is_positive:
            self.facts.append(f"(> {u} 0.0)")
        facts = self._facts(expr, u)
        self.facts.extend(facts)
        return u

    def _facts(self, expr: sp.Expr, u: str) -> list[str]:
        """What polynomials can say of the unknown u that stands for `expr`."""
        if expr.is_integer:
            return [f"(or (<= {u} (- 1.0)) (= {u} 0.0) (>= {u} 1.0))"]
        if expr.is_number and (facts := self._of_constant(expr, u)):
            return facts
        if isinstance(expr, sp.exp):
            return self._of_exponential(expr.exp, u)
        if isinstance(expr, sp.tanh):
            return self._of_tanh(expr.args[0], u)
        if isinstance(expr, sp.log):
            return self._of_logarithm(expr.args[0], u)
        if expr.is_Pow and expr.base.is_nonnegative and expr.exp.is_positive:
            return self._of_rising_power(expr, u)
        return []

    def _of_constant(self, number: sp.Expr, u: str) -> list[str]:
        scale = 10**DECIMALS
        with precision(CONSTANT_BITS):
            ball = enclose(number, {})
            if not abs(ball) < LARGEST_CONSTANT:
                return []
            low = int((ball * scale).lower().floor().unique_fmpz()) - 1
            high = int((ball * scale).upper().ceil().unique_fmpz()) + 1
        ends = [_numeral(sp.Rational(end, scale)) for end in (low, high)]
        facts = [_apply("<", ends[0], u, ends[1])]
        if isinstance(number, sp.CRootOf):
            value, *rest = map(self.term, number.poly.all_coeffs())
            for coefficient in rest:
                value = f"(+ (* {value} {u}) {coefficient})"
            facts.append(f"(= {value} 0.0)")
        return facts

    def _of_exponential(self, exponent: sp.Expr, u: str) -> list[str]:
        if exponent.is_nonnegative:
            return [f"(>= {u} 1.0)", f"(=> {self.logic(exponent > 0)} (> {u} 1.0))"]
        if exponent.is_nonpositive:
            return [f"(<= {u} 1.0)", f"(=> {self.logic(exponent < 0)} (< {u} 1.0))"]
        return []

    def _of_tanh(self, inside: sp.Expr, u: str) -> list[str]:
        """It lies between −1 and 1, and has the sign of what is inside."""
        if inside.find(is_partial):
            return []
        return [
            f"(< (- 1.0) {u} 1.0)",
            f"(= {self.logic(inside > 0)} (> {u} 0.0))",
            f"(= {self.logic(inside < 0)} (< {u} 0.0))",
        ]

    def _of_logarithm(self, inside: sp.Expr, u: str) -> list[str]:
        """1 − 1/v ≤ log v ≤ v − 1, for v = size/scale."""
        top, bottom = map(self.term, inside.as_numer_denom())
        size = _apply("*", top, bottom)
        scale = _apply("*", bottom, bottom)
        bounds = f"(<= (* {u} {scale}) (- {size} {scale}) (* {u} {size}))"
        return [f"(=> (> {size} 0.0) {bounds})"]

    def _of_rising_power(self, power: sp.Pow, u: str) -> list[str]:
        """It compares with 0, 1 and other powers of that exponent as its base does with theirs."""
        values = {sp.S.Zero: "0.0", sp.S.One: "1.0"}
        for other, term in self.terms.items():
            if other.is_Pow and other.exp == power.exp and other.base.is_nonnegative:
                values[other.base] = term
        return [
            f"(= {self.logic(compare(power.base, base))} ({compare.rel_op} {u} {value}))"
            for base, value in values.items()
            for compare in (sp.Lt, sp.Gt)
        ]
