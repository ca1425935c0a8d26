"""Satisfiability of statements about real numbers: Z3 searches, SymPy confirms."""

import random
from collections.abc import Iterable
from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy as sp
import z3
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators, is_real_number, sign
from .domain import guarded, nonzero
from .solver import Undecided, holding_interrupts, solve

Values = dict[sp.Symbol, sp.Expr]
TIMEOUT = 30.0
BRIEF = 2.0  # seconds for a question whose answer can be done without
_READABLE = [
    sp.Rational(n) for n in (1, 2, 3, 4, 5, 6, "1/2", 10, "1/3", "1/4", "1/10", 100, 0, -1, -2, -3)
]
_CONNECTIVES = {sp.And: z3.And, sp.Or: z3.Or, sp.Not: z3.Not, sp.Implies: z3.Implies}
_CONNECTIVES |= {sp.ITE: z3.If}
_COMPARE = {"==": "__eq__", "!=": "__ne__", "<": "__lt__", "<=": "__le__"}
_COMPARE |= {">": "__gt__", ">=": "__ge__"}
_KINDS: tuple[str, ...] = ("positive", "nonnegative", "negative", "nonpositive", "nonzero")
_KINDS += ("integer", "even", "odd", "prime")
_SOMETIMES_COMPLEX = (sp.asin, sp.acos, sp.asec, sp.acsc, sp.acosh, sp.atanh, sp.acoth, sp.LambertW)
MAX_ROOT = 6  # a root of higher order makes a polynomial that is too slow to solve
DIGITS = 30  # to which a constant such as pi is enclosed


class ForAll(Boolean):
    """A formula that holds for all values of some variables, at fixed values of the others."""

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return self.args[1].free_symbols - set(self.args[0])


def for_all(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """`formula` holds for all admissible values of `variables` at which it is defined."""
    bound = {v: sp.Dummy(v.name, **v.assumptions0) for v in variables}
    return ForAll(sp.Tuple(*bound.values()), guarded(sp.S(formula)).xreplace(bound))


def exists(variables: Iterable[sp.Symbol], formula: Boolean) -> Boolean:
    """`formula` holds for some admissible values of `variables`."""
    return sp.Not(for_all(variables, sp.Not(guarded(sp.S(formula)))))


def defined(formula: Boolean) -> Boolean:
    """No denominator in the free symbols of `formula` is zero."""
    free = formula.free_symbols
    return sp.And(*(nonzero(d) for d in denominators(formula) if d.free_symbols <= free))


@holding_interrupts()
def satisfiable(formula: Boolean, timeout: float = TIMEOUT) -> bool:
    """Whether some admissible values make `formula` true."""
    search = _Search(formula, timeout)
    return search.check() and (search.exact or search.witness() is not None)


@lru_cache(maxsize=1024)  # the theorems share many questions
@holding_interrupts()
def implies(given: Boolean, formula: Boolean, timeout: float = BRIEF, effort: int = 0) -> bool:
    """Whether `formula` is proved for all values that satisfy `given`. False if Z3 gives up.

    `effort`, if not 0, limits Z3's count of steps, which unlike its time is the same on every run.
    """
    try:
        return not _Search(sp.And(given, sp.Not(formula)), timeout, effort).check()
    except Undecided:
        return False


@holding_interrupts()
def witness(formula: Boolean, timeout: float = TIMEOUT) -> Values | None:
    """Readable values that make `formula` true, confirmed by substitution, or None."""
    search = _Search(formula, timeout)
    return search.witness() if search.check() else None


@holding_interrupts()
def kept_nonzero(formula: Boolean, exprs: list[sp.Expr], timeout: float) -> list[sp.Expr]:
    """Those of `exprs` that can be nonzero at once where `formula` holds; earlier ones first."""
    search = _Search(formula, timeout)
    wanted = {expr: search.logic(nonzero(expr)) for expr in exprs}
    kept = exprs
    if not search.check(*wanted.values()):
        kept = []
        for expr in exprs:
            if search.check(*(wanted[other] for other in (*kept, expr))):
                kept.append(expr)
    if not search.exact:  # Z3's word is not enough: this raises unless substitution agrees
        witness(sp.And(formula, *map(nonzero, kept)), timeout)
    return kept


def holds_at(formula: Boolean, values: Values) -> bool | None:
    """The truth of `formula` by exact substitution; None where it is undefined."""
    if isinstance(formula, Relational):
        difference = sp.S((formula.lhs - formula.rhs).xreplace(values))
        if difference.has(sp.nan, sp.zoo) or not is_real_number(difference):
            return None
        return bool(getattr(sign(difference), _COMPARE[formula.rel_op])(0))
    if isinstance(formula, ForAll):
        free = {s: v for s, v in values.items() if s not in formula.args[0]}
        return not satisfiable(sp.Not(formula.args[1].xreplace(free)))
    truths = [holds_at(arg, values) for arg in formula.args]
    if None in truths:  # the other parts may settle it
        either = {formula.func(*(b if t is None else t for t in truths)) for b in (True, False)}
        settled = len(either) == 1 and (truths.count(None) == 1 or formula.func in (sp.And, sp.Or))
        return bool(either.pop()) if settled else None
    return bool(formula.func(*truths) if truths else formula)


def _open(formula: Boolean, asserted: bool = True) -> Boolean:
    """Free the variables of each denied ForAll, so that a witness gives their values too."""
    if not formula.has(ForAll):  # SymPy is slow to rebuild a formula
        return formula
    if isinstance(formula, ForAll) and not asserted:
        return _open(formula.args[1], asserted)
    if isinstance(formula, sp.Not):
        return sp.Not(_open(formula.args[0], not asserted))
    if isinstance(formula, sp.Implies):
        return sp.Implies(_open(formula.args[0], not asserted), _open(formula.args[1], asserted))
    if isinstance(formula, sp.And | sp.Or):
        return formula.func(*(_open(arg, asserted) for arg in formula.args))
    return formula


@lru_cache(maxsize=4096)  # one claim puts the same comparisons into many questions
def _cleared(comparison: Relational) -> sp.Expr:
    """An expression without fractions that compares with zero as the two sides do."""
    top, bottom = (comparison.lhs - comparison.rhs).as_numer_denom()
    if comparison.rel_op in ("==", "!=") or bottom.is_positive:
        return top
    return sp.Mul(top, bottom, evaluate=False)


class _Search:
    """One formula, translated for Z3.

    Roots and absolute values are translated exactly. Any other term, or an
    integer, becomes a real unknown of which a few facts are given. That keeps "unsatisfiable"
    sound, and leaves a witness to be confirmed by substitution.
    Values at which a denominator is zero or a square root is not real are passed over: see
    `guarded` for how to count the latter.
    """

    def __init__(self, formula: Boolean, timeout: float, effort: int = 0) -> None:
        formula = _open(sp.S(formula))
        self.formula = sp.And(formula, defined(formula))
        self.symbols = sorted(self.formula.free_symbols, key=lambda s: (s.is_Dummy, s.name))
        self.timeout, self.effort, self.exact = timeout, effort, True
        self.bound: set[sp.Symbol] = set()
        self.terms: dict[sp.Expr, Any] = {}
        self.facts: list[Any] = []
        self.facts += [self.logic(self.formula), *self.signs(self.symbols)]

    def check(self, *extra: Any) -> bool:
        self.model = solve([*self.facts, *extra], bool(self.bound), self.timeout, self.effort)
        return self.model is not None

    def witness(self) -> Values:
        """Fix one symbol after another at the first readable value that keeps a solution."""
        values: Values = {}
        fixed: list[Any] = []
        for symbol in self.symbols:
            for value in _READABLE:
                choice = self.term(symbol) == self.term(value)
                if admits(symbol, value) and self.check(*fixed, choice):
                    break
            else:
                self.check(*fixed)
                found = self.model.eval(self.term(symbol), model_completion=True)
                value, choice = _from_z3(found), self.term(symbol) == found
            values[symbol] = value
            fixed.append(choice)
        chance = random.Random(0)
        for _ in range(1 if self.exact else 100):
            if all(admits(*pair) for pair in values.items()) and holds_at(self.formula, values):
                return values
            values = {s: chance.choice([v for v in _READABLE if admits(s, v)]) for s in values}
        raise Undecided("substitution confirmed none of the solver's candidates")

    def signs(self, symbols: Iterable[sp.Symbol]) -> list[Any]:
        return [self.logic(fact) for symbol in symbols for fact in declared(symbol)]

    def logic(self, formula: Boolean) -> Any:
        if isinstance(formula, Relational):
            return getattr(self.term(_cleared(formula)), _COMPARE[formula.rel_op])(0)
        if isinstance(formula, ForAll):
            variables, body = formula.args
            self.bound |= set(variables)
            domain = z3.And(self.logic(defined(body)), *self.signs(variables))
            return z3.ForAll([*map(self.term, variables)], z3.Implies(domain, self.logic(body)))
        if formula in (sp.true, sp.false):
            return z3.BoolVal(bool(formula))
        parts = [self.logic(arg) for arg in formula.args]
        if isinstance(formula, sp.Equivalent):
            return z3.And([parts[0] == other for other in parts[1:]])
        if formula.func not in _CONNECTIVES:
            raise Undecided(f"{formula.func.__name__} is not a statement about real numbers")
        return _CONNECTIVES[formula.func](*parts)

    def term(self, expr: sp.Expr) -> Any:
        if expr not in self.terms:
            self.terms[expr] = self.translate(expr)
        return self.terms[expr]

    def translate(self, expr: sp.Expr) -> Any:
        if expr.is_Number and expr.is_finite:
            return z3.RealVal(str(sp.Rational(str(expr))))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.term, expr.args))
        if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
            return reduce(mul, [self.term(expr.base)] * int(expr.exp))
        if expr.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo, *_SOMETIMES_COMPLEX):
            raise Undecided(f"{expr} is not known to be a real number")
        unknown = z3.FreshReal()
        if expr.is_Symbol and not expr.is_integer:
            return unknown
        if expr.free_symbols & self.bound:
            raise Undecided(f"{expr} is not a polynomial in quantified real variables")
        if isinstance(expr, sp.Abs):
            top, bottom = map(self.term, expr.args[0].as_numer_denom())
            self.facts += [unknown >= 0, z3.Or(unknown * bottom == top, unknown * bottom == -top)]
            return unknown
        if expr.is_Pow and expr.exp.is_Rational and expr.exp > 0:
            base, (p, q) = expr.base, expr.exp.as_numer_denom()
            if q == 2 or (q <= MAX_ROOT and base.is_extended_nonnegative):
                if p > 1:
                    return reduce(mul, [self.term(base ** (1 / q))] * p)
                top, bottom = map(self.term, base.as_numer_denom())
                self.facts += [unknown >= 0, reduce(mul, [unknown] * q) * bottom == top]
                return unknown
        self.exact = False
        self.facts += [unknown > 0] if expr.is_positive else []
        self.facts += self.known(expr, unknown)
        return unknown

    def known(self, expr: sp.Expr, unknown: Any) -> list[Any]:
        """Polynomial facts about a term that has no exact translation."""
        if expr.is_integer:
            return [z3.Or(unknown <= -1, unknown == 0, unknown >= 1)]
        if expr.is_number and is_real_number(expr):
            near = sp.Rational(expr.evalf(DIGITS + 10))
            slack = (1 + abs(near)) / 10**DIGITS
            facts = [unknown > self.term(near - slack), unknown < self.term(near + slack)]
            if isinstance(expr, sp.CRootOf):
                coefficients = map(self.term, expr.poly.all_coeffs())
                facts.append(reduce(lambda value, c: value * unknown + c, coefficients) == 0)
            return facts
        if isinstance(expr, sp.exp) and expr.exp.is_nonnegative:
            return [unknown >= 1]
        if isinstance(expr, sp.log):
            top, bottom = map(self.term, expr.args[0].as_numer_denom())
            u, scale = top * bottom, bottom * bottom  # 1 − 1/v ≤ log v ≤ v − 1, for v = u/scale
            bounds = z3.And(unknown * scale <= u - scale, unknown * u >= u - scale)
            return [z3.Implies(u > 0, bounds)]
        return []


@cache
def declared(symbol: sp.Symbol) -> tuple[Boolean, ...]:
    """The sign that `symbol` is declared to have, as comparisons that SymPy leaves standing."""
    signs = {
        sp.Gt: symbol.is_positive,
        sp.Lt: symbol.is_negative,
        sp.Ge: symbol.is_nonnegative,
        sp.Le: symbol.is_nonpositive,
        sp.Ne: symbol.is_zero is False,
    }
    known = [compare(symbol, 0, evaluate=False) for compare, holds in signs.items() if holds]
    return tuple(known if symbol.is_zero else known[:1])


def admits(symbol: sp.Symbol, value: sp.Expr) -> bool:
    """Whether `value` has the sign, and is the kind of integer, that `symbol` is declared to."""
    return all(getattr(value, f"is_{kind}") for kind in _KINDS if getattr(symbol, f"is_{kind}"))


def _from_z3(value: Any) -> sp.Expr:
    if z3.is_rational_value(value):
        return sp.Rational(value.as_fraction())
    polynomial = sp.Poly([_from_z3(c) for c in reversed(value.poly())], sp.Dummy())
    near = _from_z3(value.approx(40))
    return min(polynomial.real_roots(), key=lambda root: abs(root.evalf(50) - near))
