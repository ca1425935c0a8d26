"""Equilibria that are known by their equations, and guesses at their formulas."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.expressions import denominators, exact, numerator
from ..algebra.polynomials import Ring, cancel, factor, vanishes
from ..algebra.typeset import math
from ..model.model import UNDEFINED, Model
from ..solver.domain import declared, guarded, nonzero

LONGEST_ROOT = 15  # operations; the algebra of a longer square root is too slow to be of use
Formulas = dict[sp.Symbol, sp.Expr]


class Star(sp.Symbol):
    """A coordinate of a positive equilibrium. It carries its model, and so its equations."""

    __slots__ = ("model",)

    def __new__(cls, name: str, model: Model) -> "Star":
        star = sp.Symbol.__xnew__(cls, name, positive=True)
        star.model = model
        return star

    def __getnewargs_ex__(self) -> tuple[tuple[str, Model], dict[str, Any]]:
        return (self.name, self.model), {}

    def _hashable_content(self) -> tuple[Any, ...]:
        model = self.model
        described = sp.Tuple(*model.species, *model.rates, model.restrictions)
        return (*super()._hashable_content(), described)


def stars(model: Model, given: Boolean = sp.true) -> tuple[sp.Symbol, ...]:
    """Plain positive symbols x_star and y_star, lengthened if such a name is in use."""
    names = [f"{s}_star" for s in model.species]
    while set(names) & {s.name for s in (*model.parameters, *given.free_symbols)}:
        names = [f"{name}_" for name in names]
    return tuple(sp.Symbol(name, positive=True) for name in names)


def interior(model: Model) -> tuple[sp.Symbol, ...]:
    """(x*, y*): an equilibrium with both species positive, known only by its equations."""
    return tuple(Star(star.name, model) for star in stars(model))


def tie(model: Model, point: Sequence[sp.Expr]) -> Boolean:
    """The rates are defined at `point`, and zero."""
    rates = exact(sp.Tuple(*model.rates)).xreplace(dict(zip(model.species, point)))
    unsigned = ((f for f in factors(rate) if not f.is_positive) for rate in rates)
    poles = (nonzero(divisor) for divisor in denominators(rates) if not divisor.is_positive)
    return guarded(sp.And(*(sp.Eq(sp.Mul(*fs), 0, evaluate=False) for fs in unsigned), *poles))


def ties(*formulas: sp.Basic) -> Boolean:
    """The equations of every (x*, y*) that `formulas` mention."""
    models = {star.model for star in sp.Tuple(*formulas).atoms(Star)}
    return sp.And(*(tie(model, interior(model)) & model.restrictions for model in models))


def solved(given: Boolean, first: Sequence[sp.Expr] = ()) -> tuple[Boolean, Formulas]:
    """`given` without the symbols that its equations give as formulas, and those formulas.

    A formula that is plainly positive is best, as it leaves no condition; then one for `first`.
    """
    values: Formulas = {}
    while choices := list(_solutions(given)):
        symbol, value = min(choices, key=lambda c: (not c[1].is_positive, c[0] not in first))
        given = sp.And(given, *declared(symbol)).xreplace({symbol: value})
        true = {e: sp.true for e in given.atoms(sp.Eq) if vanishes(e.lhs - e.rhs)}
        given = given.xreplace(true)
        values = {s: v.xreplace({symbol: value}) for s, v in values.items()} | {symbol: value}
    return given, values


def at_the_equilibrium(values: Formulas) -> str:
    equations = [sp.Eq(symbol, value, evaluate=False) for symbol, value in values.items()]
    return f" At the equilibrium, {math(equations)}." if values else ""


def _solutions(given: Boolean) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    for equation in sp.ordered(e for e in sp.And.make_args(given) if isinstance(e, sp.Eq)):
        gap = numerator(cancel(equation.lhs - equation.rhs))
        for symbol in sorted(gap.free_symbols, key=lambda s: (s != equation.lhs, s.name)):
            slope = gap.diff(symbol)
            if gap.is_polynomial(symbol) and not slope.has(symbol) and slope.is_zero is False:
                yield symbol, factor(-gap.xreplace({symbol: sp.S.Zero}) / slope)


@lru_cache(maxsize=4096)
def size(expr: sp.Expr) -> int:
    """The number of terms in the numerator of `expr`, multiplied out."""
    return len(Ring(expr)(expr))


def factors(expr: sp.Expr) -> list[sp.Expr]:
    """The factors of the numerator of `expr`, each once."""
    powers = (term.as_base_exp() for term in sp.Mul.make_args(factor(expr)))
    return [base for base, exponent in powers if not exponent.is_negative]


def stand_ins(expr: sp.Expr) -> list[sp.Expr]:
    """`expr`, and rational functions that are like it: guesses at its bounds and its zeros."""
    like = expr.replace(lambda e: e.is_Pow and not e.exp.is_integer, lambda e: e.base)
    like = like.replace(sp.exp, lambda u: 1 / (1 - u))
    above, below = like.replace(sp.log, lambda u: u - 1), like.replace(sp.log, lambda u: 1 - 1 / u)
    return [e for e in dict.fromkeys([expr, above, below]) if not e.has(*UNDEFINED)]


def roots(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    """Guesses at the zeros of `expr` in x, from its factors of the first and second degree."""
    found = []
    for whole in [] if expr.has(*UNDEFINED) else factors(expr):
        alike = [whole] if whole.is_polynomial(x) else factors(stand_ins(whole)[-1])
        for polynomial in (sp.Poly(p, x) for p in alike if p.is_polynomial(x)):
            if polynomial.degree() == 1:
                found.append(factor(-polynomial.TC() / polynomial.LC()))
            elif polynomial.degree() == 2:
                a, b, c = polynomial.all_coeffs()
                gap = sp.sqrt(factor(b**2 - 4 * a * c))
                if not gap.has(sp.I) and sp.count_ops(gap) <= LONGEST_ROOT:
                    found += [(-b + gap) / (2 * a), (-b - gap) / (2 * a)]
    return found


def has_no_root(point: Sequence[sp.Expr]) -> bool:
    return not any(p.exp.is_Rational and p.exp.q > 1 for p in sp.Tuple(*point).atoms(sp.Pow))


def formulas(model: Model) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Guesses at the equilibria: one nullcline is solved for a species, and put in the other."""
    (x, y), rates = model.species, sp.Tuple(*model.rates)
    for pair in product(*([f for f in factors(r) if f.has(x, y)] for r in model.rates)):
        ways = product((pair, pair[::-1]), ((x, y), (y, x)))
        linear = [(p, u, v) for p, (u, v) in ways if len(roots(p[0], u)) == 1]
        for (one, other), u, v in sorted(linear, key=lambda w: w[0][0].has(w[2]))[:1]:
            (curve,) = roots(one, u)
            for value in roots(other.xreplace({u: curve}), v):
                point = {v: value, u: curve.xreplace({v: value})}
                poles = sp.Tuple(*denominators(rates)).xreplace(point)
                if not (rates.xreplace(point).has(*UNDEFINED) or any(map(vanishes, poles))):
                    yield factor(point[x]), factor(point[y])
