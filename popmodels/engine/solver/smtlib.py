"""A statement about real numbers, translated into the language that Z3 reads."""

from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..algebra.balls import is_real_number
from ..algebra.expressions import Undecided
from .domain import ForAll, declared, defined

_CONNECTIVES = {sp.And: "and", sp.Or: "or", sp.Not: "not", sp.Implies: "=>", sp.ITE: "ite"}
_CONNECTIVES |= {sp.Equivalent: "="}
_COMPARE = {"==": "=", "!=": "distinct"}
_SOMETIMES_COMPLEX = (sp.asin, sp.acos, sp.asec, sp.acsc, sp.acosh, sp.atanh, sp.acoth, sp.LambertW)
MAX_ROOT = 6  # a root of higher order makes a polynomial that is too slow to solve
DIGITS = 30  # to which a constant such as pi is enclosed


@lru_cache(maxsize=4096)  # one claim puts the same comparisons into many questions
def _cleared(comparison: Relational) -> sp.Expr:
    """An expression without fractions that compares with zero as the two sides do."""
    top, bottom = (comparison.lhs - comparison.rhs).as_numer_denom()
    if comparison.rel_op in ("==", "!=") or bottom.is_positive:
        return top
    return sp.Mul(top, bottom, evaluate=False)


def _apply(operator: str, *terms: str) -> str:
    return f"({operator} {' '.join(terms)})"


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
        self.facts += [self.logic(formula), *self.signs(symbols)]

    def text(self, extra: Iterable[str]) -> str:
        declarations = "".join(f"(declare-const {name} Real)" for name in self.unknowns)
        return declarations + "".join(f"(assert {fact})" for fact in (*self.facts, *extra))

    def signs(self, symbols: Iterable[sp.Symbol]) -> list[str]:
        return [self.logic(fact) for symbol in symbols for fact in declared(symbol)]

    def logic(self, formula: Boolean) -> str:
        if isinstance(formula, Relational):
            operator = _COMPARE.get(formula.rel_op, formula.rel_op)
            return _apply(operator, self.term(_cleared(formula)), "0.0")
        if isinstance(formula, ForAll):
            variables, body = formula.args
            self.bound |= set(variables)
            domain = _apply("and", self.logic(defined(body)), *self.signs(variables))
            names = " ".join(f"({self.term(variable)} Real)" for variable in variables)
            claim = _apply("=>", domain, self.logic(body))
            return f"(forall ({names}) {claim})" if variables else claim
        if formula in (sp.true, sp.false):
            return "true" if formula else "false"
        if formula.func not in _CONNECTIVES:
            raise Undecided(f"{formula.func.__name__} is not a statement about real numbers")
        return _apply(_CONNECTIVES[formula.func], *map(self.logic, formula.args))

    def term(self, expr: sp.Expr) -> str:
        if expr not in self.terms:
            self.terms[expr] = self.translate(expr)
        return self.terms[expr]

    def translate(self, expr: sp.Expr) -> str:
        if expr.is_Number and expr.is_finite:
            number = expr if expr.is_Rational else sp.Rational(str(expr))
            size = f"{abs(number.p)}.0" if number.q == 1 else f"(/ {abs(number.p)}.0 {number.q}.0)"
            return _apply("-", size) if number.p < 0 else size
        if expr.is_Add or expr.is_Mul:
            return _apply("+" if expr.is_Add else "*", *map(self.term, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return _apply("*", *[self.term(expr.base)] * int(expr.exp))
        doubtful = not all(term.is_extended_real for term in expr.atoms(*_SOMETIMES_COMPLEX))
        if doubtful or expr.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
            raise Undecided(f"{expr} is not known to be a real number")
        self.unknowns.append(u := f"u{len(self.unknowns)}")
        if expr.is_Symbol and not expr.is_integer:
            return u
        if expr.free_symbols & self.bound:
            raise Undecided(f"{expr} is not a polynomial in quantified real variables")
        if isinstance(expr, sp.Abs):
            top, bottom = map(self.term, expr.args[0].as_numer_denom())
            sides = (f"(= (* {u} {bottom}) {side})" for side in (top, _apply("-", top)))
            self.facts += [f"(>= {u} 0.0)", _apply("or", *sides)]
            return u
        if expr.is_Pow and expr.exp.is_Rational and expr.exp > 0:
            base, (p, q) = expr.base, expr.exp.as_numer_denom()
            if q == 2 or (q <= MAX_ROOT and base.is_extended_nonnegative):
                if p > 1:
                    return _apply("*", *[self.term(base ** (1 / q))] * p)
                top, bottom = map(self.term, base.as_numer_denom())
                self.facts += [f"(>= {u} 0.0)", _apply("=", _apply("*", *[u] * q, bottom), top)]
                return u
        self.exact = False
        self.facts += [f"(> {u} 0.0)"] if expr.is_positive else []
        self.facts += self.known(expr, u)
        return u

    def known(self, expr: sp.Expr, u: str) -> list[str]:
        """Polynomial facts about the unknown u that stands for a term without a translation."""
        if expr.is_integer:
            return [f"(or (<= {u} (- 1.0)) (= {u} 0.0) (>= {u} 1.0))"]
        if expr.is_number and is_real_number(expr):
            near = sp.Rational(expr.evalf(DIGITS + 10))
            slack = (1 + abs(near)) / 10**DIGITS
            facts = [_apply("<", self.term(near - slack), u, self.term(near + slack))]
            if isinstance(expr, sp.CRootOf):
                coefficients = map(self.term, expr.poly.all_coeffs())
                value = reduce(lambda value, c: f"(+ (* {value} {u}) {c})", coefficients)
                facts.append(f"(= {value} 0.0)")
            return facts
        if isinstance(expr, sp.exp) and expr.exp.is_nonnegative:
            return [f"(>= {u} 1.0)", f"(=> {self.logic(expr.exp > 0)} (> {u} 1.0))"]
        if (
            expr.is_Pow and expr.base.is_nonnegative and expr.exp.is_positive
        ):  # it rises with its base
            others = {e.base: v for e, v in self.terms.items() if e.is_Pow and e.exp == expr.exp}
            known = {sp.S.Zero: "0.0", sp.S.One: "1.0"} | others
            return [
                f"(= {self.logic(compare(expr.base, base))} ({compare.rel_op} {u} {value}))"
                for base, value in known.items()
                for compare in (sp.Lt, sp.Gt)
                if base.is_nonnegative
            ]
        if isinstance(expr, sp.log):  # 1 − 1/v ≤ log v ≤ v − 1, for v = size/scale
            top, bottom = map(self.term, expr.args[0].as_numer_denom())
            size, scale = _apply("*", top, bottom), _apply("*", bottom, bottom)
            bounds = f"(<= (* {u} {scale}) (- {size} {scale}) (* {u} {size}))"
            return [f"(=> (> {size} 0.0) {bounds})"]
        return []
